"""A sheet's cells, by row or by column. Long files are judged from each column's distinct cells."""

import csv
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ghat_engine.inputs.tables.cells import Cell
from ghat_engine.model.parameters import Array


class Coded(NamedTuple):
    """A column, as each row's position among its distinct cells."""

    codes: Array
    distinct: list[Cell]

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "Coded":
        codes, distinct = pd.factorize(np.array(cells, dtype=object))
        return cls(codes, distinct.tolist())

    def among(self, rows: Array) -> "Coded":
        codes, kept = pd.factorize(self.codes[rows])
        return Coded(codes, [self.distinct[i] for i in kept.tolist()])


class Grid(Protocol):
    """Row 1 is at 0, and a blank cell is the empty text."""

    lengths: Array  # Of each row.

    def __getitem__(self, row: int) -> Sequence[Cell]: ...

    def column(self, position: int) -> Coded: ...


def rows_of(grid: Grid) -> Iterator[Sequence[Cell]]:
    return map(grid.__getitem__, range(len(grid.lengths)))


def cell_at(row: Sequence[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


class ListedRows:
    """Rows of any lengths."""

    def __init__(self, rows: Sequence[Sequence[Cell]]) -> None:
        self._rows, self.lengths = rows, np.fromiter(map(len, rows), np.int64, len(rows))

    def __getitem__(self, row: int) -> Sequence[Cell]:
        return self._rows[row]

    def column(self, position: int) -> Coded:
        return Coded.of([row[position] if position < len(row) else "" for row in self._rows])


class EvenRows:
    """Rows of one length, held as columns."""

    def __init__(self, columns: list[Coded]) -> None:
        self._columns, self.lengths = columns, np.full(len(columns[0].codes), len(columns))

    def __getitem__(self, row: int) -> Sequence[Cell]:
        return [distinct[codes[row]] for codes, distinct in self._columns]

    def column(self, position: int) -> Coded:
        return self._columns[position]


def even_rows(text: str, delimiter: str) -> EvenRows | None:
    """Quickly, if each line is one row of the same length. Anything odder gives None."""
    data = text.removesuffix("\n").encode() + b"\n"
    if b"\n\n" in data or (b'"' in data and b' "' in data):
        return None
    names = [str(n) for n in range(data.count(delimiter.encode(), 0, data.index(b"\n")) + 1)]
    kinds = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True),
            arrow_csv.ConvertOptions(column_types=kinds),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != data.count(b"\n"):
        return None
    columns = []
    for column in (each.combine_chunks() for each in table.columns):
        texts = column.dictionary.to_numpy(zero_copy_only=False).tolist()
        if max(map(len, texts)) > csv.field_size_limit() or "\n" in texts[-1]:
            return None
        columns.append(Coded(column.indices.to_numpy(), [each.lstrip(" ") for each in texts]))
    return EvenRows(columns)
