"""Figures that set the four models side by side. A model keeps its colour in all of them."""

from collections.abc import Callable

import pandas as pd

from app.dashboard.figures import base
from app.dashboard.figures.base import Figure, Trace
from app.labels import INK, MUTED
from app.language import Translator
from ghat_engine.comparison.design import DATA_SETS
from ghat_engine.study.analyses.four_models import DATA_SET_NAMES

Format = Callable[[float], str]
COLOURS = {"I": "#0072b2", "S": "#e69f00", "W": "#009e73", "Y": "#cc79a7"}  # Okabe and Ito


def model_name(t: Translator, model: str) -> str:
    return t("Model {name}", name=model)


def data_name(t: Translator, data_set: str) -> str:
    return t(DATA_SET_NAMES[data_set]).capitalize()


def interval(t: Translator, row: pd.Series, form: Format) -> str:
    low, high = form(row["q025"]), form(row["q975"])
    return low if low == high else t.between(low, high)


def _estimates(t: Translator, rows: pd.DataFrame, form: Format) -> list[str]:
    return [f"{form(row['median'])} ({interval(t, row, form)})" for _, row in rows.iterrows()]


def over_years(t: Translator, rows: pd.DataFrame, share: bool = False, top: float = 0) -> Figure:
    """Each model's median and interval, with any data. `top` gives several charts one scale."""
    form: Format = t.percent if share else t.count
    bands: list[Trace] = []
    lines: list[Trace] = []
    key, shapes = [], []
    for model, own in rows.groupby("model"):
        years, colour, name = own["year"].tolist(), COLOURS[str(model)], model_name(t, str(model))
        bands.append(base.band(years, own["q025"], own["q975"], colour))
        labels = base.hover([f"{name}, {year}" for year in years], _estimates(t, own, form))
        lines.append(base.line(years, own["median"], colour) | labels)
        key.append((name, colour, "line"))
    if "observed" in rows:
        data = rows.drop_duplicates("year")
        dots = {"mode": "markers", "marker": {"color": INK, "size": 7}}
        labels = base.hover(map(str, data["year"]), map(form, data["observed"]))
        lines.append(base.line(data["year"].tolist(), data["observed"], INK) | dots | labels)
        key.append((t("Data"), INK, "box"))
        if data["held_out"].any():
            first = data.loc[data["held_out"], "year"].min()
            shapes = [base.rule(first - 0.5, t("Not fitted from here"))]
            shapes[0]["label"] |= {"textposition": "end", "yanchor": "top"}  # Clear of the data.
    yaxis = base.share_axis() if share else base.amount_axis()
    if top:
        yaxis["range"] = [0, 1.03 * float(top)]
    return base.figure([*bands, *lines], key, yaxis=yaxis, shapes=shapes)


def twelve_shares(t: Translator, rows: pd.DataFrame) -> Figure:
    """A share under every fit: a group of rows for each data set, and a colour for each model."""
    traces, key = [], []
    for place, (model, own) in enumerate(rows.groupby("model")):
        colour, name = COLOURS[str(model)], model_name(t, str(model))
        bars = {
            "array": base.values(own["q975"] - own["median"]),
            "arrayminus": base.values(own["median"] - own["q025"]),
            **{"color": colour, "width": 0, "thickness": 2},
        }
        names = [f"{name}, {t(DATA_SET_NAMES[each])}" for each in own["data"]]
        traces.append(
            {
                **{"type": "scatter", "mode": "markers", "x": base.values(own["median"])},
                "y": [DATA_SETS.index(each) + 0.17 * (place - 1.5) for each in own["data"]],
                "marker": {"color": colour, "size": 9},
                "error_x": bars,
                **base.hover(names, _estimates(t, own, t.percent)),
            }
        )
        key.append((name, colour, "box"))
    groups = base.axis(
        tickvals=list(range(len(DATA_SETS))),
        ticktext=[data_name(t, each).replace(" ", "<br>", 1) for each in DATA_SETS],
        range=[len(DATA_SETS) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
        ticklabelstandoff=8,
    )
    dividers = [
        {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
        | {"line": {"color": MUTED, "width": 0.4}}
        for y in (0.5, 1.5)
    ]
    return base.figure(traces, key, xaxis=base.share_axis(), yaxis=groups, shapes=dividers)
