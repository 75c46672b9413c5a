"""Costs against health, and what a programme needs year by year."""

from collections.abc import Callable, Mapping
from itertools import repeat

import pandas as pd

from app.dashboard.figures import base
from app.dashboard.figures.base import Figure, values
from app.dashboard.figures.strategies import strategy_lines
from app.labels import MUTED, in_usual_order, strategy_colour, strategy_name
from app.language import Translator


def plane(t: Translator, rows: pd.DataFrame) -> Figure:
    """From one place's `cost-effectiveness` table. Strategies off the frontier are hollow."""
    on_frontier = rows["status"].isin(["min-cost", "frontier"])
    frontier = rows[on_frontier].sort_values("cost")
    names = [strategy_name(t, each) for each in rows["strategy"]]
    colours = [strategy_colour(each) for each in rows["strategy"]]
    edge = base.line(values(frontier["dalys_averted"]), frontier["extra_cost"], MUTED)
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": values(rows["dalys_averted"]),
        "y": values(rows["extra_cost"]),
        "marker": {
            "size": 13,
            "color": [c if kept else "white" for c, kept in zip(colours, on_frontier, strict=True)],
            "line": {"color": colours, "width": 3},
        },
        **base.hover(
            names,
            (t("DALYs averted: {value}", value=t.count(each)) for each in rows["dalys_averted"]),
            (t("Extra cost: {value}", value=t.money(each)) for each in rows["extra_cost"]),
        ),
    }
    return base.figure(
        [edge | {"line": {"color": MUTED, "width": 1.5}, "hoverinfo": "skip"}, points],
        [*zip(names, colours, repeat("box"), strict=False), (t("Frontier"), MUTED, "line")],
        height=340,
        xaxis=base.axis(t("DALYs averted"), showgrid=False),
        yaxis=base.axis(t("Extra cost, US$")),
    )


def acceptability(t: Translator, rows: pd.DataFrame) -> Figure:
    return base.figure(
        *strategy_lines(t, rows, "wtp", "probability", t.chance, t.money),
        height=340,
        xaxis=base.axis(
            t("Willingness to pay, US$ per DALY averted"), showgrid=False, range=[0, 2000]
        ),
        yaxis=base.share_axis(),
    )


def stacked_years(
    t: Translator,
    rows: pd.DataFrame,
    parts: Mapping[str, tuple[str, str]],
    shown: Callable[[float], str],
) -> Figure:
    """`parts` gives each column's label and colour."""
    traces = [
        {
            "type": "bar",
            "x": rows["year"].tolist(),
            "y": values(rows[column]),
            "marker": {"color": colour},
            **base.hover(repeat(t(label)), map(str, rows["year"]), map(shown, rows[column])),
        }
        for column, (label, colour) in parts.items()
    ]
    key = [(t(label), colour, "box") for label, colour in parts.values()]
    return base.figure(traces, key if len(key) > 1 else (), barmode="stack", bargap=0.2)


def strategy_counts(t: Translator, rows: pd.DataFrame, objectives: Mapping[str, str]) -> Figure:
    """A bar for each objective, under its name so that the name has the whole width."""
    position = {objective: -n for n, objective in enumerate(objectives)}
    traces, key = [], []
    for strategy in in_usual_order(rows["strategy"]):
        own, name = rows[rows["strategy"] == strategy], strategy_name(t, strategy)
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "y": [position[each] for each in own["objective"]],
                "x": own["zones"].tolist(),
                "width": 0.48,
                "marker": {
                    "color": strategy_colour(strategy),
                    "line": {"color": "white", "width": 0.5},
                },
                **base.hover(repeat(name), (t("Zones: {count}", count=n) for n in own["zones"])),
            }
        )
        key.append((name, strategy_colour(strategy), "box"))
    place = {"x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False, "borderpad": 0}
    titles = [
        place | {"y": position[o] + 0.25, "text": base.plain(text)}
        for o, text in objectives.items()
    ]
    return base.figure(
        traces,
        key,
        height=70 + 50 * len(objectives),
        barmode="stack",
        annotations=titles,
        xaxis=base.axis(t("Zones"), showgrid=False, zeroline=False, ticks="outside"),
        yaxis=base.axis(visible=False, range=[0.6 - len(objectives), 0.75]),
    )
