"""Settings files: TOML checked against a model, with errors that name the key and the remedy."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import pydantic
from pydantic import BaseModel, ConfigDict, Field
from pydantic_core import ErrorDetails

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.text import read_text

Year = Annotated[int, Field(ge=1950, le=2100)]
Time = Annotated[float, Field(ge=1950, le=2100)]  # 2019.5 is the middle of 2019.
Share = Annotated[float, Field(ge=0, le=1)]
People = Annotated[float, Field(ge=0, le=1e9)]
DeploymentsPerYear = Annotated[int, Field(ge=1, le=12)]

# Text pasted from a document brings no-break spaces, which TOML does not take for spaces.
_PLAIN_SPACES = dict.fromkeys((0x00A0, 0x202F), " ")


class Form(BaseModel):
    """Settings that refuse unknown keys. A validator may raise `InputError`."""

    # Deferred, since a command uses few of the forms that it loads.
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @pydantic.field_validator("*", mode="before")
    @classmethod
    def _truth_is_no_number(cls, value: object, info: pydantic.ValidationInfo) -> object:
        if isinstance(value, bool) and "bool" not in str(
            cls.model_fields[str(info.field_name)].annotation
        ):
            raise InputError(Message("Expected a number or text, not true or false."))
        return value

    @classmethod
    def check(cls, values: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(values)
        except pydantic.ValidationError as error:
            known = _keys_in(cls.model_json_schema())
            # A list whose items were refused is also reported as too short.
            within = {each["loc"][:n] for each in error.errors() for n in range(len(each["loc"]))}
            errors = [
                x for x in error.errors() if x["type"] != "too_short" or x["loc"] not in within
            ]
            problems = [text for each in errors for text in _explain(each, known)]
            raise InputError(*problems) from None

    @classmethod
    def read(cls, path: Path) -> Self:
        values = read_toml(path)
        try:
            return cls.check(values)
        except InputError as error:
            raise error.at(path.name) from None

    @classmethod
    def given_as(cls, source: str | Path | Mapping[str, Any]) -> Self:
        """From a file, or from the same values in a dictionary."""
        return cls.check(source) if isinstance(source, Mapping) else cls.read(Path(source))

    def to_toml(self) -> str:
        """A file that reads back as the same values. An empty one would be refused."""
        import tomlkit

        return tomlkit.dumps(self.model_dump(mode="json", exclude_defaults=True) or self.given())

    def given(self) -> dict[str, Any]:
        """The values that are not blank, as JSON can hold them."""
        return self.model_dump(mode="json", exclude_none=True)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        values = tomllib.loads(read_text(path).translate(_PLAIN_SPACES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        problem = Message(
            "This is not valid TOML: {reason}. Write numbers as 0.5 or 30000, and text in "
            "straight quotes.",
            reason=str(error),
        )
        raise InputError(problem.at(path.name)) from None
    if not values:
        raise InputError(Message("It is empty, or holds only comments.").at(path.name))
    return values


def _keys_in(schema: dict[str, Any]) -> list[str]:
    forms = [schema, *schema.get("$defs", {}).values()]
    return [key for form in forms for key in form.get("properties", {})]


def unknown_key(key: str, known: list[str]) -> Message:
    name = key.rpartition(".")[2]
    for near in difflib.get_close_matches(name, [each for each in known if each != name], 1):
        return Message('"{key}" is not a known key. Did you mean "{near}"?', key=key, near=near)
    return Message('"{key}" is not a known key here.', key=key)


def _explain(error: ErrorDetails, known: list[str]) -> list[Message]:
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"])
    key = "".join(parts).lstrip(".")
    context = error.get("ctx", {})
    if isinstance(cause := context.get("error"), InputError):
        return list((cause.at(key) if key else cause).problems)
    if error["type"] == "extra_forbidden":
        return [unknown_key(key, known)]
    if error["type"] == "missing":
        return [Message('"{name}" is missing.', name=key)]
    value = error["input"]
    shown = f'"{value}"' if isinstance(value, str) else str(value)
    expected = expectation(error["type"], context)
    return [Message('"{key}" is {value}. {expected}', key=key, value=shown[:60], expected=expected)]


def expectation(kind: str, context: Mapping[str, Any]) -> Message:
    """What a value should have been, from pydantic's kind of error."""
    limit = next(iter(context.values()), "")
    limit = f"{limit:.10g}" if isinstance(limit, float) else limit
    by_kind = {
        "greater_than_equal": Message("Expected at least {limit}.", limit=limit),
        "greater_than": Message("Expected more than {limit}.", limit=limit),
        "less_than_equal": Message("Expected at most {limit}.", limit=limit),
        "less_than": Message("Expected less than {limit}.", limit=limit),
        "literal_error": Message("Expected {choices}.", choices=limit),
        "int": Message("Expected a whole number."),
        "float": Message("Expected a number."),
        "finite": Message("Expected a number."),
        "bool": Message("Expected true or false."),
        "string": Message("Expected a short text in quotes."),
        "too": Message("The list is empty or too long."),
        "list": Message("Expected a list in square brackets."),
        "tuple": Message("Expected a list in square brackets."),
    }
    return by_kind.get(kind) or by_kind.get(kind.split("_")[0], Message("Expected a section."))
