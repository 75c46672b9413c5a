"""Which results were made from the same inputs of the user's, by any version of ghat.

The folder `index/` has a file for each set of inputs. It lists their results' keys, oldest first.
"""

import os
from collections.abc import Iterable
from itertools import product
from pathlib import Path

from ghat_engine.files import read_stored
from ghat_engine.study.store import keeping
from ghat_engine.study.store.folders import write_in_study
from ghat_engine.study.store.results import KEY, Recipe


def _listed(folder: Path, name: str) -> list[str]:
    if not keeping.exists(path := f"{folder}{os.sep}index{os.sep}{name}"):
        return []
    try:
        lines = read_stored(Path(path)).decode("ascii", "replace").split()
    except FileNotFoundError:
        return []
    return [line for line in lines if KEY.fullmatch(line)]


def record(folder: Path, recipe: Recipe) -> None:
    if (name := recipe.user_key) and recipe.saved_as not in (keys := _listed(folder, name))[-1:]:
        keys = [*(key for key in keys if key != recipe.saved_as), recipe.saved_as]
        write_in_study(folder / "index" / name, "\n".join([*keys, ""]).encode())


def keys_for(folders: Iterable[Path], recipe: Recipe) -> list[str]:
    """Those of every version's results for the same inputs, newest first."""
    if recipe.user_key is None:
        return []
    lists = product((recipe.user_key, *recipe.former_user_keys), folders)
    keys = [key for name, folder in lists for key in _listed(folder, name)[::-1]]
    return [key for key in (*keys, recipe.format_1_key) if key]
