"""A study's changes, and the one rename by which each of them is made.

`study.json` names its last change. That is a file in `history/`: a line about the change, then the
whole of `study.json` as it was before. A file that nothing names is no part of the history.
"""

import gzip
import json
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import Field

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest, remove, sync_folder, write_atomically
from ghat_engine.inputs.forms import Form
from ghat_engine.inputs.place import ResultKey
from ghat_engine.inputs.text import MAX_FILE_BYTES
from ghat_engine.study.store.contents import LAST_CHANGE, Contents
from ghat_engine.study.store.differences import Difference, told
from ghat_engine.study.store.folders import STUDY_FILE, write_in_study
from ghat_engine.study.store.source_file import SOURCE_FILE

_LONGEST_LINE = 1_000_000
_FAULTS = (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error, ValueError)


class Change(Form):
    time: datetime  # By the clock of the machine that made it, with that clock's time zone.
    file: str = ""
    differences: Annotated[tuple[Difference, ...], Field(max_length=100)]
    previous: ResultKey | None = None

    @property
    def message(self) -> Message:
        return told(self.differences)

    @property
    def with_file(self) -> Message:
        return self.message.at(self.file) if self.file else self.message


class Record(NamedTuple):
    key: str
    change: Change


def now() -> datetime:
    return datetime.now().astimezone()


def _path(folder: Path, key: str) -> Path:
    return folder / "history" / f"{key}.gz"


def _damaged(folder: Path, key: str) -> InputError:
    problem = Message(
        "This part of the history is missing or damaged, so nothing before it can be brought "
        "back. The study itself is whole."
    )
    return InputError(problem.at(_path(folder, key).name))


def keep(folder: Path, kind: str, change: Change, text: bytes) -> str:
    """Store a `study.json` under a change. Returns the key of the two."""
    content = change.model_dump_json().encode() + b"\n" + text
    key = f"{kind}-{digest(content)}"
    write_in_study(_path(folder, key), gzip.compress(content, mtime=0))
    sync_folder(folder / "history")
    return key


def read_record(folder: Path, key: str) -> Record:
    try:
        with gzip.open(_path(folder, key)) as file:
            return Record(key, Change.model_validate_json(file.readline(_LONGEST_LINE)))
    except _FAULTS:
        raise _damaged(folder, key) from None


def kept_text(folder: Path, key: str) -> bytes:
    """The `study.json` that was stored with a change. It is empty if there was no study yet."""
    with suppress(*_FAULTS), gzip.open(_path(folder, key)) as file:
        content = file.read(MAX_FILE_BYTES)
        if key.endswith(f"-{digest(content)}"):
            return content.partition(b"\n")[2]
    raise _damaged(folder, key)


def last_change(text: bytes) -> str | None:
    return json.loads(text).get(LAST_CHANGE) if text else None


def records(folder: Path, key: str | None) -> Iterator[Record]:
    """From this change back to the first. Raises on reaching one that is damaged."""
    seen = set()
    while key:
        if key in seen:
            raise _damaged(folder, key)
        seen.add(key)
        yield (record := read_record(folder, key))
        key = record.change.previous


def commit(folder: Path, before: bytes, after: Contents, found: tuple[Difference, ...]) -> None:
    """The caller holds the study's lock."""
    change = Change(
        time=now(),
        file=SOURCE_FILE.get().encode(errors="replace").decode(),
        differences=found,
        previous=last_change(before),
    )
    key = keep(folder, "change", change, before)
    try:
        write_atomically(folder / STUDY_FILE, after.to_json(key))
    except OSError:
        remove(_path(folder, key))
        raise
