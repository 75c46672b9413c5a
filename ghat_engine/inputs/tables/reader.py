"""The one reader of tables: text or a workbook in, typed columns out."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.tables import cells
from ghat_engine.inputs.tables.cells import Cell, Kind
from ghat_engine.inputs.tables.grid import Coded, rows_of
from ghat_engine.inputs.tables.headers import Column, Header, Vocabulary, is_percent
from ghat_engine.inputs.tables.layout import Layout
from ghat_engine.inputs.tables.sheets import Sheet, read_sheets
from ghat_engine.model.parameters import Array

__all__ = ["Column", "Table", "capped", "missing_column", "read_table", "scan_table"]

MAX_MESSAGES = 50
_ORIGINS = {f" {name}": name for name in ("sheet", "row", "label")}  # Apart from any column's name.


@dataclass
class Block:
    """A sheet's rows of data, before their cells are parsed."""

    rows: Array  # The position of each in the sheet.
    cells: dict[Column, Coded]
    titles: dict[Column, str]
    stacked: bool = False  # Whether a row holds only one of the figures of its place and period.
    notes: list[Message] = field(default_factory=list)
    problems: list[Message] = field(default_factory=list)


Arrange = Callable[[Block], Block]


@dataclass
class Table:
    """The rows of every sheet that has a header, in file order and indexed from 0."""

    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: list[Message] = field(default_factory=list)
    problems: list[Message] = field(default_factory=list)
    # Each sheet that was read, with the file's own title for each column that it has.
    sheets: list[tuple[Sheet, dict[str, str]]] = field(default_factory=list)
    # For each row: the number of its `sheet` among those, its `row` there, and its `label`.
    origins: pd.DataFrame = field(default_factory=pd.DataFrame)
    # Columns in which some NaN stands for a cell that is among the problems.
    unreadable: set[str] = field(default_factory=set)
    # For each column of counts, where the cell is empty, as against marked unknown.
    blank: pd.DataFrame = field(default_factory=pd.DataFrame)
    stacked: bool = False  # Whether any sheet was.
    header_rows: dict[str, int] = field(default_factory=dict)  # By the name of the sheet.

    def has(self, name: str) -> Array:
        """Whether each row's sheet has this column."""
        return np.array([name in found for _, found in self.sheets])[self.origins["sheet"]]

    @cached_property
    def _origins(self) -> list[list[Any]]:
        return self.origins.to_numpy(object).tolist()

    @property
    def sheet_names(self) -> pd.Series:
        """Of each row."""
        names = pd.Series([sheet.name for sheet, _ in self.sheets], dtype="str")
        return names.take(self.origins["sheet"]).reset_index(drop=True)

    def where(self, i: int) -> Message:
        number, row, label = self._origins[i]
        return _where(self.sheets[number][0], row, label)


def _where(sheet: Sheet, row: int, label: str) -> Message:
    if not label:
        return sheet.where(row)
    return Message("{row} ({label})", row=sheet.where(row), label=cells.excerpt(label))


