"""Figures of the Villages page."""

import pandas as pd

from app.dashboard.figures import base
from app.dashboard.figures.base import Figure, Trace
from app.labels import INK, MODEL, MODEL_PALE
from app.language import Translator


def _years(rows: pd.DataFrame) -> list[str]:
    return list(map(str, rows["year"]))


def _chance_line(t: Translator, rows: pd.DataFrame, column: str) -> Trace:
    line = base.line(rows["year"].tolist(), rows[column], MODEL)
    return line | base.hover(_years(rows), map(t.chance, rows[column]))


def elimination(t: Translator, zone: pd.DataFrame, ode_year: int | None) -> Figure:
    traces = [_chance_line(t, zone, "p_elimination")]
    key = [(t("Village model"), MODEL, "line")]
    if ode_year is not None:
        text = t("ODE: under one person infected from {year}", year=ode_year)
        upright = base.line([ode_year, ode_year], [0, 1], INK, "dash")
        traces.append(upright | base.hover([text, text]))
        key.append((text, INK, "dashed"))
    return base.figure(traces, key, yaxis=base.share_axis())


def infected(t: Translator, zone: pd.DataFrame) -> Figure:
    years = zone["year"].tolist()
    ranges = map(
        t.between, map(t.fixed, zone["infected_lower"]), map(t.fixed, zone["infected_upper"])
    )
    traces = [
        base.band(years, zone["infected_lower"], zone["infected_upper"], MODEL),
        base.line(years, zone["infected"], MODEL)
        | base.hover(_years(zone), map(t.count, zone["infected"]), ranges),
        base.line(years, zone["ode_infected"], INK, "dash")
        | base.hover(_years(zone), map(t.count, zone["ode_infected"])),
    ]
    return base.figure(traces, [(t("Village model"), MODEL, "line"), (t("ODE"), INK, "dashed")])


def risk_by_size(t: Translator, villages: pd.DataFrame) -> Figure:
    points = {
        "type": "scatter",
        "mode": "markers",
        "x": villages["population"].tolist(),
        "y": base.values(villages["p_infection"]),
        "marker": {"color": base.see_through(MODEL, 0.6), "size": 9},
        **base.hover(villages["village"], map(t.chance, villages["p_infection"])),
    }
    ticks = [first * 10**power for power in range(7) for first in (1, 3)]
    return base.figure(
        [points],
        xaxis=base.axis(t("Population"), type="log", tickvals=ticks, tickformat=",d"),
        yaxis=base.amount_axis(tickformat=".2~%"),
    )


def one_village(t: Translator, rows: pd.DataFrame) -> Figure:
    visits = rows[rows["screened"] > 0]
    bars = {
        "type": "bar",
        "x": visits["year"].tolist(),
        "y": base.values(visits["screened"] / visits["population"]),
        "width": 0.7,
        "marker": {"color": MODEL_PALE},
        **base.hover(_years(visits), map(t.percent, visits["screened"] / visits["population"])),
    }
    key = [(t("Chance of infection"), MODEL, "line"), (t("Share screened"), MODEL_PALE, "box")]
    return base.figure([bars, _chance_line(t, rows, "p_infection")], key, yaxis=base.share_axis())
