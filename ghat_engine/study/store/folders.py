"""A study's folder: its name, its lock, and how a whole one comes and goes in a single step."""

import re
import shutil
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from ghat_engine.errors import InputError, Message
from ghat_engine.files import DATA, digest, move, workspace, write_atomically

DEMO = "demo"
STUDY_FILE = "study.json"
# With the study's file, these are all that cannot simply be made again.
KEPT_FOLDERS = ("results", "index", "history", "scenarios", "removed-scenarios")
RESERVED_BY_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
MOMENT = "%Y%m%d-%H%M%S-%f"  # In the names of what is set aside. It is in UTC, so that they sort.
_NAME = re.compile(r"\w([\w .()-]{0,58}[\w)])?")


def checked_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name).strip()
    if not _NAME.fullmatch(name) or RESERVED_BY_WINDOWS.fullmatch(name):
        raise InputError(
            Message(
                '"{name}" cannot name a study. Use up to 60 letters, digits, spaces and hyphens.',
                name=name[:80],
            )
        )
    return DEMO if name.casefold() == DEMO else name


def folders_of(name: str) -> tuple[Path, ...]:
    name = checked_name(name)
    own = workspace() / "studies" / name
    return (own, DATA / DEMO) if name == DEMO else (own,)


def writable_folder(name: str) -> Path:
    if checked_name(name) == DEMO:
        raise InputError(Message('The study "demo" is read-only. Copy it, or choose another name.'))
    return folders_of(name)[0]


def study_names() -> list[str]:
    """The user's studies, then the demonstration."""
    own = {path.parent.name for path in (workspace() / "studies").glob(f"*/{STUDY_FILE}")} - {DEMO}
    names = sorted(filter(_NAME.fullmatch, own), key=str.casefold)
    return names + ([DEMO] if (DATA / DEMO / STUDY_FILE).exists() else [])


def study_file(name: str) -> Path:
    """Raises if there is no such study."""
    path = folders_of(name)[-1] / STUDY_FILE
    if not path.exists():
        raise InputError(
            Message(
                'There is no study "{name}". Import data to make it, or choose from: {names}.',
                name=name,
                names=", ".join(study_names()) or "-",
            )
        )
    return path


def free_folder(name: str, leaving: Path | None = None) -> Path:
    """For a new study. Windows and macOS take names that differ only in case for the same."""
    folder = writable_folder(name)
    for other in study_names():
        same = other.casefold() == folder.name.casefold()
        if same and not (leaving and leaving.samefile(folder.with_name(other))):
            raise InputError(Message('There is already a study "{name}".', name=other))
    return folder


@contextmanager
def locked(*names: str) -> Iterator[None]:
    """Nobody else may change these studies. Locks are taken in one order, against deadlock."""
    from filelock import FileLock  # Slow to load, and readers need none.

    keys, locks = {digest(checked_name(name).casefold()) for name in names}, workspace() / "locks"
    locks.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        for key in sorted(keys):
            held.enter_context(FileLock(locks / f"{key}.lock"))
        yield


def kept_files(name: str) -> dict[str, Path]:
    """All of a study but its caches, by path within it."""
    found = {STUDY_FILE: study_file(name)}
    for folder in reversed(folders_of(name)):
        for part in KEPT_FOLDERS:
            paths = filter(Path.is_file, (folder / part).glob("[!.]*"))
            found |= {f"{part}/{path.name}": path for path in sorted(paths)}
    return found


def gone(folder: Path) -> InputError:
    problem = Message('The study "{name}" has been renamed or deleted.', name=folder.name)
    return InputError(problem)


def write_in_study(path: Path, content: bytes) -> None:
    """Into one of a study's folders. A job that outlives its study must not bring that back."""
    study = path.parent.parent
    try:
        path.parent.mkdir(parents=study.name == DEMO, exist_ok=True)
        write_atomically(path, content, make_folder=False)
    except FileNotFoundError:
        raise gone(study) from None


def moment() -> str:
    return datetime.now(UTC).strftime(MOMENT)


def time_of(stamp: str) -> datetime:
    return datetime.strptime(stamp, MOMENT).replace(tzinfo=UTC).astimezone()


def set_aside(folder: Path) -> Path:
    """Among the deleted studies, which ghat itself never empties."""
    target = workspace() / "deleted" / moment() / folder.name
    target.parent.mkdir(parents=True, exist_ok=True)
    move(folder, target)
    return target


def move_in(source: Path, folder: Path) -> None:
    """To a free folder, where an import that was killed may have left something."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    if folder.exists() and not folder.samefile(source):
        set_aside(folder)
    move(source, folder)


@contextmanager
def arriving(name: str) -> Iterator[Path]:
    """A folder to fill, which then becomes a new study all at once. The caller holds its lock."""
    folder = free_folder(name)
    staging = folder.with_name(f".{folder.name}.tmp")
    shutil.rmtree(staging, ignore_errors=True)
    try:
        staging.mkdir(parents=True)
        yield staging
        move_in(staging, folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
