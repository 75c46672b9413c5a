"""Years, quarters and months, as people and DHIS2 write them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from babel import Locale

from ghat_engine.errors import Message
from ghat_engine.inputs.names import listed, plain_key, words

WHOLE_YEAR = 0xFFF
MONTHS = {
    plain_key(name): number
    for language in ("en", "fr", "pt", "es")
    for width in ("wide", "abbreviated")
    for number, name in Locale(language).months["format"][width].items()
}
_YEAR = re.compile(r"(19[5-9]\d|20[0-5]\d)")
_JOINED = re.compile(rf"{_YEAR.pattern}(\d\db?|[qts]\d)")
_LINKS = {"to", "a", "au", "de"}
_ORDINAL = r"(\d)(?:er|e|eme|o|st|nd|rd|th)?"
# By how many months each lasts.
_PARTS = {
    1: re.compile(r"m?(\d\d?)"),
    2: re.compile(r"(\d\d)b"),
    3: re.compile(rf"(?:q|t|quarter|trim|trimestre)(\d)|{_ORDINAL}(?:quarter|trim|trimestre)"),
    6: re.compile(rf"(?:s|semestre)(\d)|{_ORDINAL}semestre"),
}
_LONGEST_IN_WORDS = 5


class Period(NamedTuple):
    year: int | None  # None for "March" alone.
    months: int  # A bit for each, January's lowest.


def _months(first: int, last: int) -> int | None:
    return (1 << last) - (1 << first - 1) if 1 <= first <= last <= 12 else None


def _part_of_year(said: list[str]) -> int | None:
    if not said:
        return WHOLE_YEAR
    if len(said) <= 2 and all(each in MONTHS for each in said):
        return _months(MONTHS[said[0]], MONTHS[said[-1]])
    if len(said) > 1 and all(map(str.isdigit, said)):
        return None
    for length, pattern in _PARTS.items():
        if found := pattern.fullmatch("".join(said)):
            last = length * int(next(filter(None, found.groups())))
            return _months(last - length + 1, last)
    return None


@lru_cache(maxsize=4096)
def period_of(text: str) -> Period | None:
    """Of 2023, 202301, 2023Q1, "Janvier 2023" and the like. Weeks do not fit into years."""
    said = [each for each in words(text) if each not in _LINKS]
    if len(said) == 1 and (joined := _JOINED.fullmatch(said[0])):
        said = list(joined.groups())
    elif re.fullmatch(r"\d{4}-\d\d-01", text):  # What a spreadsheet makes of a month.
        said.pop()
    years = {each for each in said if _YEAR.fullmatch(each)}
    months = _part_of_year([each for each in said if each not in years])
    if not said or months is None or len(years) > 1:
        return None
    return Period(int(years.pop()) if years else None, months)


def is_dated(text: str) -> bool:
    return bool((period := period_of(text)) and period.year)


def split_title(title: str) -> tuple[str, str] | None:
    """What a title such as "Cas actifs 2019" counts, and when. It may give only the period."""
    if not _YEAR.search(title):
        return None
    parts = title.replace("_", " ").split()
    if is_dated(title):
        return "", title
    # "Actifs S1 2019" is a stage, so the shortest period that leaves no month behind is taken.
    for n in range(1, min(len(parts), _LONGEST_IN_WORDS + 1)):
        for name, period, edge in ((parts[:-n], parts[-n:], -1), (parts[n:], parts[:n], 0)):
            near = plain_key(name[edge])
            left_behind = near in MONTHS or near in _LINKS or re.fullmatch(r"[qt][1-4]|", near)
            if is_dated(" ".join(period)) and not left_behind:
                return " ".join(name), " ".join(period)
    return None


def spans(years: Iterable[int]) -> Message | str:
    """As "2015, 2022 to 2024"."""
    runs = groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0])
    return listed(
        Message("{low} to {high}", low=run[0], high=run[-1]) if len(run) > 1 else str(run[0])
        for run in ([year for _, year in pairs] for _, pairs in runs)
    )
