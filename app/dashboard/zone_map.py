"""The map of a study's zones, and the sortable ranking that goes with it or stands in for it."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np
import pandas as pd

from app.dashboard import blocks, controls
from app.dashboard.cautions import zone_marks
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.figures.map import Shade, choropleth
from app.dashboard.grids.grid import LONG, GridColumn, grid, order_in, sort_key
from app.dashboard.view import View
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import words
from ghat_engine.study.store.layers import SCHEMATIC, ZoneMap, outside_warning, zone_map
from ghat_engine.study.tables.catalogue import why_missing
from ghat_engine.study.tables.columns import Rows, taken

_FIRST_ROWS = 10


class Column(NamedTuple):
    title: str
    shown: Callable[[Any], Node]
    largest_first: bool = True


def _placed(view: View, shapes: ZoneMap) -> tuple[dict[str, Site], list[str]]:
    """The places that are on the map, and those outside it."""
    sites = {site.place.name: site for site in view.sites}
    placed = {name: site for name, site in sites.items() if shapes.shows(name)}
    return placed, [name for name in sites if name in shapes.astray]


def _why_grey(view: View, site: Site, needs: str) -> str:
    label, study = ("why grey", site.place.name, needs, view.t), view.study
    return study.read_once(label, lambda: view.t(why_missing(study, site, needs)))


def map_card(
    view: View,
    title: str,
    note: str,
    key: Sequence[tuple[str, str]],
    shades: Sequence[Shade],
    rows: Rows,
    needs: str = "outcomes",
) -> Node:
    """None if no place has a location. A place with no shade is grey, for want of `needs`."""
    t, shapes, shaded = view.t, zone_map(view.study), {each.place for each in shades}
    placed, astray = view.study.of_places("placed", view.sites, partial(_placed, view, shapes))
    if not placed and not astray:
        return None
    rest = [
        Shade(name, None, _why_grey(view, site, needs))
        for name, site in placed.items()
        if name not in shaded
    ]
    marks = zone_marks(view, rows)
    shades = [
        Shade(x.place, x.group, f"{x.text} ({marks[x.place]})") if x.place in marks else x
        for x in shades
    ]
    if shapes.key == SCHEMATIC:
        note += " " + t("The map is schematic: these are not official boundaries.")
    if not placed.keys().isdisjoint(shapes.dots):
        note += " " + t("A dot marks a zone's position, and not its extent.")
    if shapes.is_outline:
        note += " " + t("The outline is from Natural Earth, and is not an official boundary.")
    if astray:
        note += " " + t(outside_warning(astray))
    if unplaced := len(view.sites) - len(placed) - len(astray):
        note += " " + t(
            "Zones with no location, listed only in the table: {count}.", count=unplaced
        )
    geometry = view.located(f"/geometry/{shapes.key}.json?{urlencode({'study': view.study_name})}")
    close_up = len(view.sites) < len(view.study.sites) or len(placed) < len(shapes.names) / 10
    found = view.params.get("find", "")
    text = {x.place: x.text for x in (*shades, *rest)}.get(found) if found else None
    figure = choropleth(
        t,
        shapes,
        geometry,
        [*shades, *rest],
        key,
        close_up,
        found if text is not None and shapes.shows(found) else None,
        view.study.remember,
    )
    search = None if view.path == "/brief" else _search(view, text, shapes)
    above = html.Div([search, blocks.legend(figure["key"])])
    return blocks.chart(view, "map", title, note, rows, figure, kind="wide map", key=above)


def _search(view: View, text: str | None, shapes: ZoneMap) -> Node:
    """`text` is what the map says of the place that was asked for."""
    t, names = (
        view.t,
        view.study.of_places(
            "names", view.sites, lambda: sorted((site.place.name for site in view.sites), key=words)
        ),
    )
    found = view.params.get("find") if view.params.get("find") in names else None
    field = controls.select(
        view,
        "find",
        t("Find a zone"),
        {name: name for name in names},
        found,
        searchable=True,
        selectFirstOptionOnChange=True,
        clearable=True,
        clearButtonProps={"aria-label": t("Clear the search")},
    )
    said: list[Node] = []
    if found:
        link = dcc.Link(t("Open {place}", place=found), href=view.link("/zone", place=found))
        text = text if shapes.shows(found) else t("It is not on the map.")
        said = [html.Strong(link), f" · {text}" if text else ""]
    answer = html.P(said, className="found", role="status")
    return html.Div([field, answer], className="toolbar zone-search")


def marked_zone(name: Node, mark: str | None) -> Node:
    return [name, html.Small(mark, className="doubt")] if mark else name


def _in_grid(view: View, name: str, column: Column, values: pd.Series) -> GridColumn:
    """A filter takes numbers as they are shown: as percentages, or in the study's currency."""
    cells, scale = list(map(column.shown, values)), None
    if pd.api.types.is_numeric_dtype(values) and all(isinstance(x, str) for x in cells):
        scale = 100.0 if any(x.endswith("%") for x in cells) else 1.0
        scale = view.t.currency.per_dollar if column.shown == view.t.money else scale
    return GridColumn(name, column.title, cells, values, scale, column.largest_first)


def _sorted(rows: Rows, by: str, rising: bool) -> Rows:
    """Unknown values come last, and ties keep their order."""
    if not isinstance(rows, dict):
        return rows.sort_values(by, ascending=rising, kind="stable", key=sort_key)
    if (values := rows[by]).dtype == object:
        values = np.unique([" ".join(words(each)) for each in values], return_inverse=True)[1]
    return taken(rows, np.argsort(values if rising else -values, kind="stable"))


def ranking(view: View, rows: Rows, columns: Mapping[str, Column], first: str, note: str) -> Node:
    """A grid if it is long. The first page, which must be light, shows its top until asked."""
    t, marks, title = view.t, zone_marks(view, rows), view.t("Zones, ranked")

    def zone(name: str) -> Node:
        return marked_zone(dcc.Link(name, href=view.link("/zone", place=name)), marks.get(name))

    columns = {"place": Column(t("Health zone"), zone, False), **columns}
    by, rising = order_in(view, "", {name: x.largest_first for name, x in columns.items()}, first)
    if view.on_screen and isinstance(rows, dict):
        rows = {name: rows[name] for name in columns}
    ordered, count = _sorted(rows, by, rising), len(rows["place"])
    is_long = count > LONG
    narrowed = any(x and name.startswith(("search", "filter.")) for name, x in view.params.items())
    if narrowed or (is_long and (view.path != "/" or view.params.get("rows") == "all")):
        parts = [
            _in_grid(view, name, column, pd.Series(rows[name])) for name, column in columns.items()
        ]
        shown = grid(view, "zones", title, parts, first, prefix="")
        return blocks.table(view, "zones", title, note, ordered, shown)
    flipped = view.params.get("flip") == "yes"
    head = [
        dcc.Link(
            column.title + ((" ↑" if rising else " ↓") if name == by else ""),
            href=view.link(sort=name, flip="yes" if name == by and not flipped else None),
        )
        for name, column in columns.items()
    ]
    top = _FIRST_ROWS if is_long else count
    cells = (map(column.shown, ordered[name].tolist()[:top]) for name, column in columns.items())
    body = zip(*cells, strict=True)
    more = t("Search and filter all {count} zones", count=count)
    link = dcc.Link(more, href=view.link(rows="all")) if is_long else None
    shown = [blocks.grid(head, body, 2), html.P(link, className="more")]
    return blocks.table(view, "zones", title, note, ordered, shown)
