"""Keeping what was worked out from stored results, for as long as their files stay as they were.

Each file that is looked for is noted, found or not. So a finished place makes out of date only what
was read from that place, and nothing has to list what it depends on.
"""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

Stamp = tuple[int, int, int] | None  # When a file was written, its size and its inode.
_CLOCK_TICK_NS = 20_000_000


def _stamp(path: str) -> Stamp:
    try:
        found = os.stat(path)  # noqa: PTH116 (a Path takes longer to make than this to run)
    except (FileNotFoundError, NotADirectoryError):
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino


def state_of(folders: Iterable[str]) -> tuple[object, ...]:
    """Changes whenever a file comes into one of these, or goes."""
    stamps, now = [(path, _stamp(path)) for path in folders], time.time_ns()
    # A second change within one tick of the file system's clock would leave no trace.
    unsettled = any(stamp and 0 <= now - stamp[0] < _CLOCK_TICK_NS for _, stamp in stamps)
    return now * unsettled, *stamps


class _Look(dict[str, Stamp]):
    """The files as one request finds them. Each is asked after only once."""

    def __init__(self, state: object) -> None:
        self.state, self.token = state, object()

    def __missing__(self, path: str) -> Stamp:
        stamp = self[path] = _stamp(path)
        return stamp


@dataclass(slots=True)
class _Sources:
    """What a value was made from: files, and other kept values."""

    trusts_folders: bool  # Whether unchanged folders are proof enough that no file has changed.
    files: dict[str, Stamp] = field(default_factory=dict)
    parts: list["_Sources"] = field(default_factory=list)
    known: bool = True
    checked: object = None

    def mark(self, look: _Look) -> object:
        return look.state if self.trusts_folders else look.token

    def hold(self, look: _Look) -> bool:
        if not self.known:
            return False
        if self.checked != self.mark(look):
            if any(look[path] != stamp for path, stamp in self.files.items()):
                return False
            if not all(part.hold(look) for part in self.parts):
                return False
            self.checked = self.mark(look)
        return True


_MAKING: ContextVar[tuple[_Look, _Sources] | None] = ContextVar("making", default=None)


def exists(path: str) -> bool:
    """Whatever is being made to be kept then depends on this file."""
    if (making := _MAKING.get()) is None:
        return _stamp(path) is not None
    look, sources = making
    sources.files.setdefault(path, stamp := look[path])
    return stamp is not None


def look_again() -> None:
    """After writing a file."""
    if making := _MAKING.get():
        making[0].clear()
        making[0].token = object()
        making[0].state = object()


def do_not_keep() -> None:
    """What is being made rests on files that were not noted."""
    if making := _MAKING.get():
        making[1].known = False


@contextmanager
def _noting(look: _Look, sources: _Sources) -> Iterator[None]:
    token = _MAKING.set((look, sources))
    try:
        yield
    finally:
        _MAKING.reset(token)


@dataclass(slots=True)
class _Kept:
    sources: _Sources | None = None
    value: Any = None
    lock: Any = field(default_factory=threading.Lock)


class Keeper:
    """With `most`, it keeps only the latest used, and looks at files only if a folder changed."""

    def __init__(self, folders: Iterable[str], most: int | None = None) -> None:
        self._folders, self._most = tuple(folders), most
        self._kept: dict[object, _Kept] = {}
        self._lock = threading.Lock()

    def _entry(self, label: object) -> _Kept:
        with self._lock:
            # Reinserted, so that the least recently used is the first.
            found = self._kept.pop(label, None)
            entry = self._kept[label] = found or _Kept()
            if self._most and len(self._kept) > self._most:
                del self._kept[next(iter(self._kept))]
        return entry

    def get(self, label: object, make: Callable[[], Any]) -> Any:
        entry = self._entry(label)
        with entry.lock:  # Readers of one thing wait for it, and others do not.
            look, outer = _MAKING.get() or (_Look(state_of(self._folders)), None)
            if not (entry.sources and entry.sources.hold(look)):
                sources = _Sources(self._most is not None)
                sources.checked = sources.mark(look)
                try:
                    with _noting(look, sources):
                        entry.value, entry.sources = make(), sources
                except BaseException:
                    if outer:  # Which may go on, and say what is missing.
                        outer.parts.append(sources)
                    raise
            if outer:
                outer.parts.append(entry.sources)
            return entry.value
