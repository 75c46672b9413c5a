"""OpenDocument spreadsheets (.ods).

They are read here because calamine tells neither their errors, percentages and merged cells, nor
how far their repeated rows would unfold.
"""

import zipfile
from collections.abc import Iterator
from itertools import repeat
from xml.etree.ElementTree import Element, parse

from openpyxl.worksheet.cell_range import CellRange

from ghat_engine.inputs.tables.cells import Cell, Percent
from ghat_engine.inputs.tables.workbook_cells import (
    Worksheet,
    error_cell,
    unescaped,
    unsaved_formula,
)

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SPACES = {f"{_TEXT}{name}" for name in ("s", "tab", "line-break")}
_MOST_COLUMNS = 16_384


def read_ods(archive: zipfile.ZipFile) -> Iterator[Worksheet]:
    with archive.open("content.xml") as content:
        document = parse(content)
    hiding = {
        style.get(f"{_STYLE}name")
        for style in document.iter(f"{_STYLE}style")
        if any(each.get(f"{_TABLE}display") == "false" for each in style)
    }
    for table in document.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table"):
        merged: list[CellRange] = []
        hidden = table.get(f"{_TABLE}style-name", "") in hiding
        yield Worksheet(table.get(f"{_TABLE}name", ""), _rows(table, merged), merged, hidden)


def _number(element: Element, of: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{of}", 1)), 1)


def _rows(table: Element, merged: list[CellRange]) -> Iterator[list[Cell]]:
    """Blanks are unfolded only if something follows: a sheet may end in a million of them."""
    top = given = 0
    for row in table.iter(f"{_TABLE}table-row"):
        cells: list[Cell] = []
        left = 0
        for element in row:
            across, down = _number(element, "columns-spanned"), _number(element, "rows-spanned")
            if across * down > 1:
                merged.append(CellRange(None, left + 1, top + 1, left + across, top + down))
            times = _number(element, "columns-repeated")
            if (cell := _cell(element)) != "":
                if left + times > _MOST_COLUMNS:
                    raise ValueError("No spreadsheet is this wide.")
                cells += [""] * (left - len(cells)) + [cell] * times
            left += times
        times = _number(row, "rows-repeated")
        if cells:
            yield from repeat([], top - given)
            yield from repeat(cells, times)
            given = top + times
        top += times


def _text(element: Element) -> str:
    inner = "".join(_text(each) + (each.tail or "") for each in element)
    return " " if element.tag in _SPACES else (element.text or "") + inner


def _cell(element: Element) -> Cell:
    kind, paragraphs = element.get(f"{_OFFICE}value-type"), element.findall(f"{_TEXT}p")
    text = " ".join(map(_text, paragraphs))
    is_formula = f"{_TABLE}formula" in element.attrib
    if element.get(f"{_CALC}value-type") == "error" or (is_formula and text.startswith("#")):
        return error_cell(text)
    if (value := element.get(f"{_OFFICE}value")) is not None and kind != "string":
        return Percent(float(value)) if kind == "percentage" else float(value)
    if is_formula and not paragraphs and kind != "string":
        return unsaved_formula()
    if kind == "date":
        return element.get(f"{_OFFICE}date-value", "").replace("T", " ").removesuffix(" 00:00:00")
    return unescaped(text or element.get(f"{_OFFICE}string-value", ""))
