"""One call of ghat, written as a command and as Python. Users' text is quoted in both."""

import json
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

_REPEATED = {"places": "--place", "values": "--value"}
_FLAGS = {"first": "--from", "last": "--to"}
_OPPOSITES = {"discounted": "--undiscounted"}


def _word(value: object) -> str:
    if isinstance(value, Mapping):
        return json.dumps(value, ensure_ascii=False)
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _options(name: str, value: Any) -> Iterator[str]:
    flag = _REPEATED.get(name) or _FLAGS.get(name) or "--" + name.replace("_", "-")
    if isinstance(value, bool):
        yield from [flag] if value else [_OPPOSITES[name]] if name in _OPPOSITES else []
    elif name == "pins":
        yield from (word for pair in value.items() for word in ("--pin", "=".join(pair)))
    elif name == "outbreak":
        yield from (word for key, each in value.items() for word in (f"--{key}", _word(each)))
    elif name == "own":  # An interruption.
        yield from ("--start", _word(value["start"]), "--end", _word(value["end"]))
        yield from ("--reduced", _word(value.get("passive", 0)))
        yield "--stop-screening" if value.get("screening", True) else "--keep-screening"
        yield "--stop-targets" if value.get("vector_control") else "--keep-targets"
    else:
        for each in value if name in _REPEATED else [value]:
            yield from (flag, _word(each))


@dataclass(frozen=True)
class Call:
    function: str
    arguments: Mapping[str, Any]  # By the function's names. None is left out.
    words: str = ""  # The command, where it is not named as the function is.
    positional: str = ""  # The argument that the command takes without a flag.
    files: Mapping[str, str] = field(
        default_factory=dict
    )  # That it reads, by name, with their text.

    @property
    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in self.arguments.items() if value is not None}

    @property
    def command(self) -> str:
        given, words = self._given, (self.words or self.function.replace("_", "-")).split()
        if self.positional in given:
            first = _word(given.pop(self.positional))
            words.append("./" * first.startswith("-") + first)  # A file's name, and no option.
        options = (word for name, value in given.items() for word in _options(name, value))
        return shlex.join(["ghat", *words, *options])

    @property
    def python(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self._given.items())
        return f"ghat.{self.function}({listed})"
