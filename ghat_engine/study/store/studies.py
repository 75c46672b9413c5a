"""Studies in the workspace: finding, opening and changing them."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest, read_stored, write_atomically
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import NameIndex, plain_key
from ghat_engine.study.store import history, index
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
from ghat_engine.study.store.results import Recipe, Result, read_result, write_result
from ghat_engine.study.store.settings import Settings

_MOST_KEPT = 64
_CLOCK_TICK_NS = 20_000_000


@dataclass
class _Kept:
    revision: str = ""
    value: Any = None
    lock: Any = field(default_factory=threading.Lock)


@dataclass(frozen=True)
class Study:
    """A study's contents as they were when it was opened, and its results."""

    name: str
    contents: Contents
    # New results go in the first. The demonstration has a second, which is read-only.
    folders: tuple[Path, ...]
    prefers_earlier: bool = False  # Whether an earlier version's results come before current ones.
    _memory: dict[Any, Any] = field(default_factory=dict, init=False, compare=False, repr=False)
    _recent: dict[Any, _Kept] = field(default_factory=dict, init=False, compare=False, repr=False)
    _lock: Any = field(default_factory=threading.Lock, init=False, compare=False, repr=False)

    @cached_property
    def sites(self) -> dict[str, Site]:
        return {place.name: self.contents.site_of(place) for place in self.contents.places}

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

    def read_once(self, label: object, keys: Iterable[str], make: Callable[[], Any]) -> Any:
        """The same for something read from these results, until one of their files changes."""
        paths = [self.path_of(key) for key in keys]
        now = [path and (path.name, path.stat().st_mtime_ns) for path in paths]
        then, kept = self._memory.get(label, (None, None))
        if now != then:
            self._memory[label] = now, (kept := make())
        return kept

    def until_changed(self, label: object, make: Callable[[], Any]) -> Any:
        """The same for something that depends on the stored results too."""
        now = revision(self.name)
        with self._lock:
            # Reinserted, so that the least recently used is the first.
            entry = self._recent[label] = self._recent.pop(label, _Kept())
            if len(self._recent) > _MOST_KEPT:
                del self._recent[next(iter(self._recent))]
        with entry.lock:  # Readers of one thing wait for it, and others do not.
            if entry.revision != now:
                entry.value, entry.revision = make(), now
            return entry.value

    def path_of(self, key: str) -> Path | None:
        paths = (folder / "results" / f"{key}.parquet" for folder in self.folders)
        return next((path for path in paths if path.exists()), None)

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
        current = recipe.key if self.path_of(recipe.key) else None
        if current and not self.prefers_earlier:
            return current
        others = (key for key in index.keys_for(self.folders, recipe) if key != recipe.key)
        return next(filter(self.path_of, others), current)

    def is_earlier(self, recipe: Recipe) -> bool:
        return self.key_of(recipe) not in (None, recipe.key)

    def load_key(self, key: str | None, tables: Sequence[str] | None = None) -> Result | None:
        path = self.path_of(key) if key else None
        return read_result(path, tables) if path else None

    def save(self, recipe: Recipe, result: Result) -> None:
        write_result(self.folders[0] / "results", recipe, result)
        index.record(self.folders[0], recipe)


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
        return _opened(folders_of(name), read_stored(study_file(name)))
    except FileNotFoundError:
        raise gone(folders_of(name)[0]) from None


@lru_cache(maxsize=8)
def _opened(folders: tuple[Path, ...], text: bytes) -> Study:
    """Kept, with the keys that it has worked out, for as long as its file reads the same."""
    return Study(folders[0].name, read_contents(text, folders[-1] / STUDY_FILE), folders)


def revision(name: str) -> str:
    """Changes whenever the study's contents or results do. Cheap enough to ask at every request."""
    paths = [
        folder / part
        for folder in folders_of(name)
        for part in (STUDY_FILE, "results", "scenarios")
    ]
    stats = [(str(path), path.stat()) for path in paths if path.exists()]
    # A second change within one tick of the file system's clock would leave no trace.
    now = time.time_ns()
    unsettled = any(0 <= now - s.st_mtime_ns < _CLOCK_TICK_NS for _, s in stats)
    return digest(
        [now * unsettled, [(path, s.st_mtime_ns, s.st_size, s.st_ino) for path, s in stats]]
    )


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
