"""Every place's planning figures in one grid, which takes typing and pasting from a spreadsheet."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from app import labels
from app.context import tell
from app.dashboard import blocks
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.grids.grid import GridColumn, call, grid
from app.dashboard.pages.data.planning import DATES, FIELDS, why_locked
from app.dashboard.view import View
from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.names import plain_key
from ghat_engine.planning.catalogue import standard_names
from ghat_engine.study.importing.planning_cells import DECIMALS, read_cells
from ghat_engine.study.importing.planning_figures import KINDS, edit_planning
from ghat_engine.study.store.studies import writable_folder

_CELLS = TypeAdapter(dict[str, dict[str, str]])


def _titles(view: View) -> dict[str, str]:
    t = view.t
    titles = {name: t(field.label) for name, field in FIELDS.items()}
    titles |= {name: t(label) for name, (label, _) in DATES.items()}
    return titles | {"status_quo": t("Status quo")}


def _strategies(view: View) -> dict[str, str]:
    names = dict.fromkeys(x for site in view.study.sites.values() for x in standard_names(site))
    return {labels.strategy_name(view.t, name): name for name in names}


def _cell(view: View, name: str, row: Mapping[str, Any]) -> Node:
    t, value, kind = view.t, row[name], KINDS[name]
    if pd.isna(value):
        return ""
    if kind == "text":
        text = labels.strategy_name(t, value) if name == "status_quo" else value
    elif name in DATES:
        text = t("{time:g}", time=round(float(value), DECIMALS[kind]))
    else:
        text = t.number(round(float(value), DECIMALS[kind]) * (100 if kind == "share" else 1), 12)
        text += t.percent(0).removeprefix("0") * (kind == "share")
    if name in row["edited"].split():
        return html.Strong(text)
    return html.Em(text) if name in row["assumed"].split() else text


def _columns(view: View, rows: pd.DataFrame, editable: bool) -> list[GridColumn]:
    places = [dcc.Link(x, href=view.link("/zone", place=x)) for x in rows["place"]]
    pinned = {"pinned": "left", "width": 140, "flex": None}
    columns = [GridColumn("place", view.t("Health zone"), places, rows["place"], options=pinned)]
    records = rows.to_dict("records")
    for name, title in _titles(view).items():
        options: dict[str, Any] = {
            "editable": editable,
            "minWidth": 270 if name == "status_quo" else 140,
            "cellClassRules": {"unsaved": "isUnsaved(params)", "figure-cell": "true"},
            "getQuickFilterText": call("''"),  # The search is for zones.
        }
        if name == "status_quo":
            choices = {"values": list(_strategies(view))}
            options |= {"cellEditor": "agSelectCellEditor", "cellEditorParams": choices}
        scale = {"text": None, "share": 100}.get(KINDS[name], 1)
        cells = [_cell(view, name, row) for row in records]
        columns.append(GridColumn(name, title, cells, rows[name], scale, bool(scale), options))
    return columns


def all_zones(view: View) -> Node:
    t, locked = view.t, why_locked(view)
    view.sites = view.study.select()
    rows = view.study.until_changed("planning", lambda: view.table("planning"))
    title = t("Planning figures of all zones")
    how = t(
        "Type in a cell, or paste a block from a spreadsheet. A block that starts with the zones' "
        "names, pasted in the first column, is matched by name. A blank changes nothing, and - "
        "takes back a figure of your own."
    )
    editing = {
        "study": view.study.name,
        "unsaved": t("Cells not yet saved: {count}.", count="#"),
        "tooLarge": t("Nothing was pasted: the block runs past the table's last row or column."),
        "oddRows": t("Nothing was pasted. Unknown or repeated zones: {names}.", names="#"),
        "oddColumns": t("Nothing was pasted. Unknown or repeated columns: {names}.", names="#"),
    }
    buttons = [
        html.Button(t("Save the table"), name="save-cells", className="button primary save-cells"),
        html.Button(t("Discard the changes"), className="button discard-cells"),
        html.P(id="grid-edits", role="status"),
    ]
    columns = _columns(view, rows, not locked)
    shown = [
        grid(view, "planning", title, columns, "place", editing=None if locked else editing),
        None if locked else html.Div(buttons, className="toolbar grid-buttons"),
    ]
    note = f"{locked or how} {t('Edited figures are in bold, and assumed ones in italics.')}"
    return blocks.table(view, "planning", title, note, rows, shown)


def save(view: View, sent: str) -> str:
    """All the cells as one change, or none of them."""
    writable_folder(view.study.name)
    titles = _titles(view)
    try:
        cells = _CELLS.validate_json(sent)
    except ValidationError:
        cells = None
    if cells is None or any(
        place not in view.study.sites or row.keys() - titles.keys() for place, row in cells.items()
    ):
        raise InputError(Message("This page is out of date. Reload it."))
    strategies = {plain_key(label): name for label, name in _strategies(view).items()}
    for row in cells.values():
        if usual := row.get("status_quo"):
            row["status_quo"] = strategies.get(plain_key(usual), usual)
    try:
        edits = read_cells(view.study, cells, titles, view.t.separators[0])
    except InputError as error:
        refusal = Message("Nothing was saved. Correct these cells, and save again.")
        raise InputError(refusal, *error.problems) from None
    if edits:
        edit_planning(view.study.name, edits)
        saved = Message(
            "Figures changed: {figures:,}. Zones: {zones:,}. This can be undone under History.",
            figures=sum(map(len, edits.values())),
            zones=len(edits),
        )
    tell(saved if edits else Message("No cell differs from the figures in use."))
    return view.link()


ACTIONS = {"save-cells": save}
