"""Excel 97–2003 workbooks (.xls).

calamine reads them, but gives an error as a blank, so errors are looked up in the file's records.
"""

import io
import re
import struct
from bisect import bisect
from collections.abc import Iterator

from openpyxl.worksheet.cell_range import CellRange
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ghat_engine.inputs.tables.workbook_cells import Worksheet, error_cell, plain_cell

# Records of [MS-XLS]: a sheet's BOF, and a BoolErr or Formula that holds an error.
_SHEET_BEGINS = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x10\x00")
_CODE = rb"([\x00\x07\x0f\x17\x1d\x24\x2a])"
_ERROR = re.compile(
    rb"\x05\x02\x08\x00(...\x00)..%b\x01|\x06\x00.[\x00-\x20](...\x00)..\x02\x00%b...\xff\xff"
    % (_CODE, _CODE),
    re.DOTALL,
)
_NAMES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def _errors(data: bytes) -> Iterator[tuple[int, int, int, str]]:
    """The sheet, row, column and name of each."""
    starts = [found.start() for found in _SHEET_BEGINS.finditer(data)]
    for found in _ERROR.finditer(data):
        row, column = struct.unpack("<HH", found[1] or found[3])
        name = _NAMES.get((found[2] or found[4])[0], "#N/A")
        yield bisect(starts, found.start()) - 1, row, column, name


def read_xls(data: bytes) -> Iterator[Worksheet]:
    book, errors = CalamineWorkbook.from_filelike(io.BytesIO(data)), list(_errors(data))
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    for number, about in enumerate(sheets):
        sheet = book.get_sheet_by_name(about.name)
        rows = [list(map(plain_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
        for own, row, column, name in errors:
            if own == number and row < len(rows) and rows[row][column : column + 1] == [""]:
                rows[row][column] = error_cell(name)
        merged = [
            CellRange(min_row=top + 1, min_col=left + 1, max_row=bottom + 1, max_col=right + 1)
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
        ]
        yield Worksheet(about.name, rows, merged, about.visible != SheetVisibleEnum.Visible)
