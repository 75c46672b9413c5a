"""A request's JSON, and where it departs from the types of the OpenAPI description."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from flask import request
from pydantic import BaseModel

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import expectation


def json_object() -> dict[str, Any]:
    try:
        values = request.get_json()
        json.dumps(values, ensure_ascii=False).encode()  # Half a character can never be stored.
    except (RecursionError, UnicodeError):
        values = None
    if not isinstance(values, dict):
        raise InputError(Message("Expected a JSON object."))
    return values


def _kind(value: object) -> str | None:
    return (
        "bool" if isinstance(value, bool) else "float" if isinstance(value, int | float) else None
    )


def mistyped(given: object, read: object, key: str = "") -> Iterator[Message]:
    """Wherever a form has `read` a number or a truth from something else, as it does for a page."""
    if isinstance(given, dict) and isinstance(read, BaseModel | Mapping):
        parts = {str(name): value for name, value in dict(read).items()}
        for name, value in given.items():
            yield from mistyped(value, parts.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(given, list) and isinstance(read, list | tuple):
        for number, (value, part) in enumerate(zip(given, read, strict=False), 1):
            yield from mistyped(value, part, f"{key}[{number}]")
    elif given is not None and (kind := _kind(read)) and kind != _kind(given):
        value, expected = json.dumps(given)[:60], expectation(kind, {})
        yield Message('"{key}" is {value}. {expected}', key=key, value=value, expected=expected)
