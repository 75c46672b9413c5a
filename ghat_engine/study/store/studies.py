"""Studies in the workspace: finding, opening and changing them."""

import json
import re
import threading
import time
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from filelock import FileLock

from ghat_engine.errors import InputError, Message
from ghat_engine.files import DATA, digest, workspace, write_atomically
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import NameIndex, plain_key
from ghat_engine.study.store import format_1, index
from ghat_engine.study.store.contents import FORMAT, Contents
from ghat_engine.study.store.results import Recipe, Result, read_result, write_result
from ghat_engine.study.store.settings import Settings

DEMO = "demo"
_FILE = "study.json"
_COPIED = ("results/*.parquet", "index/[!.]*", "scenarios/*.toml")
_MOST_KEPT = 64
_CLOCK_TICK_NS = 20_000_000
_NAME = re.compile(r"\w([\w .()-]{0,58}[\w)])?")
_RESERVED_BY_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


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
        profiles, places = self.contents.profiles, self.contents.places
        return {each.name: Site(each, profiles[each.profile].rules_for(each)) for each in places}

    @property
    def settings(self) -> Settings:
        return self.contents.settings

    @cached_property
    def analysis_year(self) -> int:
        return self.settings.planning_year(site.data_end for site in self.sites.values())

    def with_settings(self, **changes: int | None) -> "Study":
        """The same study under other settings, which are not saved."""
        given = {name: value for name, value in changes.items() if value is not None}
        settings = Settings.check(self.settings.given() | given)
        return replace(self, contents=self.contents.model_copy(update={"settings": settings}))

    def conditioned(self, wanted: bool = True) -> "Study":
        """The same study with its runs conditioned on the data, if that is wanted."""
        if not wanted or self.settings.conditioned:
            return self
        return self.remember("conditioned", lambda: self.with_settings(conditioned=True))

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
        return self.load_key(self.key_of(recipe) if recipe.earlier_fits else recipe.key, tables)

    def key_of(self, recipe: Recipe) -> str | None:
        """Of the result that is served."""
        current = recipe.key if self.path_of(recipe.key) else None
        if current and not self.prefers_earlier:
            return current
        return next(filter(self.path_of, index.other_keys(self.folders, recipe)), current)

    def is_earlier(self, recipe: Recipe) -> bool:
        return self.key_of(recipe) not in (None, recipe.key)

    def load_key(self, key: str | None, tables: Sequence[str] | None = None) -> Result | None:
        path = self.path_of(key) if key else None
        return read_result(path, tables) if path else None

    def save(self, recipe: Recipe, result: Result) -> None:
        index.record(self.folders[0], recipe)  # First, so that no result is ever left out of it.
        write_result(self.folders[0] / "results", recipe, result)


def _no_place(study: str, name: str, near: list[str]) -> Message:
    if near:
        return Message(
            'The study "{study}" has no place "{name}". Did you mean {near}?',
            study=study,
            name=name,
            near=" / ".join(f'"{each}"' for each in near),
        )
    return Message('The study "{study}" has no place "{name}".', study=study, name=name)


def _checked(name: str) -> str:
    name = unicodedata.normalize("NFC", name).strip()
    if not _NAME.fullmatch(name) or _RESERVED_BY_WINDOWS.fullmatch(name):
        raise InputError(
            Message(
                '"{name}" cannot name a study. Use up to 60 letters, digits, spaces and hyphens.',
                name=name[:80],
            )
        )
    return DEMO if name.casefold() == DEMO else name


def folders_of(name: str) -> tuple[Path, ...]:
    name = _checked(name)
    own = workspace() / "studies" / name
    return (own, DATA / DEMO) if name == DEMO else (own,)


def study_names() -> list[str]:
    """The user's studies, then the demonstration."""
    own = {path.parent.name for path in (workspace() / "studies").glob(f"*/{_FILE}")} - {DEMO}
    names = sorted(filter(_NAME.fullmatch, own), key=str.casefold)
    return names + ([DEMO] if (DATA / DEMO / _FILE).exists() else [])


def open_study(name: str) -> Study:
    folders = folders_of(name)
    path = folders[-1] / _FILE
    if not path.exists():
        raise InputError(
            Message(
                'There is no study "{name}". Import data to make it, or choose from: {names}.',
                name=name,
                names=", ".join(study_names()) or "-",
            )
        )
    return _opened(folders, path.read_bytes())


@lru_cache(maxsize=8)
def _opened(folders: tuple[Path, ...], text: bytes) -> Study:
    """Kept, with the keys that it has worked out, for as long as its file reads the same."""
    return Study(folders[0].name, _parse(text, folders[-1] / _FILE), folders)


def revision(name: str) -> str:
    """Changes whenever the study's contents or results do. Cheap enough to ask at every request."""
    paths = [
        folder / part for folder in folders_of(name) for part in (_FILE, "results", "scenarios")
    ]
    stats = [(str(path), path.stat()) for path in paths if path.exists()]
    # A second change within one tick of the file system's clock would leave no trace.
    now = time.time_ns()
    unsettled = any(0 <= now - s.st_mtime_ns < _CLOCK_TICK_NS for _, s in stats)
    return digest(
        [now * unsettled, [(path, s.st_mtime_ns, s.st_size, s.st_ino) for path, s in stats]]
    )


def _parse(text: bytes, path: Path) -> Contents:
    try:
        values = json.loads(text)
        version = int(values["format"])
        if version <= FORMAT:
            # Format 1 left out the settings that had their defaults.
            values["settings"] = format_1.SETTINGS | values.get("settings", {})
            contents = Contents.model_validate(values)
            if {place.profile for place in contents.places} <= set(contents.profiles):
                return contents
    except (ValueError, LookupError, TypeError):
        version = FORMAT
    if version > FORMAT:
        problem = Message(
            "This study is in format {found}, and this version of ghat reads up to {known}. "
            "Upgrade ghat. The study was left as it is.",
            found=version,
            known=FORMAT,
        )
    else:
        problem = Message(
            "This study is damaged, and was left as it is. Restore the file from a copy, or "
            "import the data under another name."
        )
    raise InputError(problem.at(path))


def writable_folder(name: str) -> Path:
    if _checked(name) == DEMO:
        raise InputError(Message('The study "demo" is read-only. Copy it, or choose another name.'))
    return folders_of(name)[0]


def study_to_change(name: str) -> Contents:
    """Its contents, or none if it is new. Raises if it cannot be changed."""
    if (writable_folder(name) / _FILE).exists():
        return open_study(name).contents
    return Contents(settings=Settings.of_new_study())


def copy_study(name: str, new_name: str) -> Study:
    source, folder = open_study(name), writable_folder(new_name)
    if (folder / _FILE).exists():
        raise InputError(Message('There is already a study "{name}".', name=new_name))
    for each in source.folders:
        for path in (path for pattern in _COPIED for path in each.glob(pattern)):
            write_atomically(folder / path.relative_to(each), path.read_bytes())
    return change_study(new_name, lambda _: source.contents, create=True)


def change_study(name: str, change: Callable[[Contents], Contents], create: bool = False) -> Study:
    """Apply `change` to the latest contents and save them. If it raises, nothing is changed."""
    folder = writable_folder(name)
    locks = workspace() / "locks"
    locks.mkdir(parents=True, exist_ok=True)
    with FileLock(locks / f"{digest(folder.name.casefold())}.lock"):
        before = study_to_change(name) if create else open_study(name).contents
        write_atomically(folder / _FILE, change(before).to_json())
    return open_study(name)