def read_table(
    path: Path, columns: Sequence[Column], vocabulary: Vocabulary | None = None
) -> Table:
    """The columns that the file has. Raises InputError with every problem found."""
    table = scan_table(path, columns, vocabulary)
    if table.problems:
        raise InputError(*capped(table.problems))
    return table


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The garbage collector would walk the growing table again and again, and find nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collecting()
def scan_table(
    path: Path,
    columns: Sequence[Column],
    vocabulary: Vocabulary | None = None,
    arrange: Arrange = lambda block: block,
) -> Table:
    """Like `read_table`, but leaves faults in `problems`, for a caller with checks to add."""
    vocabulary = vocabulary or Vocabulary(columns)
    sheets = [s for s in read_sheets(path, vocabulary.score) if any(map(any, rows_of(s.rows)))]
    headers = [None if sheet.hidden else vocabulary.find_header(sheet) for sheet in sheets]
    # Beside a real table, one familiar word on a sheet of notes is not a header.
    needed = min(2, max((len(header.columns) for header in headers if header), default=0))
    table = Table()
    frames = []
    for sheet, header in zip(sheets, headers, strict=True):
        table.notes += sheet.notes
        if header and len(header.columns) >= needed:
            frames.append(_read_sheet(table, sheet, header, columns, arrange))
        else:
            note = Message("Skipped, because the sheet is hidden or has no known headers.")
            table.notes.append(note.at(sheet.where()))
    if sheets and not frames:
        problem = Message(
            "No header was found. Expected a row that names columns such as: {columns}.",
            columns=", ".join(
                [c.name for c in columns if c.required or c.label] or [columns[0].name]
            ),
        )
        raise InputError(problem.at(path.name))
    if not any(map(len, frames)):
        problem = Message("There are no rows of data. Expected a header, with rows below it.")
        raise InputError(*capped(table.problems), problem.at(path.name))
    rows = pd.concat([frame for frame in frames if len(frame)], ignore_index=True)
    table.origins = rows[list(_ORIGINS)].rename(columns=_ORIGINS)
    found = [column for column in columns if column.name in rows]
    counts = [column.name for column in found if column.kind == "count"]
    table.blank = pd.DataFrame({x: rows[f" blank {x}"].eq(True) for x in counts}, rows.index)
    table.rows = rows[[column.name for column in found]].fillna(
        {column.name: "" for column in found if column.kind == "text"}
    )
    return table


def capped(messages: list[Message]) -> list[Message]:
    """As many messages as a person will read, and the number of the rest."""
    rest = len(messages) - MAX_MESSAGES
    if rest <= 0:
        return messages
    return [*messages[:MAX_MESSAGES], Message("… and {count} more.", count=rest)]


def missing_column(*names: str) -> Message:
    """The problem of a sheet that has none of these columns."""
    return Message(
        "The column {names} is missing. Add it, or correct its header.",
        names=" / ".join(f'"{name}"' for name in names),
    )


def same_meaning(one: str, other: str, column: Column) -> Message:
    return Message(
        'The headers "{one}" and "{other}" both mean "{column}". Rename or remove one.',
        one=one,
        other=other,
        column=column.name,
    )


def _read_sheet(
    table: Table, sheet: Sheet, header: Header, columns: Sequence[Column], arrange: Arrange
) -> pd.DataFrame:
    """One sheet's rows, with their origins. Its notes and problems are added to the table."""
    layout = Layout(sheet, header)
    positions = _locate(table, sheet, header, columns)
    block = arrange(
        Block(
            layout.data,
            {column: layout.cells(i) for column, i in positions.items()},
            {column: header.titles[i] for column, i in positions.items()},
        )
    )
    table.sheets.append((sheet, {column.name: block.titles[column] for column in block.cells}))
    table.notes += _layout_notes(sheet, header, layout)
    table.notes += [note.at(sheet.where()) for note in block.notes]
    table.problems += [problem.at(sheet.where(header.rows.start)) for problem in block.problems]
    table.stacked |= block.stacked
    table.header_rows[sheet.name] = header.rows.start

    codes, distinct = {}, {}
    for column, coded in block.cells.items():
        codes[column], distinct[column] = coded
    by_kind: dict[Kind, list[Cell]] = {}
    for column in block.cells:
        by_kind.setdefault(column.kind, []).extend(distinct[column])
    marks = {kind: cells.decimal_mark(kind, by_kind, sheet.delimiter) for kind in by_kind}

    frame = pd.DataFrame({" row": block.rows, " sheet": len(table.sheets) - 1, " label": ""})
    faults: list[tuple[int, Message]] = []
    for column in block.cells:
        title = block.titles[column]
        values, wrong = _parse(distinct[column], column, title, marks[column.kind])
        frame[column.name] = values.array.take(codes[column])
        for i in np.flatnonzero(np.isin(codes[column], list(wrong))):
            faults.append((int(i), wrong[codes[column][i]]))
            table.unreadable.add(column.name)
        if column.kind == "count":
            empty = [isinstance(cell, str) and not cell.strip() for cell in distinct[column]]
            frame[f" blank {column.name}"] = np.array(empty, bool)[codes[column]]
        if column.label:
            frame[" label"] = frame[column.name]

    overlong = Message(
        'The row has more cells than the header. Put quotes around values that contain "{mark}".',
        mark=sheet.delimiter,
    )
    faults += [(int(i), overlong) for i in np.flatnonzero(np.isin(block.rows, layout.overlong()))]
    faults.sort(key=lambda fault: fault[0])
    labels = frame[" label"].tolist() if faults else []
    table.problems += [
        problem.at(_where(sheet, int(block.rows[i]), labels[i])) for i, problem in faults
    ]
    return frame


