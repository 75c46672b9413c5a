"""A country's own word for a place, put into texts that were written about zones.

It acts on templates, before their values are filled in, so users' names are never touched.
"""

import re
from typing import NamedTuple

from ghat_engine.inputs.countries import Unit


class _Word(NamedTuple):
    one: str
    many: str
    kind: str = "{}"  # What makes it the full term, as "health zone" is of "zone".
    masculine: bool = False


# Every French word here starts with a consonant, as "zone" does, so nothing is elided.
_WORDS: dict[Unit, dict[str, _Word]] = {
    "health district": {
        "en": _Word("district", "districts", "health {}"),
        "fr": _Word("district", "districts", "{} sanitaire{s}", True),
    },
    "district": {
        "en": _Word("district", "districts"),
        "fr": _Word("district", "districts", masculine=True),
    },
    "county": {"en": _Word("county", "counties"), "fr": _Word("comté", "comtés", masculine=True)},
    "municipality": {
        "en": _Word("municipality", "municipalities"),
        "fr": _Word("municipalité", "municipalités"),
    },
    "region": {
        "en": _Word("region", "regions", "health {}"),
        "fr": _Word("région", "régions", "{} sanitaire{s}"),
    },
}
# Not a field such as {zones}, a quoted column or an option.
_ZONE = re.compile(r"""(?<![\w{"`-])(health )?zone(s?)( de santé)?(?![\w}"`])""", re.IGNORECASE)
# English texts that mean the DRC's own zones, whatever the study's country.
_OF_THE_DRC = re.compile(r"[Kk]nown zone|DRC|demonstration|schematic|published fits|zone figures")

_MASCULINE_BEFORE = {
    "à la": "au",
    "de la": "du",
    "la": "le",
    "la même": "le même",
    "une": "un",
    "une seule": "un seul",
    "une autre": "un autre",
    "aucune": "aucun",
    "aucune de ces": "aucun de ces",
    "cette": "ce",
    "sa": "son",
    "toute": "tout",
    "toutes les": "tous les",
    "nombreuses": "nombreux",
}
_BEFORE = re.compile(rf"\b({'|'.join(_MASCULINE_BEFORE)})(?= zones?\b)", re.IGNORECASE)
_VERB = r"(?:est|sont|non|n’a|n’ont|a|ont|pas|encore|été|sans coûts)"
_FEMININE = r"\w+ées?|lues?|réunies?|réelles?"
# An adjective or a participle after the noun, and any that is listed after that one.
_AFTER = re.compile(
    rf"(?<!\{{)\b[Zz]ones?(?: de santé)?,?(?: {_VERB})* (?:{_FEMININE})\b"
    r"(?:\s: \{count\}, nommées)?"
)
_FURTHER_OFF = {"zone, sauf celles": "zone, sauf ceux", "; réparées": "; réparés"}
# In "Limites des zones de santé modifiées", it is the boundaries that were changed.
_OF_ANOTHER_NOUN = "Limites des zones"


def _cased(new: str, like: str) -> str:
    return new[0].upper() + new[1:] if like[0].isupper() else new


def _in_the_masculine(text: str) -> str:
    for feminine, masculine in _FURTHER_OFF.items():
        text = text.replace(feminine, masculine)
    text = _BEFORE.sub(lambda x: _cased(_MASCULINE_BEFORE[x[0].lower()], x[0]), text)
    if text.startswith(_OF_ANOTHER_NOUN):
        return text
    ending = r"(?:(?<=é)e|(?<=lu)e|(?<=ni)e|(?<=el)le)(?=s?\b)"
    return _AFTER.sub(lambda x: re.sub(ending, "", x[0]), text)


def reworded(english: str, text: str, language: str, unit: Unit) -> str:
    """`text` is the template `english` in the language."""
    if unit not in _WORDS or not _ZONE.search(text) or _OF_THE_DRC.search(english):
        return text
    word = _WORDS[unit][language]

    def swapped(found: re.Match[str]) -> str:
        noun = word.many if found[2] else word.one
        return _cased(
            word.kind.format(noun, s=found[2]) if found[1] or found[3] else noun, found[0]
        )

    return _ZONE.sub(swapped, _in_the_masculine(text) if word.masculine else text)
