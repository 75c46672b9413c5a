"""Where the project's files and the user's workspace are, and how a file is written safely."""

import errno
import hashlib
import json
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeVar

import platformdirs

from ghat_engine.errors import Message

T = TypeVar("T")

_PACKAGE = Path(__file__).parent
# A wheel carries assets/ and data/ inside the package; a checkout has them at its top.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
DATA = _ROOT / "data"
ASSETS = _ROOT / "assets"
# Five seconds in all. Our own readers let go within the first few, and a virus scanner later.
_WAITS = (0.01,) * 10 + (0.1,) * 9 + (0.5,) * 8


class FileHeld(PermissionError):
    """Its `strerror` is a `Message`, so that a page can translate it."""

    def __str__(self) -> str:
        return f"{self.filename}: {self.strerror}"


def workspace() -> Path:
    """The folder that holds the user's studies: `GHAT_HOME`, or their data folder."""
    home = os.environ.get("GHAT_HOME")
    return Path(home).expanduser() if home else platformdirs.user_data_path("ghat", False)


def kernel_cache() -> Path:
    """The folder under which compiled kernels are kept."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("ghat", False))


def python_path() -> str:
    """The PYTHONPATH by which a process that ghat starts finds this very copy of it."""
    paths = filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")])
    return os.pathsep.join(paths)


def temporary_beside(path: Path) -> Path:
    """An unused name in the same folder, from which a rename to `path` is atomic."""
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:12]}.tmp")


def _patiently(act: Callable[[], T], path: Path) -> T:
    """Windows refuses a file that another has open, as does a folder that Windows shares."""
    for wait in _WAITS:
        with suppress(PermissionError):
            return act()
        time.sleep(wait)
    try:
        return act()
    except PermissionError as error:
        reason = Message(
            '"{name}" is open in another program, or is protected. Close it there, and try again',
            name=path.name,
        )
        raise FileHeld(errno.EACCES, reason, str(path)) from error


def move(source: Path, target: Path) -> None:
    """One atomic rename, once no reader is in the way. If it raises, both are as they were."""
    _patiently(lambda: source.replace(target), source if source.is_dir() else target)


def remove(path: Path) -> None:
    """Delete a file, if it is there, once no reader is in the way."""
    _patiently(lambda: path.unlink(missing_ok=True), path)


def read_stored(path: Path) -> bytes:
    """A file that a writer may be replacing. For that moment, Windows refuses its readers."""
    return _patiently(path.read_bytes, path)


def sync_folder(folder: Path) -> None:
    """So that its new files outlast a power cut. Not every system can, Windows among them."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Readers see the old file or the whole new one, whenever the writer is killed."""
    temporary = temporary_beside(path)
    try:
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        move(temporary, path)
    except BaseException:
        with suppress(OSError):  # Which would hide the cause.
            remove(temporary)
        raise


def write_atomically(path: Path, content: bytes, make_folder: bool = True) -> None:
    if make_folder:
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(content)


_TO_JSON = json.JSONEncoder(sort_keys=True, check_circular=False).encode


def digest(content: object) -> str:
    """A short hash of bytes, or of anything that JSON can hold."""
    if not isinstance(content, bytes):
        content = _TO_JSON(content).encode()
    return hashlib.sha256(content).hexdigest()[:24]
