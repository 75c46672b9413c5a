"""Renaming, deleting and restoring a study. Each is one rename of its folder."""

import unicodedata
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from ghat_engine.errors import InputError, Message
from ghat_engine.files import workspace
from ghat_engine.study.store.folders import (
    STUDY_FILE,
    free_folder,
    locked,
    move_in,
    set_aside,
    study_file,
    time_of,
    writable_folder,
)


class Deleted(NamedTuple):
    time: datetime
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def id(self) -> str:
        return self.folder.parent.name


def rename_study(name: str, new_name: str) -> str:
    folder = writable_folder(name)
    with locked(name, new_name):
        study_file(name)
        move_in(folder, target := free_folder(new_name, leaving=folder))
    return target.name


def delete_study(name: str) -> Path:
    """Returns where it is kept."""
    writable_folder(name)
    with locked(name):
        return set_aside(study_file(name).parent)


def deleted_studies() -> list[Deleted]:
    """In the order of their deletion."""
    found = []
    for path in (workspace() / "deleted").glob(f"*/*/{STUDY_FILE}"):
        with suppress(ValueError):  # Somebody else put it there.
            found.append(Deleted(time_of(path.parents[1].name), path.parent))
    return sorted(found)


def find_deleted(which: str) -> Deleted:
    every, wanted = deleted_studies(), unicodedata.normalize("NFC", which).strip()
    for each in reversed(every):
        if wanted in (each.id, each.name):
            return each
    raise InputError(
        Message(
            'There is no deleted study "{name}". Deleted studies: {names}.',
            name=which[:80],
            names=", ".join(dict.fromkeys(each.name for each in every)) or "-",
        )
    )


def restore_study(which: str, new_name: str | None = None) -> str:
    """The one with this id, or the last that had this name. Returns the name that it now has."""
    found = find_deleted(which)
    with locked(found.name, new_name or found.name):
        move_in(find_deleted(found.id).folder, target := free_folder(new_name or found.name))
    with suppress(OSError):
        found.folder.parent.rmdir()
    return target.name
