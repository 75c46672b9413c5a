"""Telling whoever is watching how far a loop over places or tasks has come."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")


class Count:
    """Of one loop. This one shows nothing."""

    def advance(self) -> None:
        """One more is done. Any thread may say so, even after `close`."""

    def close(self) -> None:
        """The loop is over, finished or not."""


# Given a loop's length. It is set for one thread, so the loops within a step are not shown.
WATCHER: ContextVar[Callable[[int], Count] | None] = ContextVar("watcher", default=None)


def counting(total: int) -> Count:
    watcher = WATCHER.get()
    return watcher(total) if watcher and total else Count()


def counted(items: Sequence[T]) -> Iterator[T]:
    """For a loop that does one thing at a time."""
    with closing(counting(len(items))) as count:
        for item in items:
            yield item
            count.advance()
