"""The look that all figures share.

A figure is Plotly's plain dictionary, which is many times quicker to build than its checked
objects, and the entries of its legend under `key`.
"""

import html
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import starmap
from typing import Any

from app.labels import ACCENT, GRID, INK, MUTED

Figure = dict[str, Any]
Trace = dict[str, Any]

_FONT = {"family": "'Source Sans 3', Helvetica, Arial, sans-serif", "size": 13, "color": MUTED}


def plain(text: str) -> str:
    """Text that Plotly will not read as markup."""
    return html.escape(text, quote=False)


def values(column: Iterable[float]) -> list[float | None]:
    """To six digits, which is finer than a screen. Unknown values leave gaps."""
    return [float(f"{x:.6g}") if math.isfinite(x) else None for x in column]


@lru_cache(maxsize=8192)
def _label(*lines: str) -> str:
    return "<br>".join(map(plain, filter(None, lines))).replace("\n", "<br>")


def hover(*lines: Iterable[str]) -> Trace:
    """A label for each point, with a line from each argument."""
    return {"hovertext": list(starmap(_label, zip(*lines, strict=False))), "hoverinfo": "text"}


def see_through(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str = "", /, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": plain(title), "standoff": 8 if title else 0, "font": {"size": 13}},
        "automargin": True,
        "fixedrange": True,
        "gridcolor": GRID,
        "zerolinecolor": "#b9c2ca",
        "separatethousands": True,
        "exponentformat": "none",
        **more,
    }


def year_axis(**more: Any) -> dict[str, Any]:
    plain_years = {"tickformat": "d", "showgrid": False, "zeroline": False, "tickangle": 0}
    return axis(**plain_years, ticks="outside", tickcolor=GRID, **more)


def amount_axis(title: str = "", /, **more: Any) -> dict[str, Any]:
    return axis(title, rangemode="tozero", ticklabelstandoff=6, **more)


def share_axis(title: str = "") -> dict[str, Any]:
    return amount_axis(title, tickformat=".0%", range=[-0.02, 1.03])


def figure(
    traces: Sequence[Trace],
    key: Sequence[tuple[str, str, str]] = (),
    height: int = 300,
    **layout: Any,
) -> Figure:
    shared = {
        "height": height,
        "font": _FONT,
        "margin": {"l": 8, "r": 14, "t": 10, "b": 8},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "showlegend": False,
        "dragmode": False,
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": "white",
            "bordercolor": "#b9c2ca",
            "align": "left",
            "font": _FONT | {"color": INK},
        },
        "xaxis": year_axis(),
        "yaxis": amount_axis(),
    }
    return {"data": list(traces), "layout": shared | layout, "key": list(key)}


def band(x: Sequence[Any], low: Iterable[float], high: Iterable[float], colour: str) -> Trace:
    return {
        "type": "scatter",
        "mode": "none",
        "x": [*x, *reversed(x)],
        "y": [*values(high), *reversed(values(low))],
        "fill": "toself",
        "fillcolor": see_through(colour, 0.16),
        "hoverinfo": "skip",
    }


def line(x: Sequence[Any], y: Iterable[float], colour: str, dash: str = "solid") -> Trace:
    style = {"color": colour, "width": 2.4, "dash": dash}
    return {"type": "scatter", "mode": "lines", "x": list(x), "y": values(y), "line": style}


def rule(x: float, text: str) -> dict[str, Any]:
    """A labelled upright line, as a shape."""
    return {
        "type": "line",
        **{"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"},
        "line": {"color": MUTED, "width": 1, "dash": "dot"},
        "label": {
            "text": f" {plain(text)}",
            **{"textposition": "start", "textangle": 0, "xanchor": "left", "yanchor": "bottom"},
            "padding": 6,
            "font": {"size": 12},
        },
    }


def marked_simulated(layout: dict[str, Any], text: str) -> dict[str, Any]:
    """The mark is part of the figure, so it stays on a screenshot or an export."""
    mark = {
        "text": text,
        **{
            "xref": "paper",
            "yref": "paper",
            "x": 1,
            "y": 1,
            "xanchor": "right",
            "yanchor": "bottom",
        },
        "showarrow": False,
        "font": {"size": 11, "color": ACCENT, "weight": 600},
    }
    margin = layout["margin"] | {"t": max(layout["margin"]["t"], 22)}
    return layout | {"annotations": [*layout.get("annotations", ()), mark], "margin": margin}
