import struct
from pathlib import Path

import pandas as pd
import pytest

from ghat_engine.errors import InputError
from ghat_engine.inputs.cases import read_cases
from tests.inputs.tables.workbooks import ods_cell, ods_row, write, write_ods

HEADER = ["place", "year", "population", "screened", "active", "passive"]
ROW = ["Alto", 2020, 9000, 900, 1]
OLD = Path(__file__).parents[2] / "study/importing/cases/old-workbook/cases.xls"


@pytest.mark.parametrize("kind", ["xlsx", "strict"])
def test_excels_escapes_are_decoded(tmp_path, kind):
    rows = [[*HEADER[:5], "Cas_x000D_\npassifs"], ["Alto_x000D_", *ROW[1:], 2]]
    read = read_cases(write(tmp_path / "a.xlsx", rows, kind)).rows
    assert read[["place", "passive"]].to_numpy().tolist() == [["Alto", 2]]


@pytest.mark.parametrize(
    ("attributes", "text", "cause"),
    [
        ('table:formula="of:=1/0"', "<text:p>#DIV/0!</text:p>", "shows the error #DIV/0!"),
        ('table:formula="of:=1+1"', "", "no saved result"),
        ('office:value-type="percentage" office:value="1"', "", "100%"),
        ('office:value="2" table:number-rows-spanned="2"', "", "F2:F3 are merged"),
    ],
)
def test_doubtful_cells_of_an_ods_file_are_refused(tmp_path, attributes, text, cause):
    cell = f"<table:table-cell {attributes}>{text}</table:table-cell>"
    rows = [ods_row(map(ods_cell, HEADER)), ods_row([*map(ods_cell, ROW), cell])]
    with pytest.raises(InputError, match=cause):
        read_cases(write_ods(tmp_path / "a.ods", rows))


def test_repeated_rows_of_an_ods_file_count_towards_the_limit_unless_blank(tmp_path):
    rows = [ods_row(map(ods_cell, each)) for each in (HEADER, [*ROW, 2])]
    padded = write_ods(tmp_path / "a.ods", [*rows, ods_row([ods_cell("")], 10**9)])
    assert read_cases(padded).count == 3
    with pytest.raises(InputError, match="over the limit"):
        read_cases(write_ods(padded, [*rows, ods_row([ods_cell(1)] * 1000, 10**9)]))


def test_an_error_in_an_xls_file_is_not_a_blank(tmp_path):
    data = OLD.read_bytes()
    # The record of B2:F2 gives way to one of B2:D2 and an error in E2, which are as long.
    at = data.index(struct.pack("<4H", 0xBD, 36, 1, 1))
    numbers = struct.pack("<4H18sH", 0xBD, 24, 1, 1, data[at + 8 : at + 26], 3)
    error = struct.pack("<5H2B", 0x205, 8, 1, 4, 17, 7, 1)
    (tmp_path / "a.xls").write_bytes(data[:at] + numbers + error + data[at + 40 :])
    with pytest.raises(InputError, match=r"row 2.*#DIV/0!"):
        read_cases(tmp_path / "a.xls")


def test_an_xls_file_that_was_cut_short_is_refused(tmp_path):
    (tmp_path / "a.xls").write_bytes(OLD.read_bytes()[:1500])
    with pytest.raises(InputError, match="not a readable"):
        read_cases(tmp_path / "a.xls")


def test_a_sheet_for_each_place_may_name_its_health_district(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name in ("Alto", "Bemba"):
            rows = pd.DataFrame(
                [["Haut", *ROW[1:], 2]], columns=["District sanitaire", *HEADER[1:]]
            )
            rows.to_excel(book, sheet_name=name, index=False)
    read = read_cases(tmp_path / "a.xlsx").rows[["place", "coordination"]]
    assert read.to_numpy().tolist() == [["Alto", "Haut"], ["Bemba", "Haut"]]
