"""Counting the deaths of a task's workers, so that one that kills its process is given up.

A killed process can record nothing. So an attempt adds a byte to the task's mark as it begins, and
takes it back however else it ends. What is left is the number of deaths.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

MOST_DEATHS = 3

_under_way: dict[Path, int] = {}  # Each attempt's mark, and the deaths before it.
_recording = threading.RLock()  # A second signal may interrupt the handler of the first.


class _Floor:
    """Tasks share the process, but for one that must be alone. Others then wait behind it."""

    def __init__(self) -> None:
        self._door, self._changed, self._inside = threading.Lock(), threading.Condition(), 0

    @contextmanager
    def shared(self) -> Iterator[None]:
        with self._door, self._changed:
            self._inside += 1
        try:
            yield
        finally:
            with self._changed:
                self._inside -= 1
                self._changed.notify()

    @contextmanager
    def alone(self) -> Iterator[None]:
        with self._door:
            with self._changed:
                self._changed.wait_for(lambda: not self._inside)
            yield


_floor = _Floor()


def deaths(mark: Path) -> int:
    try:
        return mark.stat().st_size
    except FileNotFoundError:
        return 0


def _take_back(mark: Path, before: int) -> None:
    with suppress(OSError):
        if before:
            os.truncate(mark, before)
        else:
            mark.unlink()


@contextmanager
def attempt(mark: Path) -> Iterator[None]:
    """The last is made alone, so that no task fails for having run beside one that kills."""
    before = deaths(mark)
    with _floor.alone() if before == MOST_DEATHS - 1 else _floor.shared():
        try:
            with _recording:
                _under_way[mark] = before
                with mark.open("ab") as file:
                    file.write(b".")
            yield
        finally:
            with _recording:
                _take_back(mark, _under_way.pop(mark))


def leave() -> NoReturn:
    """End the process now, at no cost to its tasks. They store results atomically, so can go on."""
    with _recording:
        for mark, before in _under_way.items():
            _take_back(mark, before)
        os._exit(0)
