"""Which of the user's files is being imported, so that the study's history can name it."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

SOURCE_FILE: ContextVar[str] = ContextVar("source_file", default="")


@contextmanager
def importing(file: object) -> Iterator[None]:
    """Only the file's name is kept: its folder may be private, and a study may be sent on."""
    name = Path(file).name if isinstance(file, str | Path) else SOURCE_FILE.get()
    token = SOURCE_FILE.set(name)
    try:
        yield
    finally:
        SOURCE_FILE.reset(token)


def from_file(function: Callable[P, T]) -> Callable[P, T]:
    """For a function whose first argument is what it imports."""
    first = next(iter(inspect.signature(function).parameters))

    @wraps(function)
    def named(*args: P.args, **kwargs: P.kwargs) -> T:
        with importing(args[0] if args else kwargs.get(first)):
            return function(*args, **kwargs)

    return named
