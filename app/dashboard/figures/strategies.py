"""Strategies over the years."""

from collections.abc import Callable
from itertools import repeat

import pandas as pd

from app.dashboard.figures import base
from app.dashboard.figures.base import Figure, Trace
from app.labels import strategy_colour, strategy_name
from app.words import Words
from ghat_engine.planning.strategy import GOAL_YEAR


def strategy_lines(
    t: Words,
    rows: pd.DataFrame,
    x: str,
    y: str,
    shown: Callable[[float], str],
    x_shown: Callable[[float], str] = str,
) -> tuple[list[Trace], list[tuple[str, str, str]]]:
    """A line for each strategy, and their legend. Dashes tell close lines apart without colour."""
    traces, key = [], []
    for strategy, own in rows.groupby("strategy", sort=False):
        name, colour = strategy_name(t, str(strategy)), strategy_colour(str(strategy))
        dashed = "int-as" in str(strategy)
        traces.append(
            base.line(own[x].tolist(), own[y], colour, "7px,3px" if dashed else "solid")
            | base.hover(repeat(name), map(x_shown, own[x]), map(shown, own[y]))
        )
        key.append((name, colour, "dashed" if dashed else "line"))
    return traces, key


def elimination_curves(t: Words, yearly: pd.DataFrame, column: str = "p_eot") -> Figure:
    return base.figure(
        *strategy_lines(t, yearly, "year", column, t.chance),
        height=360,
        yaxis=base.share_axis(),
        shapes=[base.rule(GOAL_YEAR, t("{year} goal", year=GOAL_YEAR))],
    )
