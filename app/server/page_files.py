"""Drawn pages as files in the workspace. Nothing here waits for a file, or touches another's."""

import os
import re
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask_caching.backends.base import BaseCache

from ghat_engine.files import digest, workspace

MOST_PAGES = 3000
_WRITES_BETWEEN_PRUNINGS = 200
_PAGE = re.compile(r"[0-9a-f]{24}\.page")
_FORMER_PAGE = re.compile(r"[0-9a-f]{32}|[0-9a-f]{64}|tmp\w{8}\.__wz_cache")


def page_folder() -> Path:
    """Not `cache`: Windows ignores case, and has the compiled kernels in `Cache` beside it."""
    return workspace() / "page-cache"


def _files_named(pattern: re.Pattern[str], folder: Path) -> list[tuple[float, Path]]:
    """With when each was written, the newest first."""
    found = []
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            with suppress(OSError):
                if pattern.fullmatch(entry.name) and entry.is_file(follow_symlinks=False):
                    found.append((entry.stat().st_mtime, Path(entry.path)))
    return sorted(found, reverse=True)


def _discard(path: Path) -> None:
    with suppress(OSError):  # A reader holds it. It goes the next time.
        path.unlink()


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


class Files(BaseCache):
    """A page is written in place. Its reader must tell a part of one by a checksum."""

    def __init__(self, default_timeout: int = 300, **_: Any) -> None:
        super().__init__(default_timeout)
        self._folder, self._former = page_folder(), workspace() / "cache"
        self._writes = 0

    def _path(self, key: str) -> Path:
        return self._folder / f"{digest(key)}.page"

    def get(self, key: str) -> bytes | None:
        with suppress(OSError):
            return self._path(key).read_bytes()
        return None

    def set(self, key: str, value: bytes, timeout: Any = None) -> bool:
        if self._writes % _WRITES_BETWEEN_PRUNINGS == 0:
            threading.Thread(target=self.prune, name="pruning pages", daemon=True).start()
        self._writes += 1
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with open(self._path(key), "wb", opener=_private) as file:
                file.write(value)
            return True
        return False

    def prune(self) -> None:
        """The old and the surplus go, as do the pages that earlier versions left in `cache`."""
        oldest = time.time() - self.default_timeout
        for rank, (written, path) in enumerate(_files_named(_PAGE, self._folder)):
            if rank >= MOST_PAGES or written < oldest:
                _discard(path)
        if former := _files_named(_FORMER_PAGE, self._former):
            for _, path in former:
                _discard(path)
            with suppress(OSError):
                self._former.rmdir()  # Only if that was all that it held.
