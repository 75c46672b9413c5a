"""A choropleth of zones. Its shapes stay in the browser, which fetches them from `geometry`."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from app.dashboard.figures import base
from app.dashboard.figures.base import Figure, Trace
from app.dashboard.figures.map_names import names
from app.labels import INK, LEFT_OUT
from app.language import Translator
from ghat_engine.study.store.layers import ZoneMap

_ELSEWHERE = "#f1f3f4"
_MOST_NAMES = 80
_ROOM, _ROOM_FOR_NAMES = 0.03, 0.08  # Around the zones, as a share of their extent.


class Shade(NamedTuple):
    place: str
    group: int | None  # Its position in the legend. None is grey.
    text: str  # Its value, or why it has none.


def _layer(
    geometry: str, ids: Sequence[object], groups: Sequence[int], colours: Sequence[str]
) -> Trace:
    scale = [[(n + end) / len(colours), c] for n, c in enumerate(colours) for end in (0, 1)]
    return {
        "type": "choropleth",
        "geojson": geometry,
        "locations": list(map(str, ids)),
        "z": list(groups),
        **{"zmin": -0.5, "zmax": len(colours) - 0.5, "colorscale": scale, "showscale": False},
        "marker": {"line": {"color": "white", "width": 0.6}},
    }


def _dots(shapes: ZoneMap, shades: Sequence[Shade], colours: Sequence[str]) -> Trace:
    """All of one size on the screen, so that none can be read as an area."""
    places = [each.place for each in shades]
    marker = {
        "color": [LEFT_OUT if each.group is None else colours[each.group] for each in shades],
        "size": 15 if len(shades) <= 40 else 10,
        "line": {"color": INK, "width": 0.8},
    }
    return {
        "type": "scattergeo",
        "mode": "markers",
        "lon": [shapes.dots[place][0] for place in places],
        "lat": [shapes.dots[place][1] for place in places],
        "marker": marker,
        "customdata": places,
        **base.hover(places, (each.text for each in shades)),
    }


def _outline(shapes: ZoneMap, geometry: str, place: str) -> Trace:
    marker = {"line": {"color": INK, "width": 3}}
    if place in shapes.rows:
        shape = _layer(geometry, [shapes.rows[place]], [0], ["rgba(0,0,0,0)"])
        return shape | {"marker": marker, "hoverinfo": "skip"}
    lon, lat = shapes.dots[place]
    ring = marker | {"size": 26, "color": "rgba(0,0,0,0)"}
    return {"type": "scattergeo", "lon": [lon], "lat": [lat], "marker": ring, "hoverinfo": "skip"}


def _around(t: Translator, shapes: ZoneMap, geometry: str, rows: frozenset[int]) -> list[Trace]:
    """The zones that are not shaded, and the provinces' borders."""
    others = sorted(set(range(len(shapes.names))) - rows)
    studied, outside = set(shapes.rows.values()), t("Not in this study")
    reasons = ("" if row in studied else outside for row in others)
    rest = _layer(geometry, others, [0] * len(others), [_ELSEWHERE])
    rest |= base.hover((shapes.names[row] for row in others), reasons)
    if shapes.is_outline:
        rest["hoverinfo"] = "skip"

    provinces = [f"p{n}" for n in range(shapes.provinces)]
    borders = _layer(geometry, provinces, [0] * len(provinces), ["rgba(0,0,0,0)"])
    borders |= {"marker": {"line": {"color": "#8d99a3", "width": 0.7}}, "hoverinfo": "skip"}
    return [rest, borders]


def choropleth(
    t: Translator,
    shapes: ZoneMap,
    geometry: str,
    shades: Sequence[Shade],
    key: Sequence[tuple[str, str]],
    close_up: bool,
    found: str | None,
    remember: Callable[[object, Callable[[], Any]], Any],
) -> Figure:
    """`key` has each group's label and colour. A close-up frames and names the shaded zones.

    The place that was `found` is outlined and named. `remember` keeps what depends only on the
    shapes and on which of them are shaded.
    """
    located = [each for each in shades if each.place in shapes.rows]
    places, groups, texts = zip(*located, strict=True) if located else ((), (), ())
    rows = list(map(shapes.rows.__getitem__, places))
    numbers = [len(key) if group is None else group for group in groups]
    zones = _layer(geometry, rows, numbers, [*(colour for _, colour in key), LEFT_OUT])
    zones |= base.hover(places, texts) | {"customdata": list(places)}

    shaded = frozenset(rows)
    rest, borders = remember(
        ("around", t, geometry, shaded), lambda: _around(t, shapes, geometry, shaded)
    )

    legend = [(label, colour, "box") for label, colour in key]
    dotted = [each for each in shades if each.place in shapes.dots] if shapes.dots else []
    if None in groups or any(each.group is None for each in dotted):
        legend.append((t("Left out"), LEFT_OUT, "box"))
    traces = [rest, zones, borders]
    # Dots alone have no extent to frame, and need the whole map around them to be placed.
    bounds = shapes.bounds[rows] if close_up and rows else shapes.bounds
    if dotted:
        traces.append(_dots(shapes, dotted, [colour for _, colour in key]))
        bounds = np.vstack([bounds, *(shapes.dots[each.place] * 2 for each in dotted)])
    named = [*places, *(each.place for each in dotted)]
    named = named if close_up and len(named) <= _MOST_NAMES else []
    geo = _frame(bounds, _ROOM_FOR_NAMES if named else _ROOM)
    if found:
        traces.append(_outline(shapes, geometry, found))
        named = [found, *(place for place in named if place != found)]
    traces += (
        remember(("names", str(geo), *named), lambda: names(shapes, named, geo)) if named else []
    )
    margin = dict.fromkeys("lrtb", 0)
    return base.figure(traces, legend, height=620, geo=geo, margin=margin)


def _frame(bounds: Any, sides: float) -> dict[str, Any]:
    (west, south), (east, north) = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    size = max(east - west, north - south)
    return {
        "visible": False,  # Plotly would fetch its base map from the internet.
        "projection": {"type": "mercator", "rotation": {"lon": (west + east) / 2}},
        "center": {"lon": (west + east) / 2, "lat": (south + north) / 2},
        "lonaxis": {"range": [west - sides * size, east + sides * size]},
        "lataxis": {"range": [south - _ROOM * size, north + _ROOM * size]},
    }
