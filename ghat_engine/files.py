"""Where the project's files and the user's workspace are, and how a file is written safely."""

import hashlib
import json
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import platformdirs

_PACKAGE = Path(__file__).parent
# A wheel carries assets/ and data/ inside the package; a checkout has them at its top.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
DATA = _ROOT / "data"
ASSETS = _ROOT / "assets"
_WAITS = (0.01, 0.05, 0.2, 0.5, 1.0) if os.name == "nt" else ()  # Seconds.


def workspace() -> Path:
    """The folder that holds the user's studies: `GHAT_HOME`, or their data folder."""
    home = os.environ.get("GHAT_HOME")
    return Path(home).expanduser() if home else platformdirs.user_data_path("ghat", False)


def temporary_beside(path: Path) -> Path:
    """An unused name in the same folder, from which a rename to `path` is atomic."""
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:12]}.tmp")


def move(source: Path, target: Path) -> None:
    """One atomic rename. Windows refuses it for as long as a reader has a file open."""
    for wait in _WAITS:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(wait)
    source.replace(target)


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
    finally:
        temporary.unlink(missing_ok=True)


def write_atomically(path: Path, content: bytes, make_folder: bool = True) -> None:
    if make_folder:
        path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(content)


def digest(content: object) -> str:
    """A short hash of bytes, or of anything that JSON can hold."""
    if not isinstance(content, bytes):
        content = json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()[:24]
