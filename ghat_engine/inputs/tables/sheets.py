"""CSV files and workbooks as grids of cells, before anything is known of their meaning."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.tables.cells import Cell, Percent
from ghat_engine.inputs.tables.grid import Grid, ListedRows, even_rows
from ghat_engine.inputs.tables.workbook_cells import (
    Worksheet,
    error_cell,
    plain_cell,
    unescaped,
    unsaved_formula,
)
from ghat_engine.inputs.text import FALLBACK_ENCODING, MEGABYTE, decode, read_bytes

if TYPE_CHECKING:
    from openpyxl.worksheet.cell_range import CellRange

MAX_UNPACKED_BYTES = 1000 * MEGABYTE
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
HEADER_SEARCH_ROWS = 100

_DELIMITERS = ",;\t|"
_ZIP = b"PK\x03\x04"
# The container of .xls files, and of any workbook that has a password.
_OLE = b"\xd0\xcf\x11\xe0"
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(rb"(?<=[\"'])" + re.escape(_STRICT) + rb"(\w+)/")
_USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_FORMULA = re.compile(rb"[<:]f[ >]")


@dataclass
class Sheet:
    """Rows as a spreadsheet shows them."""

    file: str
    name: str  # empty for a CSV file
    rows: Grid
    delimiter: str = ""
    merged: list["CellRange"] = field(default_factory=list)
    hidden: bool = False
    notes: list[Message] = field(default_factory=list)

    def where(self, row: int | None = None) -> Message:
        """The file and sheet, and the row at this position."""
        where = Message("{file}", file=self.file)
        if self.name:
            where = Message('{file}, sheet "{sheet}"', file=self.file, sheet=self.name)
        return where if row is None else Message("{sheet}, row {row}", sheet=where, row=row + 1)


def read_sheets(path: Path, header_score: Callable[[list[Cell]], int]) -> list[Sheet]:
    """The sheets of a file. In text, the delimiter is the one that gives the best header."""
    data = read_bytes(path)
    if not data.startswith((_ZIP, _OLE)):
        return [_read_csv(data, path.name, header_score)]
    try:
        # openpyxl warns of styles and extensions that it would lose on saving.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return list(_read_workbook(data, path.name))
    except InputError as error:
        raise error.at(path.name) from None
    except BaseException as error:
        # Damage surfaces as almost any exception, or as a panic of calamine's, which is none.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        problem = Message(
            "This is not a readable .xlsx, .xls or .ods workbook. It may be damaged, or have a "
            "password. Open it and save it as .xlsx or CSV."
        )
        raise InputError(problem.at(path.name)) from error


def _too_large() -> InputError:
    return InputError(
        Message(
            "The table is over the limit of {rows} rows or {cells} cells. Remove what is not "
            "needed, or split it.",
            rows=MAX_ROWS,
            cells=MAX_CELLS,
        )
    )


def _read_csv(data: bytes, file: str, header_score: Callable[[list[Cell]], int]) -> Sheet:
    text, encoding = decode(data, file)
    if declared := re.match(rf'"?sep=([{_DELIMITERS}])"?[,;\t ]*\n', text, re.IGNORECASE):
        # The line stays, blank, so that rows keep their numbers.
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _likeliest_delimiter(text[:100_000], header_score)
    sheet = Sheet(file, "", ListedRows([]), delimiter)
    if encoding == FALLBACK_ENCODING:
        note = Message("The file is not in UTF-8, so it was read as Windows-1252. Check accents.")
        sheet.notes.append(note.at(file))
    # Before any time is spent on it.
    if text.count("\n") > MAX_ROWS or text.count(delimiter) > MAX_CELLS:
        raise _too_large().at(file)
    sheet.rows = even_rows(text, delimiter) or listed_rows(text, sheet)
    return sheet


def listed_rows(text: str, sheet: Sheet) -> ListedRows:
    lines = io.StringIO(text.removesuffix("\n") + "\n").readlines()
    reader = csv.reader(lines, delimiter=sheet.delimiter, skipinitialspace=True)
    rows: list[Sequence[Cell]] = []
    start = 0
    try:
        for row in reader:
            # A stray quote is harmless, unless it swallows the end of its line.
            if reader.line_num > start + 1 or (row and row[-1].endswith("\n")):
                list(csv.reader(lines[start : reader.line_num], reader.dialect, strict=True))
            start = reader.line_num
            rows.append(row)
    except csv.Error:
        problem = Message("A quotation mark is unmatched, or a cell is too long. Correct the row.")
        raise InputError(problem.at(sheet.where(len(rows)))) from None
    return ListedRows(rows)


def _likeliest_delimiter(start: str, header_score: Callable[[list[Cell]], int]) -> str:
    def merit(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(start), delimiter=delimiter, skipinitialspace=True)
        rows = islice(filter(any, reader), HEADER_SEARCH_ROWS)
        return max((header_score(list(row)) for row in rows), default=0), start.count(delimiter)

    return max(_DELIMITERS, key=merit)


def check_unpacked_size(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            Message(
                "It unpacks to over the limit of {limit} MB. Remove what is not needed.",
                limit=MAX_UNPACKED_BYTES // MEGABYTE,
            )
        )


def _read_workbook(data: bytes, file: str) -> Iterator[Sheet]:
    rows = cells = 0
    for sheet in _worksheets(data):
        own = []
        for row in sheet.rows:
            rows, cells = rows + 1, cells + len(row)
            if rows > MAX_ROWS or cells > MAX_CELLS:
                raise _too_large()
            own.append(row)
        yield Sheet(file, sheet.name, ListedRows(own), "", sheet.merged, sheet.hidden)


def _worksheets(data: bytes) -> Iterator[Worksheet]:
    if data.startswith(_OLE):
        from ghat_engine.inputs.tables.old_workbooks import read_xls

        yield from read_xls(data)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(archive)
        if "content.xml" in archive.namelist():
            from ghat_engine.inputs.tables.open_documents import read_ods

            yield from read_ods(archive)
        else:
            links = (archive.read(x) for x in archive.namelist() if x.endswith(".rels"))
            is_strict = any(_STRICT in each for each in links)
            yield from _read_xlsx(_transitional(archive) if is_strict else data)


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict Open XML differs from the usual kind, as far as cells go, only in its namespaces."""
    usual = io.BytesIO()
    with zipfile.ZipFile(usual, "w") as copy:
        for name in archive.namelist():
            part = _STRICT_NAMESPACE.sub(_USUAL_NAMESPACE, archive.read(name))
            copy.writestr(name, part)
    return usual.getvalue()


