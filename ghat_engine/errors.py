"""Messages for people, kept apart from their values so that the dashboard can translate them."""

from collections.abc import Callable
from numbers import Integral, Real
from typing import Any


def _plain(value: object) -> int | float | str:
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)


class Message:
    """An English `str.format` template, and the values that fill it.

    Write the template as a literal: it is the key of its translation. Users' text goes in the
    values, which may be messages themselves.
    """

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def render(self, translate: Callable[[str], str] = str) -> str:
        values = {
            name: value.render(translate) if isinstance(value, Message) else value
            for name, value in self.values.items()
        }
        return translate(self.template).format(**values)

    def at(self, where: object) -> "Message":
        """This message, after the file, place or row that it is about."""
        return Message("{where}: {what}", where=where, what=self)

    def to_json(self) -> dict[str, Any]:
        """For another process, which may then translate it."""
        values = {
            name: value.to_json() if isinstance(value, Message) else _plain(value)
            for name, value in self.values.items()
        }
        return {"template": self.template, "values": values}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Message":
        values = {
            name: cls.from_json(value) if isinstance(value, dict) else value
            for name, value in stored["values"].items()
        }
        return cls(stored["template"], **values)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Message({self.render()!r})"


class InputError(ValueError):
    """Something that the user gave cannot be used. Holds every problem that was found."""

    def __init__(self, *problems: Message) -> None:
        super().__init__(*problems)
        self.problems = problems

    def at(self, where: object) -> "InputError":
        return InputError(*(problem.at(where) for problem in self.problems))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
