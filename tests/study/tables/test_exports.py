import io

import numpy as np
import pandas as pd
from openpyxl import load_workbook

from ghat_engine.study.tables.exports import to_csv, to_xlsx

TABLE = pd.DataFrame(
    {"place": ["=1+1", "@x", "Boto", "#N/A"], "change": np.float32([-0.1, 2, 3, 4])}
)


def test_no_name_becomes_a_formula_in_csv_and_numbers_stay_numbers():
    assert to_csv(TABLE).splitlines()[1:4] == ["'=1+1,-0.1", "'@x,2.0", "Boto,3.0"]


def test_no_name_becomes_a_formula_in_a_workbook():
    book = load_workbook(io.BytesIO(to_xlsx(TABLE, {"study": "=A1"})))
    names = [row[0] for row in book["table"].iter_rows(min_row=2)]
    assert [cell.value for cell in names] == TABLE["place"].tolist()
    assert {cell.data_type for cell in [*names, book["about"]["B2"]]} == {"s"}
    assert book["table"]["B2"].value == -0.1
