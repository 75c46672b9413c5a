from hypothesis import given, settings
from hypothesis import strategies as st

from ghat_engine.inputs.tables.grid import ListedRows, even_rows, rows_of
from ghat_engine.inputs.tables.sheets import Sheet, listed_rows

CELLS = st.sampled_from(
    ["", "a", " 1", "é", '"b,c"', '"d""e"', 'f"', '"g"h', '"', ' "i"', '"j\nk"']
)


def trimmed(grid):
    return [[cell.strip() for cell in row] for row in rows_of(grid)]


@settings(max_examples=1000, derandomize=True, deadline=None)
@given(st.lists(st.lists(CELLS, min_size=2, max_size=2), min_size=1, max_size=3))
def test_the_quick_reader_gives_what_the_csv_module_does_or_else_nothing(rows):
    text = "\n".join(map(",".join, rows))
    if quick := even_rows(text, ","):
        assert trimmed(quick) == trimmed(listed_rows(text, Sheet("", "", ListedRows([]), ",")))


def test_an_ordinary_file_takes_the_quick_reader():
    assert trimmed(even_rows('a;b\n"1;5";\n', ";")) == [["a", "b"], ["1;5", ""]]
