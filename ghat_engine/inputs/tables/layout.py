"""Telling a sheet's data from its titles, totals, footnotes and repeated headers."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from ghat_engine.errors import Message
from ghat_engine.inputs.names import plain_key, words
from ghat_engine.inputs.tables.cells import Cell, excerpt, is_unknown, readings, shown
from ghat_engine.inputs.tables.grid import Coded, cell_at
from ghat_engine.inputs.tables.headers import Header
from ghat_engine.inputs.tables.sheets import Sheet

_TOTAL_WORDS = {"total", "totals", "totaux", "subtotal"}
_TOTAL = re.compile(r"(grand|sub|sous)?tota(ls?|ux)(general|generaux)?|sum|somme|ensemble")
_REMARK = re.compile(r"(#+ ?)?(sources?|notes?|n\.?b\.?|remarques?) ?:", re.IGNORECASE)
_FOOTNOTE_MARK = re.compile(r"[*#†]|\(\d\) ")
_WORDS_IN_A_SENTENCE = 5
_MOST_FOOTNOTES = 1000
_MAY_BE_A_TOTAL = re.compile(r"tot|sum|somme|ensemble", re.IGNORECASE)


def _is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip() and shown(cell))


def _first(row: Sequence[Cell]) -> Cell | None:
    return next(filter(_is_filled, row), None)


class Layout:
    """The rows of one sheet, sorted into `data` (their positions) and `skipped` (notes)."""

    def __init__(self, sheet: Sheet, header: Header) -> None:
        self._sheet = sheet
        self._header = header
        self._numeric = [i for i, column in header.columns.items() if column.kind != "text"]
        self._years = [i for i, column in header.columns.items() if column.kind == "year"]
        self._labels = [i for i, c in header.columns.items() if c.kind in ("text", "year")]
        # Long files repeat few values, so each is judged once.
        self._words = cache(lambda cell: words(shown(cell)))
        self._is_total_label = cache(lambda cell: bool(_TOTAL.fullmatch(plain_key(shown(cell)))))

        self._column = cache(sheet.rows.column)
        suspects = self._suspects()
        blank = {i for i in suspects if _first(sheet.rows[i]) is None}
        aside = {
            i for i in suspects - blank if i < header.rows.stop or self._is_aside(sheet.rows[i])
        }
        body = np.delete(np.arange(len(sheet.rows.lengths)), list(blank | aside)).tolist()
        filled = [*aside, *body[:1], *body[-_MOST_FOOTNOTES:]]
        kept = len(body) - _MOST_FOOTNOTES
        if body and self._is_units(sheet.rows[body[0]]):
            del body[0]
        while len(body) > max(kept, 0) and self._is_footnote(body):
            body.pop()
        self.data = np.array(body, np.int64)
        self.skipped = [
            Message(
                'Skipped as a title, extra header, total or footnote: "{text}".',
                text=excerpt(" ".join(map(shown, sheet.rows[i]))),
            ).at(sheet.where(i))
            for i in sorted(set(filled).difference(body[:1], body[-_MOST_FOOTNOTES:], header.rows))
        ]

    def _suspects(self) -> set[int]:
        """Rows that may not be data, found from distinct cells so that long files are quick."""
        header, first = self._header, min(self._header.columns)
        titles = [self._words(cell_at(self._sheet.rows[line], first)) for line in header.rows]

        def is_odd(cell: Cell, position: int) -> bool:
            if not isinstance(cell, str) or cell.isdecimal():
                return False
            if _MAY_BE_A_TOTAL.search(cell) or (position == first and words(cell) in titles):
                return True
            return position == 0 and bool(
                is_unknown(cell) or _REMARK.match(cell) or _FOOTNOTE_MARK.match(cell)
            )

        found = set(range(header.rows.stop))
        for position in {0, first, *self._labels}:
            codes, distinct = self._column(position)
            odd = np.array([is_odd(cell, position) for cell in distinct])
            found.update(np.flatnonzero(odd[codes]).tolist())
        return found

    def _is_aside(self, row: Sequence[Cell]) -> bool:
        first = _first(row) or ""
        if all(map(is_unknown, row)) or any(
            self._is_total_label(cell_at(row, i)) for i in self._labels
        ):
            return True
        # Without years, "Total coverage" could be the name of a strategy.
        if self._years and any(
            not _TOTAL_WORDS.isdisjoint(self._words(cell))
            for cell in (first, cell_at(row, self._years[0]))
        ):
            return True
        if self._is_total_label(first) or self._repeats_header(row):
            return True
        if not isinstance(first, str):
            return False
        marked = _FOOTNOTE_MARK.match(first) and not self._has_figures(row)
        return bool(marked or _REMARK.match(first))

    def _is_units(self, row: Sequence[Cell]) -> bool:
        """Whether the row has words where figures belong, and names no place or strategy."""
        names = [i for i, c in self._header.columns.items() if c.kind == "text" and c.required]
        text = "".join(
            shown(cell_at(row, i)) for i in self._numeric if not is_unknown(cell_at(row, i))
        )
        if self._has_figures(row) or any(_is_filled(cell_at(row, i)) for i in names):
            return False
        return bool(text) and not any(map(str.isdigit, text))

    def _repeats_header(self, row: Sequence[Cell]) -> bool:
        return any(
            all(
                self._words(cell_at(row, i)) == self._words(cell_at(self._sheet.rows[line], i))
                for i in self._header.columns
            )
            and any(self._words(cell_at(row, i)) for i in self._header.columns)
            for line in self._header.rows
        )

    def _has_figures(self, row: Sequence[Cell]) -> bool:
        cells = (cell_at(row, i) for i in self._numeric)
        return any(
            not isinstance(cell, str) or readings(cell) or readings(cell, "share") for cell in cells
        )

    def _is_footnote(self, body: list[int]) -> bool:
        """Whether the last of these rows is prose, rather than data that lack their figures."""
        rows, last = self._sheet.rows, body[-1]
        row = rows[last]
        if not self._numeric or self._has_figures(row):
            return False
        filled = [i for i, cell in enumerate(row) if _is_filled(cell)]
        first = row[filled[0]]
        if any(cell_at(rows[i], filled[0]) == first for i in body[-2:-1]):
            return False
        if _first(rows[last - 1]) is None or len(self._words(first)) >= _WORDS_IN_A_SENTENCE:
            return len(filled) < len(self._header.columns)
        column = self._header.columns.get(filled[0])
        return len(filled) == 1 and not (column and column.kind == "text" and column.required)

    def overlong(self) -> list[int]:
        """CSV rows with extra cells: an unquoted "150,000" shifts every value after it."""
        if not self._sheet.delimiter or not len(self.data):
            return []
        rows, width = self._sheet.rows, len(self._header.titles)
        lengths = rows.lengths[self.data]
        usual, longer = np.bincount(lengths).argmax(), self.data[lengths > width].tolist()
        return [i for i in longer if len(rows[i]) > usual or _first(rows[i][width:]) is not None]

    def short(self) -> list[int]:
        """CSV rows that end before the last column that is read."""
        early = self._sheet.rows.lengths[self.data] <= max(self._header.columns)
        return self.data[early].tolist() if self._sheet.delimiter else []

    def cells(self, position: int) -> Coded:
        """A column's cells in the rows of data, with merged cells spread over their range."""
        rows = self._sheet.rows
        spread: dict[int, Cell] = {}
        for area in self._sheet.merged:
            top = area.min_row - 1
            if area.min_col <= position + 1 <= area.max_col and (
                self._header.rows.stop <= top < len(rows.lengths)
            ):
                cell = cell_at(rows[top], area.min_col - 1)
                is_label = position in self._labels and area.min_col == area.max_col
                # A merged figure could be each row's value, or the sum of them all.
                if not (is_label or is_unknown(cell)):
                    cell = Message(
                        "The cells {cells} are merged. Unmerge them and give each its own value.",
                        cells=area.coord,
                    )
                spread |= dict.fromkeys(range(top, min(area.max_row, len(rows.lengths))), cell)
        if spread:
            return Coded.of([spread.get(i, cell_at(rows[i], position)) for i in self.data.tolist()])
        return self._column(position).among(self.data)
