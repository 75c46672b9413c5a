"""A grid, as the address asks for it. `grids.js` writes the reader's changes back to the address.

A cell holds what is shown, its rank in its column and its number, so text in any language sorts
and filters as the value that it stands for.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import dash_ag_grid as dag
import pandas as pd

from app.dashboard import blocks
from app.dashboard.controls import Node
from app.dashboard.elements import dmc, html
from app.dashboard.grids.words import WORDS
from app.dashboard.view import View
from ghat_engine.inputs.names import words

LONG = 20  # A table with no more rows than this is read at a glance, and stays plain.
_FILTERS = {
    "text": ["contains", "notContains"],
    "number": ["greaterThanOrEqual", "lessThanOrEqual", "inRange", "equals"],
}


class GridColumn(NamedTuple):
    name: str
    title: str
    cells: Sequence[Node]
    values: pd.Series  # By which it sorts.
    scale: float | None = None  # From a value to the number that is shown. None for text.
    largest_first: bool = False
    options: Mapping[str, Any] = {}  # AG Grid's own.


def call(code: str) -> dict[str, str]:
    """Of one of the assets' `dashAgGridFunctions`. Never put users' text in it."""
    return {"function": code}


def text_of(node: Node) -> str:
    if isinstance(node, list | tuple):
        return " ".join(filter(None, map(text_of, node)))
    return text_of(node.children) if hasattr(node, "children") else str(node or "")


def sort_key(values: pd.Series) -> pd.Series:
    """Names sort whatever their case and accents."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.codes
    if pd.api.types.is_string_dtype(values):
        return values.map(lambda text: " ".join(words(text)), na_action="ignore")
    return values


def _cells(column: GridColumn) -> list[dict[str, Any]]:
    def known(values: Iterable[Any], scale: float) -> list[float | None]:
        finite = (x if pd.notna(x) and math.isfinite(x) else None for x in values)
        return [x if x is None else float(f"{x * scale:.12g}") for x in finite]

    ranks = known(sort_key(column.values).rank(method="dense"), 1)
    numbers = known(column.values, column.scale) if column.scale else [None] * len(ranks)
    parts = zip(column.cells, ranks, numbers, strict=True)
    return [{"shown": shown, "rank": rank, "number": number} for shown, rank, number in parts]


def _filter(column: GridColumn, asked: str) -> dict[str, Any] | None:
    """From "contains:bo" or "inRange:1:5". Anything else filters nothing."""
    kind, (test, _, value) = "number" if column.scale else "text", asked.partition(":")
    if test not in _FILTERS[kind] or not value:
        return None
    model = {"filterType": kind, "type": test}
    if kind == "text":
        return model | {"filter": value}
    with suppress(ValueError):
        ends = [float(each) for each in value.split(":")]
        if all(map(math.isfinite, ends)) and len(ends) == 1 + (test == "inRange"):
            return model | dict(zip(("filter", "filterTo"), ends, strict=False))
    return None


def _definition(n: int, column: GridColumn, sort: str | None) -> dict[str, Any]:
    kind = "number" if column.scale else "text"
    filtering = {
        "filterOptions": _FILTERS[kind],
        "maxNumConditions": 1,
        "buttons": ["reset"],
        "inRangeInclusive": True,
    }
    if column.scale:
        filtering |= {
            "allowedCharPattern": r"\d\-\.,\sMk",
            "numberParser": call("typedNumber(params)"),
            "numberFormatter": call("writtenNumber(params)"),
        }
        look = {"type": "rightAligned", "minWidth": 125, "flex": 2}
    else:
        filtering["textFormatter"] = call("folded(params)")
        look = {"minWidth": 200 if n else 130, "flex": 4 if n else 3}
    return {
        "colId": column.name,
        "headerName": column.title,
        "context": {"position": n},
        "comparator": call(f"byRank({n})"),
        "sort": sort,
        "sortingOrder": ["desc", "asc"] if column.largest_first else ["asc", "desc"],
        "filter": f"ag{kind.title()}ColumnFilter",
        "filterParams": filtering,
        "filterValueGetter": call("cellNumber(params)" if column.scale else "cellText(params)"),
        **look,
        **column.options,
    }


