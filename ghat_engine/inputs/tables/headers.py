"""Recognising columns, and finding the header among a sheet's first rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, zip_longest

from ghat_engine.inputs.names import words
from ghat_engine.inputs.tables.cells import Cell, Kind, shown
from ghat_engine.inputs.tables.grid import rows_of
from ghat_engine.inputs.tables.sheets import HEADER_SEARCH_ROWS, Sheet

_PERCENT = re.compile(r"(\b(in|en) )?(%|\b(percent(age)?|pourcentage|pct)\b)")
_FILLER = {
    "number",
    "nombre",
    "nb",
    "nbre",
    "n",
    "of",
    "de",
    "des",
    "du",
    "d",
    "la",
    "usd",
    "us",
    "numero",
}


@dataclass(frozen=True)
class Column:
    """A column to look for, under its name or any alias, whatever the case or punctuation."""

    name: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    required: bool = False  # every sheet must have the column
    filled: bool = False  # no cell may be blank
    label: bool = False  # messages about a row quote this text
    rounded: bool = False  # a count that is an estimate, and may have a fraction


@dataclass(frozen=True)
class Header:
    rows: range
    titles: list[str]
    columns: dict[int, Column]  # by position


def is_percent(title: str) -> bool:
    return bool(_PERCENT.search(title.casefold().replace("_", " ")))


@lru_cache(maxsize=4096)
def _key(title: str) -> tuple[str, bool]:
    parts = words(_PERCENT.sub(" ", title.casefold().replace("_", " ")))
    return "".join([part for part in parts if part not in _FILLER] or parts), is_percent(title)


class Vocabulary:
    """The titles under which some columns are known."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = {_key(alias): column for column in columns for alias in column.aliases}
        self._columns |= {_key(column.name): column for column in columns}
        # Only a share may add "(%)" to its title: "Screened (%)" is not a count of people.
        for (key, _), column in list(self._columns.items()):
            if column.kind == "share":
                self._columns.setdefault((key, True), column)

    def column(self, title: Cell) -> Column | None:
        return self._columns.get(_key(title)) if isinstance(title, str) and title else None

    def score(self, row: Sequence[Cell]) -> int:
        """How many different columns the row names."""
        return len(set(map(self.column, row)) - {None})

    def find_header(self, sheet: Sheet) -> Header | None:
        """The earliest row, or pair of rows, that names the most columns."""
        rows = sheet.rows
        filled = (i for i, row in enumerate(rows_of(rows)) if any(map(shown, row)))
        starts = list(islice(filled, HEADER_SEARCH_ROWS))
        candidates = [(range(i, i + 1), list(map(shown, rows[i]))) for i in starts]
        candidates += [
            (range(i, i + 2), self._join(rows[i], rows[i + 1]))
            for i in starts
            if i + 1 in starts and self.score(rows[i]) + self.score(rows[i + 1]) > 0
        ]
        if not candidates:
            return None
        span, titles = max(candidates, key=lambda candidate: self.score(candidate[1]))
        columns = {i: column for i, title in enumerate(titles) if (column := self.column(title))}
        return Header(span, titles, columns) if columns else None

    def _join(self, upper: Sequence[Cell], lower: Sequence[Cell]) -> list[str]:
        """Titles from two rows, where "Active" may stand over both "Stage 1" and "Stage 2"."""
        titles = []
        group = ""
        for top, bottom in zip_longest(map(shown, upper), map(shown, lower), fillvalue=""):
            group = top or group
            joined = f"{group} {bottom}".strip() if bottom else top
            titles.append(bottom if self.column(bottom) and not self.column(joined) else joined)
        # A row of data never completes a header, even if one of its cells looks like a title.
        has_numbers = any(re.fullmatch(r"[\d\s.,]+", shown(cell)) for cell in (*upper, *lower))
        return [] if has_numbers else titles
