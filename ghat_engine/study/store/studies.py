"""Studies in the workspace: finding, opening and changing them."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest, read_stored, write_atomically
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import NameIndex, plain_key
from ghat_engine.study.store import history, index, keeping
from ghat_engine.study.store.contents import Contents, read_contents
from ghat_engine.study.store.differences import differences
from ghat_engine.study.store.folders import DEMO as DEMO
from ghat_engine.study.store.folders import (
    STUDY_FILE,
    arriving,
    folders_of,
    free_folder,
    gone,
    kept_files,
    locked,
    study_file,
    writable_folder,
)
from ghat_engine.study.store.folders import study_names as study_names
from ghat_engine.study.store.keeping import Keeper
from ghat_engine.study.store.result_columns import Arrays, Wanted, read_columns, reading_ahead
from ghat_engine.study.store.results import Recipe, Result, is_superseded, read_result, write_result
from ghat_engine.study.store.settings import Settings

_MOST_KEPT = 256
_LATEST: dict[str, bytes] = {}  # What each study's file last read.
_WATCHED = (STUDY_FILE, "results", "index", "scenarios")


def _watched(folders: Iterable[Path]) -> list[str]:
    return [f"{folder}{os.sep}{part}" for folder in folders for part in _WATCHED]


@dataclass(frozen=True)
class Study:
    """A study's contents as they were when it was opened, and its results."""

    name: str
    contents: Contents
    # New results go in the first. The demonstration has a second, which is read-only.
    folders: tuple[Path, ...]
    prefers_earlier: bool = False  # Whether an earlier version's results come before current ones.
    unrefined: bool = False  # Whether runs set out from the first fits, even where there are finer.
    _memory: dict[Any, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    @cached_property
    def sites(self) -> dict[str, Site]:
        merged: dict[object, Any] = {}
        return {place.name: self.contents.site_of(place, merged) for place in self.contents.places}

    @property
    def settings(self) -> Settings:
        return self.contents.settings

    @cached_property
    def analysis_year(self) -> int:
        return self.settings.planning_year(site.data_end for site in self.sites.values())

    def with_settings(self, **changes: object) -> "Study":
        """The same study under other settings, which are not saved."""
        given = {name: value for name, value in changes.items() if value is not None}
        settings = Settings.check(self.settings.given() | given)
        return replace(self, contents=self.contents.model_copy(update={"settings": settings}))

    def conditioned(self, wanted: bool = True) -> "Study":
        """The same study with its runs conditioned on the data, if that is wanted."""
        if not wanted or self.settings.conditioned or self.settings.method == "stochastic":
            return self
        return self.remember("conditioned", lambda: self.with_settings(conditioned=True))

    def stochastic(self) -> "Study":
        """The same study under the stochastic method."""
        return self.remember("stochastic", lambda: self.with_settings(method="stochastic"))

    def as_it_was(self, wanted: bool = True) -> "Study":
        """The same study with the results of an earlier version, wherever it has any."""
        if not wanted or self.prefers_earlier:
            return self
        return self.remember("as it was", lambda: replace(self, prefers_earlier=True))

    def select(
        self, places: Iterable[str] | str | None = None, coordination: str | None = None
    ) -> list[Site]:
        """The named places and those of the coordination, or else all."""
        names = [places] if isinstance(places, str) else list(places or ())
        if coordination:
            known = {
                plain_key(each.coordination): each.coordination for each in self.contents.places
            }
            if plain_key(coordination) not in known:
                choices = ", ".join(sorted(filter(None, known.values()))) or "-"
                raise InputError(Message("Expected {choices}.", choices=choices).at(coordination))
            names += [
                p.name
                for p in self.contents.places
                if p.coordination == known[plain_key(coordination)]
            ]
        if not names or all(name in self.sites for name in names):
            return [self.sites[name] for name in dict.fromkeys(names or self.sites)]
        known_as: NameIndex[str] = NameIndex()
        for site in self.sites.values():
            known_as.add(site.place.name, site.place.name, *site.place.spellings)
        if unknown := [name for name in names if known_as.find(name) is None]:
            raise InputError(
                *(_no_place(self.name, each, known_as.suggest(each)) for each in unknown)
            )
        return self.select([known_as.find(name) or "" for name in names])

    def remember(self, label: object, make: Callable[[], Any]) -> Any:
        """Work something out once, if it depends on the contents alone."""
        if label not in self._memory:
            self._memory[label] = make()
        return self._memory[label]

    def keeper(self, label: str, most: int | None = None) -> Keeper:
        """Of things that depend on the stored results too."""
        if (found := self._memory.get((Keeper, label))) is None:
            found = self._memory.setdefault((Keeper, label), Keeper(_watched(self.folders), most))
        return found

    def read_once(self, label: object, make: Callable[[], Any]) -> Any:
        """Something small that is read from results, until one of their files changes."""
        return self.keeper("small").get(label, make)

    def until_changed(self, label: object, make: Callable[[], Any]) -> Any:
        """The same for something large, of which only the latest used are kept."""
        return self.keeper("large", _MOST_KEPT).get(label, make)

    def of_places(self, label: object, sites: Sequence[Site], make: Callable[[], Any]) -> Any:
        """The same for what is gathered from places. One alone is quicker made than kept."""
        if len(sites) == 1:
            return make()
        is_whole = len(sites) == len(self.sites) and sites == [*self.sites.values()]
        ids = None if is_whole else tuple(map(id, sites))
        # The sites are kept with it, so that no others can come to have their ids.
        return self.until_changed((label, ids), lambda: (make(), tuple(sites)))[0]

    def _file_of(self, key: str) -> str | None:
        for folder in self.folders:
            if keeping.exists(path := f"{folder}{os.sep}results{os.sep}{key}.parquet"):
                return path
        return None

    def path_of(self, key: str) -> Path | None:
        return Path(path) if (path := self._file_of(key)) else None

    def _served(self, recipe: Recipe) -> Path | None:
        return self.path_of(key) if (key := self.key_of(recipe)) else None

    def load_columns(self, recipe: Recipe, wanted: Wanted) -> Arrays | None:
        """As `load`, but only these columns of these tables, and several times as quickly."""
        return read_columns(path, wanted) if (path := self._served(recipe)) else None

    def loading_ahead(self, loads: Iterable[tuple[Recipe, Wanted]]) -> AbstractContextManager[None]:
        """Within it, these calls of `load_columns` find most of their work done."""
        paths = ((self._served(recipe), wanted) for recipe, wanted in loads)
        return reading_ahead((path, wanted) for path, wanted in paths if path)

    def load(self, recipe: Recipe | None, tables: Sequence[str] | None = None) -> Result | None:
        """The current result, or else an earlier version's from the same inputs of the user."""
        return self.load_key(self.key_of(recipe) if recipe else None, tables)

    def reusable(self, recipe: Recipe, tables: Sequence[str] | None = None) -> Result | None:
        """What a step need not make again. Until a place is refitted, it keeps what it had."""
        if not self.folders[-1].exists():  # Or a run would go on, with nowhere to keep its work.
            raise gone(self.folders[-1])
        if recipe.earlier_fits:
            return self.load_key(self.key_of(recipe), tables)
        result = self.load_key(recipe.key, tables)
        if result and recipe.key not in index.keys_for(self.folders, recipe):
            index.record(self.folders[0], recipe)  # Its run was killed between the two writes.
        return result

    def key_of(self, recipe: Recipe) -> str | None:
        """Of the result that is served."""
        current = recipe.key if self._file_of(recipe.key) else None
        if current and not self.prefers_earlier:
            return current
        others = (key for key in index.keys_for(self.folders, recipe) if key != recipe.key)
        if recipe.refined is not None:
            others = (key for key in others if not is_superseded(self.load_key(key, ()), recipe))
        return next(filter(self._file_of, others), current)

    def is_earlier(self, recipe: Recipe) -> bool:
        return self.key_of(recipe) not in (None, recipe.key)

    def load_key(self, key: str | None, tables: Sequence[str] | None = None) -> Result | None:
        path = self.path_of(key) if key else None
        return read_result(path, tables) if path else None

    def save(self, recipe: Recipe, result: Result) -> None:
        write_result(self.folders[0] / "results", recipe, result)
        index.record(self.folders[0], recipe)
        keeping.look_again()


def _no_place(study: str, name: str, near: list[str]) -> Message:
    if near:
        return Message(
            'The study "{study}" has no place "{name}". Did you mean {near}?',
            study=study,
            name=name,
            near=" / ".join(f'"{each}"' for each in near),
        )
    return Message('The study "{study}" has no place "{name}".', study=study, name=name)


def open_study(name: str) -> Study:
    try:
        text = read_stored(study_file(name))
    except FileNotFoundError:
        raise gone(folders_of(name)[0]) from None
    # Bytes that were seen before know their hash, which takes far longer than comparing them.
    if text == (latest := _LATEST.get(name)):
        text = latest
    _LATEST[name] = text
    return _opened(folders_of(name), text)


@lru_cache(maxsize=8)
def _opened(folders: tuple[Path, ...], text: bytes) -> Study:
    """Kept, with the keys that it has worked out, for as long as its file reads the same."""
    return Study(folders[0].name, read_contents(text, folders[-1] / STUDY_FILE), folders)


def revision(name: str) -> str:
    """Changes whenever the study's contents or results do. Cheap enough to ask at every request."""
    return digest(keeping.state_of(_watched(folders_of(name))))


def study_to_change(name: str) -> Contents:
    """Its contents, or none if it is new. Raises if it cannot be changed."""
    if (writable_folder(name) / STUDY_FILE).exists():
        return open_study(name).contents
    free_folder(name)
    return Contents(settings=Settings.of_new_study())


def copy_study(name: str, new_name: str) -> Study:
    """With its results and its history."""
    open_study(name)
    with locked(name, new_name), arriving(new_name) as folder:
        for path, stored in kept_files(name).items():
            write_atomically(folder / path, read_stored(stored))
    return open_study(new_name)


def change_study(name: str, change: Callable[[Contents], Contents], create: bool = False) -> Study:
    """Apply `change` to the latest contents, save them, and record it so that it can be undone.

    If it raises, or returns the same contents, nothing is changed.
    """
    folder = writable_folder(name)
    path = folder / STUDY_FILE
    with locked(name):
        before = study_to_change(name) if create else open_study(name).contents
        text = read_stored(path) if path.exists() else b""
        folder.mkdir(parents=True, exist_ok=True)
        try:
            # Read back, so that nothing is ever saved that would not open.
            after = read_contents(change(before).to_json(), path)
            if found := differences(before if text else None, after):
                history.commit(folder, text, after, found)
        finally:
            with suppress(OSError):
                folder.rmdir()  # Which is empty only if a new study came to nothing.
        return open_study(name)
