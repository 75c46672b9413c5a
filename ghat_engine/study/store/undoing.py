"""Taking changes back, and bringing them back again.

An undo first stores the `study.json` that it replaces, so it loses nothing. Results need no care:
they are named by their inputs and never deleted, so the right ones are found again.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ghat_engine.errors import InputError, Message
from ghat_engine.files import read_stored, write_atomically
from ghat_engine.study.store import history
from ghat_engine.study.store.contents import read_contents
from ghat_engine.study.store.differences import differences, told
from ghat_engine.study.store.folders import (
    STUDY_FILE,
    locked,
    set_aside,
    study_file,
    writable_folder,
)
from ghat_engine.study.store.history import Change, Record

_MOVED_ON = Message("The study has changed since this page was drawn. Reload it.")


class History(NamedTuple):
    done: list[Record]  # Oldest first.
    undone: list[Record]  # In the order of their undoing. Each one's `previous` is the change.
    problems: tuple[Message, ...]


def _read(name: str) -> tuple[Path, bytes]:
    path = study_file(name)
    read_contents(text := read_stored(path), path)
    return path.parent, text


def history_of(name: str) -> History:
    """As far as it can be read."""
    folder, text = _read(name)
    done: list[Record] = []
    problems: tuple[Message, ...] = ()
    try:
        for record in history.records(folder, history.last_change(text)):
            done.insert(0, record)
    except InputError as error:
        problems = error.problems
    found = []
    for path in (folder / "history").glob("undone-*.gz"):
        with suppress(InputError):
            found.append(history.read_record(folder, path.stem))
    # One that was brought back is in force, as is one whose undo was killed.
    in_force = {record.key for record in done}
    undone: dict[str | None, Record] = {}
    for record in sorted(found, key=lambda each: each.change.time.timestamp(), reverse=True):
        if record.change.previous not in in_force:
            undone.setdefault(record.change.previous, record)
    return History(done, list(undone.values())[::-1], problems)


def undo(name: str, expected: str | None = None) -> tuple[Change, bool]:
    """The change that was taken back, and whether the study is left.

    With `expected`, only if that is the key of the last change. Without the change that made it,
    a study is among the deleted ones.
    """
    writable_folder(name)
    with locked(name):
        folder, text = _read(name)
        if (key := history.last_change(text)) != expected and expected:
            raise InputError(_MOVED_ON)
        if key is None:
            raise InputError(Message('The study "{name}" has no change to undo.', name=folder.name))
        change, before = history.read_record(folder, key).change, history.kept_text(folder, key)
        if not before:
            set_aside(folder)
            return change, False
        read_contents(before, key)
        undone = change.model_copy(update={"time": history.now(), "previous": key})
        history.keep(folder, "undone", undone, text)
        write_atomically(folder / STUDY_FILE, before)
    return change, True


def redo(name: str, which: int | str | None = None) -> Message:
    """Put the study back as it was before an undo: the last, or that of this number or key.

    After other changes that would take them back, so it must be named. It is then a change itself.
    Returns what to tell the user.
    """
    writable_folder(name)
    with locked(name):
        (folder, text), past = _read(name), history_of(name)
        if not past.undone:
            raise InputError(Message('The study "{name}" has no undone change.', name=folder.name))
        listed = enumerate(past.undone, 1)
        chosen = [each for number, each in listed if which in (None, number, each.key)]
        if not chosen:
            ends = {"low": 1, "high": len(past.undone)}
            wrong = Message("Expected a whole number from {low} to {high}.", **ends)
            raise InputError(_MOVED_ON if isinstance(which, str) else wrong.at(which))
        record = chosen[-1]
        after = read_contents(then := history.kept_text(folder, record.key), record.key)
        if history.kept_text(folder, record.change.previous or "") == text:
            write_atomically(folder / STUDY_FILE, then)
            return Message("Brought back: {change}", change=record.change.with_file)
        if which is None:
            raise InputError(
                Message(
                    "The study has changed since that undo. To go back all the same, give a "
                    "number from: ghat history --undone"
                )
            )
        found = differences(read_contents(text, folder / STUDY_FILE), after)
        if found:
            history.commit(folder, text, after, found)
        return Message("The study is as it was before that undo. {change}", change=told(found))
