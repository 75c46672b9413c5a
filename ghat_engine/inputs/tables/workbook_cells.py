"""What every kind of workbook is read into."""

import re
from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from ghat_engine.errors import Message
from ghat_engine.inputs.tables.cells import Cell

if TYPE_CHECKING:
    from openpyxl.worksheet.cell_range import CellRange

# Excel's way to write a control character, and the underscore of text that looks like that.
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|0020|005[Ff])_")


class Worksheet(NamedTuple):
    name: str
    rows: Iterable[list[Cell]]  # They may come one by one, so that too many can be refused.
    merged: list["CellRange"]  # Complete once the rows have been read.
    hidden: bool


def unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    return _ESCAPE.sub(lambda found: max(chr(int(found[1], 16)), " "), text)


def plain_cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return unescaped(str(value))
    return float(value)


def error_cell(error: str) -> Message:
    return Message("The cell shows the error {error}. Correct it, or clear it.", error=error)


def unsaved_formula() -> Message:
    return Message(
        "The formula has no saved result. Open the workbook in a spreadsheet program and "
        "save it again."
    )
