"""A study as one file: a ZIP of its folder without the caches, with a list of what is in it."""

import hashlib
import json
import os
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import IO, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.text import MAX_FILE_BYTES, MEGABYTE, read_bytes
from ghat_engine.study.store.contents import FORMAT, read_contents
from ghat_engine.study.store.folders import (
    DEMO,
    KEPT_FOLDERS,
    RESERVED_BY_WINDOWS,
    STUDY_FILE,
    arriving,
    checked_name,
    kept_files,
    locked,
)
from ghat_engine.study.store.studies import open_study

MOST_BYTES = 2000 * MEGABYTE  # Of an archive, and of what it unpacks to.
_MOST_FILES = 100_000
# Results are compressed already, so only a small archive can grow much.
_MOST_GROWTH, _ANY_GROWTH_BYTES = 30, 50 * MEGABYTE
_LIST = "archive.json"
_PORTABLE = re.compile(r'(?![. ])[^\x00-\x1f<>:"/\\|?*\ud800-\udfff]{1,120}(?<![. ])')
_DAMAGED = Message("This is not a study's archive, or it is damaged. Nothing was unpacked.")
_FAULTS = (
    *(BadZipFile, zlib.error, EOFError, RuntimeError),
    *(ValueError, LookupError, TypeError, AttributeError, OverflowError),
)


class _Listed(NamedTuple):
    study: str
    checksums: dict[str, str]


def _belongs(path: str) -> bool:
    folder, _, name = path.partition("/")
    portable = bool(_PORTABLE.fullmatch(name)) and not RESERVED_BY_WINDOWS.fullmatch(name)
    return path == STUDY_FILE or (folder in KEPT_FOLDERS and portable)


def _too_large(limit: int) -> InputError:
    return InputError(
        Message(
            "This archive is too large: it would unpack to over {limit:,} MB, or over {files:,} "
            "files. Nothing was unpacked.",
            limit=limit // MEGABYTE,
            files=_MOST_FILES,
        )
    )


def _entry(path: str) -> ZipInfo:
    """Undated, so that the same study always gives the same bytes."""
    entry = ZipInfo(path)
    entry.compress_type = ZIP_STORED if path.endswith((".parquet", ".gz")) else ZIP_DEFLATED
    entry.external_attr = (stat.S_IFREG | 0o644) << 16
    return entry


def _copy(source: IO[bytes], target: IO[bytes], most: int) -> tuple[str, int]:
    """The checksum and the size. It stops once it is past `most` bytes."""
    checksum, size = hashlib.sha256(), 0
    while size <= most and (part := source.read(MEGABYTE)):
        checksum.update(part)
        size += target.write(part)
    return checksum.hexdigest(), size


def archive_name(study: str, number: int = 1) -> str:
    return f"{study}-{date.today()}{f'-{number}' * (number > 1)}.ghat"


def pack_study(name: str, target: IO[bytes]) -> None:
    """It refuses to write an archive that could not be unpacked."""
    with locked(name):
        study, files, checksums = open_study(name), kept_files(name), {}
        for path in (path for path in files if not _belongs(path)):
            problem = Message("Not every system allows this name for a file. Rename it.")
            raise InputError(problem.at(files[path]))
        # Each file also costs its two headers and its line in the list.
        size = sum(path.stat().st_size + 1000 for path in files.values())
        if size > MOST_BYTES or len(files) >= _MOST_FILES:
            problem = Message("This study is too large for one archive. Copy its folder instead.")
            raise InputError(problem.at(study.folders[0]))
        with ZipFile(target, "w") as archive:
            for path, stored in files.items():
                with stored.open("rb") as source, archive.open(_entry(path), "w") as packed:
                    checksums[path], _ = _copy(source, packed, MOST_BYTES)
            listed = {"format": FORMAT, "study": study.name, "sha256": checksums}
            archive.writestr(_entry(_LIST), json.dumps(listed, indent=1))


@contextmanager
def _reading(file: Path) -> Iterator[tuple[ZipFile, int]]:
    """The archive, and the most that it may unpack to. Any fault is told with the file's name."""
    if not (file.is_file() and os.access(file, os.R_OK)):
        read_bytes(file)  # Which says why not.
    with file.open("rb") as source:
        try:
            if (size := os.fstat(source.fileno()).st_size) > MOST_BYTES:
                raise _too_large(MOST_BYTES)
            with ZipFile(source) as archive:
                yield archive, min(MOST_BYTES, max(_ANY_GROWTH_BYTES, _MOST_GROWTH * size))
        except InputError as error:
            raise error.at(file.name) from None
        except _FAULTS:
            raise InputError(_DAMAGED.at(file.name)) from None


def _check_entry(entry: ZipInfo) -> None:
    path = entry.orig_filename
    is_link = stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR)
    if is_link or re.match(r"[/\\]|\w:", path) or ".." in re.split(r"[/\\]", path):
        raise InputError(
            Message(
                '"{path}" is a link, or leads outside the study. Nothing was unpacked.',
                path=re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", path[:120]),
            )
        )
    # Other methods cannot be unpacked a little at a time.
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or entry.header_offset < 0:
        raise InputError(_DAMAGED)


def _listed(archive: ZipFile, limit: int) -> _Listed:
    """All that can be checked without unpacking."""
    entries = archive.infolist()
    for entry in entries:
        _check_entry(entry)
    if len(entries) > _MOST_FILES or sum(entry.file_size for entry in entries) > limit:
        raise _too_large(limit)
    if any(archive.getinfo(each).file_size > MAX_FILE_BYTES for each in (_LIST, STUDY_FILE)):
        raise _too_large(MAX_FILE_BYTES)
    with archive.open(_LIST) as file:
        values = json.loads(file.read(MAX_FILE_BYTES))
    if values["format"] > FORMAT:
        raise InputError(
            Message(
                "This archive is in format {found}, from a newer version of ghat. This version "
                "reads up to {known}. Upgrade ghat. Nothing was unpacked.",
                found=values["format"],
                known=FORMAT,
            )
        )
    listed = _Listed(checked_name(values["study"]), dict(values["sha256"]))
    paths = sorted(entry.filename for entry in entries if not entry.is_dir())
    distinct = len({path.casefold() for path in paths}) == len(paths)
    whole = paths == sorted([_LIST, *listed.checksums])
    if not (distinct and whole and all(map(_belongs, listed.checksums))):
        raise InputError(_DAMAGED)
    return listed


def name_in(file: Path) -> str:
    """What the study will be called, unless the user says otherwise."""
    with _reading(file) as (archive, limit):
        name = _listed(archive, limit).study
    return f"{DEMO}-copy" if name == DEMO else name


def unpack_study(file: Path, name: str | None = None) -> str:
    """As a new study, which appears only once all of it has been checked. Returns its name."""
    own = name_in(file)
    name = checked_name(name or own)
    with locked(name), arriving(name) as folder, _reading(file) as (archive, limit):
        expected, found, left = _listed(archive, limit).checksums, {}, limit
        for path in expected:
            (folder / path).parent.mkdir(exist_ok=True)
            with archive.open(path) as source, (folder / path).open("wb") as target:
                found[path], size = _copy(source, target, left)
                target.flush()
                os.fsync(target.fileno())
            if (left := left - size) < 0:
                raise _too_large(limit)
        read_contents((folder / STUDY_FILE).read_bytes(), STUDY_FILE)
        if found != expected:
            raise InputError(_DAMAGED)
    return name