def order_in(
    view: View, prefix: str, largest_first: Mapping[str, bool], first: str
) -> tuple[str, bool]:
    """The column that the address sorts by, and whether it rises."""
    by = view.params.get(f"{prefix}sort", "")
    by = by if by in largest_first else first
    return by, largest_first.get(by, False) == (view.params.get(f"{prefix}flip") == "yes")


def grid(
    view: View,
    name: str,
    title: str,
    columns: Sequence[GridColumn],
    first: str = "",
    *,
    prefix: str | None = None,
    editing: Mapping[str, Any] | None = None,
) -> Node:
    """Sorted by `first` unless the address says otherwise, in parameters that begin with `prefix`.

    With `editing`, which `grid_edits.js` reads, cells can be typed in and pasted over.
    """
    t, prefix = view.t, f"{name}." if prefix is None else prefix
    by, rising = order_in(view, prefix, {x.name: x.largest_first for x in columns}, first)
    search = view.params.get(f"{prefix}search", "")
    filters = {x.name: _filter(x, view.params.get(f"{prefix}filter.{x.name}", "")) for x in columns}
    rows = [{"cells": cells} for cells in zip(*map(_cells, columns), strict=True)]
    count = t("Rows shown: {shown} of {count:,}.", shown="#", count=len(rows))
    table = dag.AgGrid(
        id=f"grid-{name}",
        rowData=rows,
        columnDefs=[
            _definition(n, x, ("asc" if rising else "desc") if x.name == by else None)
            for n, x in enumerate(columns)
        ],
        defaultColDef={
            "valueGetter": call("cellText(params)"),
            "getQuickFilterText": call("folded(cellText(params))"),
            "cellRenderer": "Cell",
            "cellDataType": False,
            **dict.fromkeys(("wrapHeaderText", "autoHeaderHeight", "suppressMovable"), True),
            **dict.fromkeys(("wrapText", "autoHeight"), editing is None),
        },
        filterModel={name: model for name, model in filters.items() if model},
        dashGridOptions={
            "context": {"name": name, "prefix": prefix, "title": title, "count": count}
            | {"editing": editing},
            "localeText": {key: t(text) for key, text in WORDS.items()},
            "quickFilterText": search,
            "quickFilterParser": call("searchedWords(params)"),
            "postSortRows": call("rowsShown(params)"),
            # Arrows move within the grid. Tab leaves it, and does not visit a thousand cells.
            "tabToNextCell": call("tabbedTo(params)"),
            "tabToNextHeader": call("false"),
            "rowHeight": 36,
            "animateRows": False,
            "readOnlyEdit": True,
            "enableCellTextSelection": editing is None,
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "suppressMultiSort": True,
            "suppressColumnVirtualisation": True,
            "suppressScrollOnNewData": True,
            "ensureDomOrder": True,
        },
        eventListeners={
            "sortChanged": ["remember(params)"],
            "filterChanged": ["remember(params)"],
            "bodyScroll": ["shadeEdge(params)"],
            "gridSizeChanged": ["shadeEdge(params)"],
            "cellEditRequest": ["cellTyped(params)"],
        },
        className="grid",
        style={"height": f"min({130 + 36 * min(len(rows), 13)}px, 80vh)"},
    )
    field = dmc.TextInput(
        name=f"{prefix}search",
        value=search,
        label=t("Search the table"),
        debounce=True,
        className="control grid-search",
    )
    status = html.P(id=f"count-{name}", className="note", role="status")
    return html.Div([html.Div([field, status], className="toolbar"), table], className="long")


def long_table(
    view: View,
    name: str,
    title: str,
    head: Sequence[str],
    body: Sequence[Sequence[Node]],
    text_columns: int = 1,
    numbers: Mapping[int, pd.Series] | None = None,
) -> Node:
    """As `blocks.grid`, but a grid if it is long. `numbers` has numeric columns, by position."""
    if len(body) <= LONG:
        return blocks.grid(head, body, text_columns)
    columns = [
        GridColumn(str(n + 1), heading, cells, numbers[n], 1, True)
        if numbers and n in numbers
        else GridColumn(str(n + 1), heading, cells, pd.Series(map(text_of, cells)))
        for n, (heading, cells) in enumerate(zip(head, zip(*body, strict=True), strict=True))
    ]
    return grid(view, name, title, columns)
