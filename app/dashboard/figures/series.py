"""Named lines, for whatever is not a strategy."""

from collections.abc import Callable, Mapping
from itertools import repeat
from typing import Any, NamedTuple

import pandas as pd

from app.dashboard.figures import base
from app.dashboard.figures.base import Figure

COLOURS = ("#0068a6", "#e69f00", "#009e73", "#cc79a7", "#c75400", "#56b4e9", "#5e2a6b", "#77660f")


class Style(NamedTuple):
    name: str
    colour: str
    dashed: bool = False


def lines(
    rows: pd.DataFrame,
    columns: tuple[str, str, str],
    styles: Mapping[Any, Style],
    shown: Callable[[float], str],
    x_shown: Callable[[float], str] = str,
    **layout: Any,
) -> Figure:
    """`columns` are those of the series, of x and of y. Series without a style are left out."""
    by, x, y = columns
    traces, key = [], []
    for label, (name, colour, dashed) in styles.items():
        if len(own := rows[rows[by] == label]):
            line = base.line(own[x].tolist(), own[y], colour, "7px,3px" if dashed else "solid")
            traces.append(line | base.hover(repeat(name), map(x_shown, own[x]), map(shown, own[y])))
            key.append((name, colour, "dashed" if dashed else "line"))
    return base.figure(traces, key, **layout)


def with_points(
    figure: Figure, x: pd.Series, y: pd.Series, style: Style, texts: list[str]
) -> Figure:
    marker = {"color": style.colour, "size": 8, "line": {"color": "white", "width": 1}}
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": x.tolist(),
        "y": base.values(y),
        "marker": marker,
    }
    data = [*figure["data"], points | base.hover(repeat(style.name, len(texts)), texts)]
    return figure | {"data": data, "key": [*figure["key"], (style.name, style.colour, "box")]}


def part_of_whole(
    rows: pd.DataFrame, styles: Mapping[str, Style], shown: Callable[[float], str], notes: list[str]
) -> Figure:
    """Yearly bars of two columns. The second's are narrower and in front, so both always show."""
    years, columns = rows["year"].tolist(), {name: rows[name].astype(float) for name in styles}
    texts = ([f"{styles[name].name}: {shown(x)}" for x in columns[name]] for name in styles)
    hover = base.hover(map(str, years), *texts, notes)
    traces = [
        {"type": "bar", "x": years, "y": base.values(columns[name]), "width": width}
        | {"marker": {"color": styles[name].colour}, **hover}
        for name, width in zip(styles, (0.84, 0.5), strict=True)
    ]
    key = [(style.name, style.colour, "box") for style in styles.values()]
    return base.figure(traces, key, barmode="overlay")