def _locate(
    table: Table, sheet: Sheet, header: Header, columns: Sequence[Column]
) -> dict[Column, int]:
    positions: dict[Column, int] = {}
    for position, column in header.columns.items():
        if positions.setdefault(column, position) != position:
            problem = same_meaning(
                header.titles[positions[column]], header.titles[position], column
            )
            table.problems.append(problem.at(sheet.where(header.rows.start)))
    table.problems += [
        missing_column(column.name).at(sheet.where(header.rows.start))
        for column in columns
        if column.required and column not in positions
    ]
    return positions


def _letter(column: int) -> str:
    from openpyxl.utils import get_column_letter  # Slow to load.

    return get_column_letter(min(column + 1, 16384))


def _layout_notes(sheet: Sheet, header: Header, layout: Layout) -> list[Message]:
    titles = dict(enumerate(header.titles))
    width = sheet.rows.lengths[layout.data].max(initial=0)
    ignored = [
        f'"{cells.excerpt(titles[i])}"' if titles.get(i) else _letter(i)
        for i in range(max(width, len(titles)))
        if i not in header.columns and (titles.get(i) or any(layout.cells(i).distinct))
    ]
    notes = []
    if ignored:
        note = Message("Ignored these unknown columns: {columns}.", columns=", ".join(ignored))
        notes.append(note.at(sheet.where()))
    if not len(layout.data):
        notes.append(Message("Skipped, because the sheet has no rows of data.").at(sheet.where()))
    short = Message("The row ends early. Its last columns were read as unknown.")
    return notes + capped(layout.skipped + [short.at(sheet.where(i)) for i in layout.short()])


def _parse(
    distinct: list[Cell], column: Column, title: str, decimal_mark: str | None
) -> tuple[pd.Series, dict[int, Message]]:
    """The value of each distinct cell, and the problems of those that have none."""
    parsed: Sequence[str | float | Message]
    if column.kind == "text":
        parsed = [c if isinstance(c, Message) else cells.parse_text(c) for c in distinct]
    else:
        parsed = cells.parse_numbers(
            distinct, column.kind, decimal_mark, is_percent(title), column.rounded
        )
    wrong = {}
    for i, (cell, value) in enumerate(zip(distinct, parsed, strict=True)):
        if isinstance(cell, Message):
            wrong[i] = Message('"{column}" cannot be read. {why}', column=title, why=cell)
        elif isinstance(value, Message):
            wrong[i] = Message(
                '"{column}" is "{value}". {why}', column=title, value=cells.excerpt(cell), why=value
            )
        elif column.filled and (value == "" or pd.isna(value)):
            wrong[i] = Message('"{column}" is blank. Fill it in, or remove the row.', column=title)
    unknown, dtype = ("", "str") if column.kind == "text" else (np.nan, "float64")
    values = [unknown if i in wrong else value for i, value in enumerate(parsed)]
    return pd.Series(values, dtype=dtype), wrong
