import zipfile

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from ghat_engine.errors import InputError
from ghat_engine.inputs.tables import sheets
from ghat_engine.inputs.tables.reader import Column, read_table

COLUMNS = [
    Column("place", "text", ("zone de santé",), label=True),
    Column("year", "year", ("année",), required=True),
    Column("people", "count", ("people screened",)),
    Column("share", "share"),
]
COSTS = [Column("strategy", "text", required=True), Column("cost", "number", required=True)]
EXPECTED = pd.DataFrame(
    {"place": "Uélé", "year": [2001.0, 2002.0], "people": [12500, np.nan], "share": [0.4, 0.125]}
)
HEADER = "place,year,people,share\n"
FIRST, SECOND = "Uélé,2001,12500,0.4\n", "Uélé,2002,,0.125\n"
PLAIN = HEADER + FIRST + SECOND
GRID = [list(EXPECTED), ["Uélé", 2001, 12500, 0.4], ["Uélé", 2002, None, 0.125]]


@pytest.fixture
def read(tmp_path):
    def read(content, columns=COLUMNS):
        # The name says nothing of the format, which must come from the content.
        path = tmp_path / "t.dat"
        if isinstance(content, Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, columns)

    return read


@pytest.fixture
def refusal(read):
    def refusal(*arguments):
        with pytest.raises(InputError) as error:
            read(*arguments)
        return str(error.value)

    return refusal


def workbook(**grids):
    book = Workbook()
    book.remove(book.active)
    for name, grid in grids.items():
        sheet = book.create_sheet(name)
        for row in grid:
            sheet.append(row)
    return book


def notes(table):
    return "\n".join(map(str, table.notes))


FORMS = {
    "utf-16 tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "windows": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "french": "ZONE DE SANTE;Année;People;Share\nUélé;2001;12.500;0,4\nUélé;2002;ND;0,125\n",
    "sep line": "sep=|\n" + PLAIN.replace(",", "|"),
    "percent signs": HEADER + 'Uélé,2001,"12,500",40%\nUélé,2002,N/A,12.5%\n',
    "percent header": "place,year,people,Share (%)\nUélé,2001,12 500,40\nUélé,2002,-,12.5\n",
    "blank rows and columns": "\n,,\n" + "".join(f",{line},\n\n" for line in PLAIN.splitlines()),
    "padded": HEADER + ' "Uélé" , 2001 , 12500 , 0.4 \n' + SECOND,
    "commas in the title": "Cases, by year, by place, 2001, 2002\n" + PLAIN.replace(",", ";"),
    "quotes in the title": '"Uélé" cases\n' + PLAIN,
    "two header rows": "place,year,People,share\n,,screened,\n" + FIRST + SECOND,
    "units row": HEADER + ",,(people),ratio\n" + FIRST + SECOND,
    "workbook": workbook(Data=GRID),
    "two sheets": workbook(A=GRID[:2], Empty=[], B=[row[::-1] for row in GRID[::2]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_way_a_table_is_saved_does_not_change_it(read, form):
    pd.testing.assert_frame_equal(read(FORMS[form]).rows, EXPECTED)


def test_every_skipped_row_and_ignored_column_is_noted(read):
    header = HEADER.replace("\n", ",remarks\n")
    text = f"Report\n{header}{FIRST}{header}{SECOND}Total,,12500,\n\nSource: PNLTHA, 2021\nDraft\n"
    table = read(text)
    pd.testing.assert_frame_equal(table.rows, EXPECTED)
    assert [row for row in range(1, 10) if f"row {row}: Skipped" in notes(table)] == [1, 4, 6, 8, 9]
    assert '"remarks"' in notes(table)
    assert str(table.where(1)) == "t.dat, row 5 (Uélé)"


def test_sheets_of_notes_and_hidden_sheets_are_skipped_with_a_note(read):
    book = workbook(Notes=[["Year", "the calendar year"]], Data=GRID, Old=GRID)
    book["Old"].sheet_state = "hidden"
    table = read(book)
    assert str(table.where(0)) == 't.dat, sheet "Data", row 2 (Uélé)'
    assert len(table.rows) == 2
    assert '"Notes": Skipped' in notes(table) and '"Old": Skipped' in notes(table)


def test_strategies_are_not_mistaken_for_totals_or_footnotes(read):
    table = read("strategy,cost\nNone,0\nTotal coverage,$5\n#3,-2.125\nTargets,\n", COSTS)
    assert table.rows["strategy"].tolist() == ["None", "Total coverage", "#3", "Targets"]
    np.testing.assert_equal(table.rows["cost"].to_numpy(), [0, 5, -2.125, np.nan])


def test_every_bad_cell_is_reported_in_row_order(refusal):
    assert refusal(HEADER + "Boto,2001,12a,0.4\nBoto,20x2,3,0.4\n").splitlines() == [
        't.dat, row 2 (Boto): "people" is "12a". Expected a whole number, or a blank if unknown.',
        't.dat, row 3 (Boto): "year" is "20x2". Expected a year, such as 2015.',
    ]


def test_a_long_list_of_problems_ends_with_the_number_left(refusal):
    lines = refusal(HEADER + "Boto,2001,x,\n" * 80).splitlines()
    assert (len(lines), lines[-1]) == (51, "… and 30 more.")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "no rows"),
        (HEADER, "no rows"),
        (FIRST + SECOND, "No header"),
        ("place,people\nBoto,3\n", '"year" is missing'),
        ("year,Année,people\n2001,2002,3\n", 'both mean "year"'),
        (PLAIN + "Boto,2003,12,500,0.4\n", "row 4 (Boto): The row has more cells"),
        (PLAIN + "Boto,2003,12,500,\n", "row 4 (Boto): The row has more cells"),
        (HEADER + '"' + FIRST + SECOND, "row 2: A quotation mark"),
        (HEADER + '"' + FIRST + '"Boto",2002,1,0.1\n', "row 2: A quotation mark"),
        (PLAIN + '"Boto,2003,1,0.1', "row 4: A quotation mark"),
        ("year,people\n2001,12500\n2002,1.234\n", "1.234 or 1234"),
        ("year,people,share\n2001,150.000,0.4\n", "150 or 150000"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99), "save it as .xlsx"),
        (b"PK\x03\x04cut short", "damaged"),
        (workbook(A=[GRID[0], ["Boto", 2001, "=1+1"]]), "formula has no saved result"),
        (workbook(A=[GRID[0], ["Boto", 2001, "#DIV/0!"]]), "error #DIV/0!"),
        (workbook(A=[GRID[0], ["Boto", 2001, True]]), '"people" is "True"'),
    ],
)
def test_an_unusable_file_is_refused_with_its_cause(refusal, content, said):
    assert said in refusal(content)


