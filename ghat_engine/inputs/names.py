"""Matching place names across sources that spell them differently."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Generic, TypeVar

from ghat_engine.errors import Message

T = TypeVar("T")

MAX_SUGGESTIONS = 3
_MIN_SIMILARITY = 70
_SHORTEST_PART = 5

_RUN = re.compile(r"[^\W_]+")
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ARABIC = {"x" * (n // 10) + _UNITS[n % 10]: str(n) for n in range(1, 40)}
_JOINED_NUMERAL = re.compile(r"(?<=[a-z])(?=[IVX]+$)")
_SILENT_START = re.compile(r"^[mng]+(?=[bcdfghjklmnpqrstvwxyz])")


def first_few(names: Sequence[str], most: int = 5) -> Message | str:
    """For a caution, which nobody reads if it lists a whole country."""
    shown, more = ", ".join(names[:most]), len(names) - most
    return Message("{names} and {more} more", names=shown, more=more) if more > 0 else shown


def listed(parts: Iterable[Message | str]) -> Message | str:
    return reduce(lambda some, last: Message("{some}, {last}", some=some, last=last), parts)


def words(text: str) -> list[str]:
    """The runs of letters and digits, in lower case and without accents."""
    if text.isascii():
        return _RUN.findall(text.lower())
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return _RUN.findall("".join(c for c in decomposed if not unicodedata.combining(c)))


@lru_cache(maxsize=4096)
def plain_key(name: str) -> str:
    """Equal for names that differ only in case, accents, spacing or punctuation."""
    return "".join(words(name))


def name_key(name: str) -> str:
    """Equal for the usual spellings of one place (Antillon et al. 2024, A.3)."""
    parts = words(_JOINED_NUMERAL.sub(" ", name.strip()))
    joined = "".join(parts[:1] + [_ARABIC.get(part, part) for part in parts[1:]])
    # Only the start of the whole name is trimmed, so that spacing cannot change the key.
    return re.sub(r"^ts", "s", _SILENT_START.sub("", joined))


def _exact_key(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip()


_STRICT_TO_LOOSE: tuple[Callable[[str], str], ...] = (_exact_key, plain_key, name_key)


@dataclass(frozen=True, eq=False)
class _Entry(Generic[T]):
    item: T
    name: str


class NameIndex(Generic[T]):
    """Finds items by place name. A near spelling is only ever suggested, never matched."""

    def __init__(self) -> None:
        self._entries: dict[Callable[[str], str], dict[str, list[_Entry[T]]]] = {
            key: defaultdict(list) for key in _STRICT_TO_LOOSE
        }

    def add(self, item: T, name: str, *aliases: str) -> None:
        entry = _Entry(item, name)
        for key, entries in self._entries.items():
            for spelling in filter(None, dict.fromkeys(map(key, (name, *aliases)))):
                entries[spelling].append(entry)

    def matches(self, name: str) -> Iterator[list[T]]:
        """The items that it may mean, closest kind of match first, and own names before aliases."""
        for key, entries in self._entries.items():
            found = entries.get(key(name), [])
            for own in (True, False):
                if items := [x.item for x in found if (key(x.name) == key(name)) == own]:
                    yield items

    def find(self, name: str) -> T | None:
        """The item with the closest kind of match, or None if there is none or several."""
        closest = next(self.matches(name), [])
        return closest[0] if len(closest) == 1 else None

    def suggest(self, name: str) -> list[str]:
        """The names of up to three items that are spelt nearly like this, nearest first."""
        from rapidfuzz import fuzz, process

        entries = self._entries[name_key]
        near = process.extract(
            name_key(name),
            list(entries),
            scorer=fuzz.ratio,
            score_cutoff=_MIN_SIMILARITY,
            limit=None,
        )
        # "Mobayi" may be short for "Mobayi Mbongo", however unlike the whole names are.
        own = name_key(name)
        parts = [key for key in entries if len(min(key, own, key=len)) >= _SHORTEST_PART]
        keys = [key for key, _, _ in near] + [k for k in parts if k in own or own in k]
        names = dict.fromkeys(entry.name for key in keys for entry in entries[key])
        return list(names)[:MAX_SUGGESTIONS]