def _read_xlsx(data: bytes) -> Iterator[Worksheet]:
    """With openpyxl, since calamine tells no errors, percentages or formulas without results."""
    from openpyxl import load_workbook  # Slow to load.
    from openpyxl.worksheet.cell_range import CellRange

    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = None
    for worksheet in values.worksheets:
        # Streaming is far lighter than a full load, but has no public view of merged cells.
        with worksheet._get_source() as source:
            xml = source.read()
        merged = [CellRange(reference.decode()) for reference in _MERGE.findall(xml)]
        with_formulas = None
        if _FORMULA.search(xml):
            formulas = formulas or load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            with_formulas = _stream(formulas[worksheet.title])
        rows = _cells(_stream(worksheet), with_formulas)
        yield Worksheet(
            unescaped(worksheet.title), rows, merged, worksheet.sheet_state != "visible"
        )


def _cells(
    rows: Iterator[tuple[Any, ...]], with_formulas: Iterator[tuple[Any, ...]] | None
) -> Iterator[list[Cell]]:
    for row in rows:
        yield list(map(_cell, row, next(with_formulas) if with_formulas else row))


def _stream(worksheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs record a wrong size, which would cut the sheet short.
    worksheet.reset_dimensions()
    return worksheet.iter_rows()


def _cell(cell: Any, written: Any) -> Cell:
    value = cell.value
    if value is None:
        # A formula whose saved result is the empty text has the type "str".
        return unsaved_formula() if written.data_type == "f" and cell.data_type != "str" else ""
    if cell.data_type == "e":
        return error_cell(value)
    plain, shape = plain_cell(value), cell.number_format
    # A quoted or escaped % is only a label: the number is not scaled.
    if isinstance(plain, float) and "%" in shape and "%" in re.sub(r'"[^"]*"|\\.', "", shape):
        return Percent(plain)
    return plain
