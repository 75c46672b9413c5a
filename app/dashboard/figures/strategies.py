"""Strategies over the years."""

from collections.abc import Callable
from itertools import repeat

import pandas as pd

from app.dashboard.figures import base
from app.dashboard.figures.base import Figure, Trace
from app.labels import strategy_colour, strategy_name
from app.language import Translator


def strategy_lines(
    t: Translator,
    rows: pd.DataFrame,
    x: str,
    y: str,
    shown: Callable[[float], str],
    x_shown: Callable[[float], str] = str,
) -> tuple[list[Trace], list[tuple[str, str, str]]]:
    """A line for each strategy, and their legend. Dashes tell close lines apart without colour."""
    traces: list[Trace] = []
    key: list[tuple[str, str, str]] = []
    for strategy, own in rows.groupby("strategy", sort=False):
        name, colour = strategy_name(t, str(strategy)), strategy_colour(str(strategy))
        dashed = "int-as" in str(strategy) or any(colour == each[1] for each in key)
        traces.append(
            base.line(own[x].tolist(), own[y], colour, "7px,3px" if dashed else "solid")
            | base.hover(repeat(name), map(x_shown, own[x]), map(shown, own[y]))
        )
        key.append((name, colour, "dashed" if dashed else "line"))
    return traces, key


def elimination_curves(t: Translator, yearly: pd.DataFrame, goal: int) -> Figure:
    return base.figure(
        *strategy_lines(t, yearly, "year", "p_eot", t.chance),
        height=360,
        yaxis=base.share_axis(),
        shapes=[base.rule(goal, t("{year} goal", year=goal))],
    )


def projection(
    t: Translator, yearly: pd.DataFrame, column: str, banded: str, start: int | None
) -> Figure:
    """Each strategy's mean, and the 95% interval of the one called `banded`, if it has one."""
    traces, key = strategy_lines(t, yearly, "year", column, t.count)
    own = yearly[yearly["strategy"] == banded]
    if f"{column}_q025" in own and len(own):
        colour = strategy_colour(banded)
        band = base.band(own["year"].tolist(), own[f"{column}_q025"], own[f"{column}_q975"], colour)
        traces.insert(0, band)
        key.append((t("95% interval"), base.see_through(colour, 0.3), "box"))
    shapes = [base.rule(start, "")] if start and start > yearly["year"].min() else []
    return base.figure(traces, key, shapes=shapes)
