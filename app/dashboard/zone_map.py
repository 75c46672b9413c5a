"""The map of a study's zones, and the sortable ranking that goes with it or stands in for it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode

import pandas as pd
from dash import dcc, html

from app.dashboard import blocks
from app.dashboard.cautions import zone_marks
from app.dashboard.controls import Node
from app.dashboard.figures.map import Shade, choropleth
from app.dashboard.view import View
from app.labels import NO_CASE
from ghat_engine.study.store.layers import SCHEMATIC, outside_warning, zone_map
from ghat_engine.study.tables.catalogue import why_missing
from ghat_engine.study.tables.doubts import has_no_local_case

_FIRST_ROWS = 10


class Column(NamedTuple):
    title: str
    shown: Callable[[Any], Node]
    largest_first: bool = True


def map_card(
    view: View,
    title: str,
    note: str,
    key: Sequence[tuple[str, str]],
    shades: Sequence[Shade],
    rows: pd.DataFrame,
    needs: str = "outcomes",
) -> Node:
    """None if no place has a location. A place with no shade is grey, for want of `needs`."""
    t, shapes, shaded = view.t, zone_map(view.study), {each.place for each in shades}
    placed = [site for site in view.sites if shapes.shows(site.place.name)]
    astray = [site.place.name for site in view.sites if site.place.name in shapes.astray]
    if not placed and not astray:
        return None
    free = {site.place.name: len(key) for site in placed if has_no_local_case(site)}
    key = [*key, (t("No local case reported"), NO_CASE)] if free.keys() - shaded else key
    rest = [
        Shade(site.place.name, free.get(site.place.name), t(why_missing(view.study, site, needs)))
        for site in placed
        if site.place.name not in shaded
    ]
    marks = zone_marks(view, rows)
    shades = [
        x._replace(text=f"{x.text} ({marks[x.place]})") if x.place in marks else x for x in shades
    ]
    if shapes.key == SCHEMATIC:
        note += " " + t("The map is schematic: these are not official boundaries.")
    if any(site.place.name in shapes.dots for site in placed):
        note += " " + t("A dot marks a zone's position, and not its extent.")
    if shapes.is_outline:
        note += " " + t("The outline is from Natural Earth, and is not an official boundary.")
    if astray:
        note += " " + t(outside_warning(astray))
    if unplaced := len(view.sites) - len(placed) - len(astray):
        note += " " + t(
            "Zones with no location, listed only in the table: {count}.", count=unplaced
        )
    geometry = f"/geometry/{shapes.key}.json?{urlencode({'study': view.study_name})}"
    close_up = len(view.sites) < len(view.study.sites) or len(placed) < len(shapes.names) / 10
    figure = choropleth(t, shapes, geometry, [*shades, *rest], key, close_up)
    return blocks.chart(view, "map", title, note, rows, figure, kind="wide map")


def marked_zone(name: Node, mark: str | None) -> Node:
    return [name, html.Small(mark, className="doubt")] if mark else name


def ranking(
    view: View, rows: pd.DataFrame, columns: Mapping[str, Column], first: str, note: str
) -> Node:
    t, marks = view.t, zone_marks(view, rows)

    def zone(name: str) -> Node:
        return marked_zone(dcc.Link(name, href=view.link("/zone", place=name)), marks.get(name))

    columns = {"place": Column(t("Health zone"), zone, False), **columns}
    by, flipped = view.choice("sort", columns, first), view.params.get("flip") == "yes"
    rising = columns[by].largest_first == flipped
    whole = view.params.get("rows") == "all" or len(rows) <= 2 * _FIRST_ROWS
    ordered = rows.sort_values(by, ascending=rising, kind="stable")
    head = [
        dcc.Link(
            column.title + ((" ↑" if rising else " ↓") if name == by else ""),
            href=view.link(sort=name, flip="yes" if name == by and not flipped else None),
        )
        for name, column in columns.items()
    ]
    cells = ordered if whole else ordered.head(_FIRST_ROWS)
    body = zip(*(map(column.shown, cells[name]) for name, column in columns.items()), strict=True)
    more = dcc.Link(t("Show all {count} zones", count=len(rows)), href=view.link(rows="all"))
    shown = [blocks.grid(head, body, 2), html.P(None if whole else more, className="more")]
    return blocks.table(view, "zones", t("Zones, ranked"), note, ordered, shown)
