"""Messages for people, kept apart from their values so that the dashboard can translate them."""

import re
from collections.abc import Callable, Collection, Mapping
from numbers import Integral, Real
from typing import Any

_COUNTED = ("area", "case", "death", "file", "place", "record", "village", "year", "zone")
SINGULARS = {f"{noun}s": noun for noun in _COUNTED} | {"localities": "locality", "people": "person"}
_COUNT_AND_NOUN = re.compile(r"(\{(\w+)[^}]*\} (?:more |health )?)(\w+)")


def ones_among(values: Mapping[str, object]) -> tuple[str, ...]:
    """The names of those that are 1, as a number or as text."""
    return tuple(k for k, v in values.items() if isinstance(v, str | Real) and v in (1, "1"))


def in_the_singular(template: str, ones: Collection[str], nouns: Mapping[str, str]) -> str:
    """With the singular of any of these `nouns` that follows one of these fields."""

    def agreed(found: re.Match[str]) -> str:
        return found[1] + nouns.get(found[3], found[3]) if found[2] in ones else found[0]

    return _COUNT_AND_NOUN.sub(agreed, template) if ones else template


def _plain(value: object) -> int | float | str:
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)


class Message:
    """An English `str.format` template, and the values that fill it.

    Write the template as a literal: it is the key of its translation. Users' text goes in the
    values, which may be messages themselves. After a count, write the plural: 1 gets the singular.
    """

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def render(self, translate: Callable[[str], str] = str) -> str:
        values = {
            name: value.render(translate) if isinstance(value, Message) else value
            for name, value in self.values.items()
        }
        template = in_the_singular(translate(self.template), ones_among(values), SINGULARS)
        return template.format(**values)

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
