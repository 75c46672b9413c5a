"""Provinces and countries: what a stated one may mean, and whether two of them can be the same."""

import re
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from typing import Generic, NamedTuple, TypeVar

from ghat_engine.inputs.countries import find_country
from ghat_engine.inputs.names import NameIndex, name_key, plain_key, words
from ghat_engine.inputs.published import published_rows

T = TypeVar("T")

DRC = "DRC"
_DRC_KEYS = {
    *("drc", "rdc", "cod", "cd", "zaire", "congokinshasa"),
    *("drcongo", "rdcongo", "congodr", "congord", "congodrc", "congordc"),
}
_LEVEL = r"(?:zone de sant[eé]|health zone|zs|hz|province|dps)"
_LEVEL_AFTER = re.compile(rf"(.+?) {_LEVEL}", re.IGNORECASE)
_LEVEL_BEFORE = re.compile(rf"{_LEVEL} (?:de la |de l['\u2019]|d['\u2019]|d[eu] |of )?(.+)", re.I)
_DISTRICT = (
    r"(?:district sanitaire|district de sant[eé]|health district|district|ds"
    r"|distrito sanit[aá]rio|distrito|munic[ií]pio)"
)
_NAME = r"([^\W\d].{2,}?)"  # "District 1" and "District B" have no other name.
_DISTRICT_NAME = re.compile(
    rf"{_DISTRICT}[ _.:-]+(?:d['\u2019]|d[eou] |of )?{_NAME}|{_NAME} {_DISTRICT}", re.IGNORECASE
)
_BRACKETED = re.compile(r"(.+?) ?\((.+)\)")


@cache
def _by_prefix() -> dict[str, str]:
    return {row["dhis2_prefix"]: row["province"] for row in published_rows("provinces")}


@cache
def _meanings() -> dict[str, frozenset[str]]:
    """Today's provinces by their names, and by the coordinations and provinces of before 2015."""
    found = defaultdict(set)
    for row in published_rows("provinces"):
        for name in (row["province"], *row["also_spelt"].split(";"), *row["within"].split(";")):
            found[name_key(name)].add(row["province"])
    return {key: frozenset(provinces) for key, provinces in found.items() if key}


class Bare(NamedTuple):
    name: str
    province: str


def without_district(name: str) -> str:
    """Goré, of "DS Goré" or "District Sanitaire de Goré"."""
    found = _DISTRICT_NAME.fullmatch(name)
    return found[1] or found[2] if found else name


@lru_cache(maxsize=8192)
def bare(written: str) -> Bare:
    """A name without what surrounds it, and the province that this gives.

    "kl Bagata Zone de Santé", as DHIS2 has it, and "Bagata (Kwilu)" are both Bagata, in Kwilu.
    """
    name, province = " ".join(unicodedata.normalize("NFC", written).split()), ""
    if (parts := _BRACKETED.fullmatch(name)) and provinces_meant(parts[2]):
        name, province = parts[1], parts[2]
    if level := _LEVEL_AFTER.fullmatch(name) or _LEVEL_BEFORE.fullmatch(name):
        name = level[1]
    prefix, _, rest = name.partition(" ")
    if rest and (coded := _by_prefix().get(prefix.lower() if level else prefix)):
        return Bare(rest, coded)
    return Bare(without_district(name), province)


def provinces_meant(stated: str) -> frozenset[str]:
    """Those of today's DRC that it may mean. None, if it is blank or elsewhere."""
    return _meanings().get(_province_key(stated), frozenset())


@lru_cache(maxsize=1024)
def _province_key(stated: str) -> str:
    return name_key(bare(stated).name)


def provinces_agree(one: str, other: str) -> bool:
    """A blank agrees with any, and a former province with those that it was split into."""
    if not one or not other or _province_key(one) == _province_key(other):
        return True
    return bool(provinces_meant(one) & provinces_meant(other))


@lru_cache(maxsize=1024)
def _country_key(stated: str) -> str:
    said = set(words(stated))
    is_drc = "congo" in said and said & {"democratic", "democratique", "dem"}
    code = "COD" if is_drc or plain_key(stated) in _DRC_KEYS else find_country(stated)
    return code or plain_key(stated)


def countries_agree(one: str, other: str) -> bool:
    return not one or not other or _country_key(one) == _country_key(other)


def is_abroad(country: str) -> bool:
    return not countries_agree(country, DRC)


def region(province: str, country: str) -> str:
    """What to look a name up under, so that a place abroad is not taken for one in the DRC."""
    return (
        country if is_abroad(country) and (not province or provinces_meant(province)) else province
    )


class _Located(NamedTuple, Generic[T]):
    item: T
    province: str
    coordination: str
    needs_province: bool

    def admits(self, stated: str) -> bool:
        """Only the DRC's provinces are known well enough to be contradicted, and not by a code."""
        if self.needs_province:
            return bool(provinces_meant(stated) & provinces_meant(self.province))
        if not provinces_meant(self.province) or any(map(str.isdigit, stated)):
            return True
        said = words(stated)  # Programmes often write the coordination for the province.
        return (
            provinces_agree(self.province, stated) or words(self.coordination)[: len(said)] == said
        )


class ZoneIndex(Generic[T]):
    """Finds zones by name and province. A province that contradicts a zone prevents the match."""

    def __init__(self) -> None:
        self._names: NameIndex[_Located[T]] = NameIndex()

    def add(
        self,
        item: T,
        name: str,
        *aliases: str,
        province: str = "",
        coordination: str = "",
        needs_province: bool = False,
    ) -> None:
        """`needs_province` is for a name that, standing alone, means a zone elsewhere."""
        short, implied = bare(name)
        located = _Located(item, province or implied, coordination, needs_province)
        self._names.add(located, name, short, *aliases)

    def find(self, name: str, province: str | None = None) -> T | None:
        short, implied = bare(name)
        stated, matches = province or implied, list[list[_Located[T]]]()
        for spelling in dict.fromkeys((name, short)):
            matches += ([x for x in xs if x.admits(stated)] for xs in self._names.matches(spelling))
        agreeing = [[x for x in xs if provinces_agree(x.province, stated)] for xs in matches]
        closest = next(filter(None, agreeing + matches), [])
        return (
            closest[0].item if closest and all(x.item == closest[0].item for x in closest) else None
        )

    def suggest(self, name: str) -> list[str]:
        return self._names.suggest(bare(name).name)
