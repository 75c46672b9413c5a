"""Functions that pack, unpack, rename and delete whole studies."""

from itertools import count
from pathlib import Path

import pandas as pd

from ghat_engine.api import File, log
from ghat_engine.errors import InputError, Message
from ghat_engine.files import replacing
from ghat_engine.study.store import moves
from ghat_engine.study.store.archives import archive_name, pack_study, unpack_study
from ghat_engine.study.store.studies import open_study


def pack(study: str, out: File | None = None, overwrite: bool = False) -> Path:
    """Write a study, with its results and history, as one file. Returns that file.

    Given a folder, or nothing, it names the file for the study and the day.
    """
    name, path = open_study(study).name, Path(out or ".")
    if path.is_dir():
        names = (archive_name(name, n) for n in count(1))
        path = next(path / each for each in names if not (path / each).exists())
    elif not path.parent.is_dir():
        raise InputError(Message("There is no such folder.").at(path.parent))
    elif path.exists() and not (path.is_file() and (overwrite or not path.stat().st_size)):
        problem = Message("This file exists already. Choose another name, or use --overwrite.")
        raise InputError(problem.at(path))
    with replacing(path) as file:
        pack_study(name, file)
    log.info(Message('Packed the study "{name}" into {file}.', name=name, file=path))
    return path


def unpack(file: File, study: str | None = None) -> str:
    """Make a new study from an archive, under its own name or this one. Returns the name."""
    name = unpack_study(Path(file), study)
    log.info(Message('Unpacked the study "{name}".', name=name))
    return name


def rename(study: str, new_name: str) -> None:
    name = moves.rename_study(study, new_name)
    log.info(Message('The study "{old}" is now "{name}".', old=study, name=name))


def delete(study: str) -> None:
    """Move a study to the deleted ones, from where `restore` brings it back."""
    name = moves.delete_study(study).name
    log.info(
        Message('The study is deleted. To bring it back: ghat restore --study "{name}"', name=name)
    )


def deleted() -> pd.DataFrame:
    """The studies that can be restored. Removing one's folder deletes it for good."""
    rows = [
        (each.name, each.time.isoformat(timespec="seconds"), each.id, str(each.folder))
        for each in moves.deleted_studies()
    ]
    return pd.DataFrame(rows, columns=["study", "time", "id", "folder"])


def restore(study: str, new_name: str | None = None) -> str:
    """Bring back the last deleted study of this name, or that with this id. Returns its name."""
    name = moves.restore_study(study, new_name)
    log.info(Message('Restored the study "{name}".', name=name))
    return name
