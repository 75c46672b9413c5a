"""Tables as files. Text stays text: no name can become a spreadsheet formula."""

import io
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

_FORMULA_START = r"^(?=[=+\-@\t\r])(?!-$)"
_MOST_SHEET_ROWS = 1_048_575


def to_csv(table: pd.DataFrame, header: bool = True) -> str:
    text = table.select_dtypes(["str", "object"])
    safe = {
        name: column.astype(object).replace(_FORMULA_START, "'", regex=True)
        for name, column in text.items()
        if any(isinstance(cell, str) and cell[:1] in "=+-@\t\r" for cell in column.unique())
    }
    return table.assign(**safe).to_csv(index=False, header=header, lineterminator="\n")


def _in_double_precision(table: pd.DataFrame) -> pd.DataFrame:
    """Through text, so that a single-precision 0.1 does not turn into 0.10000000149."""
    single = table.select_dtypes("float32").astype(str).astype(float)
    return table.assign(**dict(single.items()))


def to_records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows as JSON can hold them, with None for what is unknown."""
    table = _in_double_precision(table).replace([math.inf, -math.inf], math.nan)
    return table.astype(object).where(table.notna(), None).to_dict("records")


def to_xlsx(table: pd.DataFrame, about: Mapping[str, object]) -> bytes:
    """The table, and a second sheet that records how it was made."""
    record = pd.DataFrame({"setting": list(about), "value": list(map(str, about.values()))})
    table = _in_double_precision(table)
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        for part, first in enumerate(range(0, max(len(table), 1), _MOST_SHEET_ROWS), 1):
            rows = table.iloc[first : first + _MOST_SHEET_ROWS]
            name = "table" if part == 1 else f"table {part}"
            rows.to_excel(writer, sheet_name=name, index=False, freeze_panes=(1, 0))
        record.to_excel(writer, sheet_name="about", index=False)
        for sheet in writer.book:
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                if cell.data_type in "fe":
                    cell.data_type = "s"
    return file.getvalue()