def test_other_cells_settle_the_decimal_mark(read, refusal):
    assert "1.234 or 1234" in refusal("strategy;cost\nA;1,234\n", COSTS)
    assert read("strategy;cost\nA;1,234\nB;2,5\n", COSTS).rows["cost"][0] == 1.234
    assert read("strategy;cost\nA;1,234\nB;2.5\n", COSTS).rows["cost"][0] == 1234


def test_a_percentage_is_never_read_as_a_count(read):
    assert "people" not in read("year,place,People (%)\n2001,Boto,40\n").rows


def test_a_cell_formatted_as_a_percentage_is_not_scaled_twice(read):
    book = workbook(A=[["year", "share (%)"], [2001, 0.4]])
    book["A"]["B2"].number_format = "0%"
    assert read(book).rows["share"].tolist() == [0.4]


def test_a_formula_gives_its_saved_result(read, tmp_path):
    workbook(A=[["year", "people"], [2001, "=6*7"]]).save(tmp_path / "a.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx") as old,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new,
    ):
        for name in old.namelist():
            xml = old.read(name).replace(b"<v></v>", b"<v />")
            new.writestr(name, xml.replace(b"</f><v />", b"</f><v>42</v>"))
    assert read((tmp_path / "b.xlsx").read_bytes()).rows["people"].tolist() == [42]


def test_merged_names_fill_their_rows_but_merged_figures_are_refused(read, refusal):
    book = workbook(A=GRID)
    book["A"].merge_cells("A2:A3")
    pd.testing.assert_frame_equal(read(book).rows, EXPECTED)
    book["A"].merge_cells("C2:C3")
    assert "C2:C3 are merged" in refusal(book)


@pytest.mark.parametrize(
    ("limit", "content"),
    [("MAX_ROWS", PLAIN), ("MAX_CELLS", FORMS["workbook"]), ("MAX_UNPACKED_BYTES", Workbook())],
)
def test_a_table_over_a_limit_is_refused(refusal, monkeypatch, limit, content):
    monkeypatch.setattr(sheets, limit, 2)
    assert "over the limit" in refusal(content)


def test_150_000_records_are_all_read(read):
    lines = (f"Village {i % 20_000},{2000 + i % 20},{i % 900},\n" for i in range(150_000))
    rows = read(HEADER + "".join(lines)).rows
    assert (len(rows), rows["place"].nunique()) == (150_000, 20_000)
