"""A sweep of one of the scenario's settings: its fields, charts and table."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from app import labels
from app.dashboard import blocks, controls, pickers
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures import base
from app.dashboard.figures.series import Style, lines
from app.dashboard.pages.what_if import parameters
from app.dashboard.pages.what_if.form import FIELDS
from app.dashboard.pages.zone.costs import ranged
from app.dashboard.view import View
from app.language import marked
from ghat_engine.errors import InputError, Message
from ghat_engine.planning.catalogue import STATUS_QUO
from ghat_engine.planning.parameter_changes import CHANGEABLE, DENSITY, changed_biology
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.analyses.sweep import MOST_VALUES, USUAL_STEPS, SweepOptions, evenly

_NONE = "none"
_SECTIONS = {
    "": marked("Scenario"),
    "screening": marked("Active screening"),
    "passive": marked("Clinics"),
    "vector_control": marked("Vector control"),
    "interruptions": marked("First interruption"),
    "response": marked("Response"),
    "outbreak": marked("Outbreak"),
    "test": marked("Teams' test"),
    "screen_and_treat": marked("Screen and treat"),
    "prices": marked("Unit costs, %"),
}


class _Setting(NamedTuple):
    label: str
    low: float = 0
    high: float = 1e6
    scale: int = 1  # What is typed, over what a strategy file holds.
    whole: bool = False


def _settings(view: View) -> dict[str, _Setting]:
    t, found = view.t, {}
    for key, field in FIELDS.items():
        label = f"{t(_SECTIONS[key.rpartition('.')[0]])} · {t(field.label)}"
        scale = 100 if field.percent else 1
        name = key.replace("interruptions.", "interruptions.1.")
        found[name] = _Setting(label, field.low, field.high, scale, field.whole)
    for name in CHANGEABLE:
        key, label = parameters.PREFIX + name, parameters.label(t, name)
        if name != DENSITY:
            found[key] = _Setting(label)
        if name != "specificity":
            found[f"{key}.times"] = _Setting(t("{name} (multiple)", name=label))
    return found


def is_sweeping(view: View) -> bool:
    return view.params.get("sweep", _NONE) in _settings(view)


def read_sweep(view: View, scenario: Strategy | None) -> SweepOptions | None:
    """None if none is asked for, or if a field is wrong, which is then noted in the view."""
    if not is_sweeping(view):
        return None
    own = _settings(view)[name := view.params["sweep"]]
    low, high = (view.number(f"sweep.{x}", own.low, own.high, own.whole) for x in ("from", "to"))
    steps = int(view.number("sweep.steps", 2, MOST_VALUES, True) or USUAL_STEPS)
    for key, end in (("sweep.from", low), ("sweep.to", high)):
        if end is None:
            view.faults.setdefault(key, Message("This needs a value."))
    if low is None or high is None or scenario is None or view.faults:
        return None
    values = evenly(low / own.scale, high / own.scale, steps)
    values = list(dict.fromkeys(map(round, values))) if own.whole and low != high else values
    try:
        asked = SweepOptions.check({"setting": name, "values": values, "strategy": scenario})
        for biology in {site.biology for site in view.sites}:
            for each in asked.strategies:
                changed_biology(biology, each.parameters)
    except InputError as error:
        view.faults["sweep"] = error.problems[0]
        return None
    return asked


def sweep_fields(view: View) -> Node:
    """Call `read_sweep` first."""
    t, fault = view.t, view.faults.get("sweep")
    names = {_NONE: t("None")} | {name: each.label for name, each in _settings(view).items()}
    chosen, error = view.choice("sweep", names), t(fault) if fault else None
    parts = [controls.select(view, "sweep", t("Setting to sweep"), names, chosen, error=error)]
    if chosen != _NONE:
        parts += [
            controls.typed(view, "sweep.from", t("First value")),
            controls.typed(view, "sweep.to", t("Last value")),
            controls.typed(view, "sweep.steps", t("Number of values"), str(USUAL_STEPS)),
        ]
    hint = t("Runs the scenario for each value of one setting, with the same random numbers.")
    return html.Details(
        [
            html.Summary(t("Sweep")),
            html.P(hint, className="note"),
            html.Div(parts, className="fields"),
        ],
        open="sweep" in view.params,
    )


def _chart(
    view: View, rows: pd.DataFrame, name: str, title: str, shown: Callable[[float], str]
) -> Node:
    t, setting = view.t, _settings(view)[rows["setting"].iat[0]]
    own = rows.iloc[1:].sort_values("value").assign(x=lambda x: x["value"] * setting.scale)
    usual = own.assign(line=STATUS_QUO, **{name: rows[name].iat[0]})
    styles = {
        "own": Style(t("Scenario"), labels.MODEL),
        STATUS_QUO: Style(t("Status quo"), labels.strategy_colour(STATUS_QUO), True),
    }
    are_years = setting.low >= 1900
    figure = lines(
        pd.concat([own.assign(line="own"), usual]),
        ("line", "x", name),
        styles,
        shown,
        lambda x: _value(view, setting, x),
        xaxis=base.axis(
            setting.label, showgrid=False, zeroline=False, separatethousands=not are_years
        ),
        yaxis=base.share_axis() if name == "p_eot_goal" else base.amount_axis(),
    )
    figure["data"][0]["mode"] = "lines+markers"
    note = t("From {runs} simulations.", runs=t.fixed(rows["runs"].iat[0]))
    if f"{name}_q025" in own:
        ends = own[f"{name}_q025"], own[f"{name}_q975"]
        figure["data"].insert(0, base.band(own["x"].tolist(), *ends, labels.MODEL))
        note = f"{t('Means, with 95% prediction intervals.')} {pickers.basis(view)}"
    return blocks.chart(view, f"sweep-{name}", title, note, rows, figure)


def _value(view: View, setting: _Setting, value: float) -> str:
    text = f"{value:g}".replace(".", view.t.separators[0])
    return text if setting.low >= 1900 else view.t.number(value, 6)


def sweep_results(view: View, rows: pd.DataFrame) -> Node:
    """The first row is the status quo's."""
    t, setting, year = view.t, _settings(view)[rows["setting"].iat[0]], view.goal_year
    outputs: dict[str, tuple[str, Callable[[float], str]]] = (
        {"p_eot_goal": (t("Transmission ends by {year}", year=year), t.chance)}
        if rows["zones"].iat[0] == 1
        else {
            "zones_eot_goal": (
                t("Zones ending transmission by {year}", year=year),
                lambda x: t.fixed(x, 1),
            )
        }
    )
    if "cost" in rows:
        outputs |= {"deaths": (t("Deaths"), t.count), "dalys": (t("DALYs"), t.count)}
        outputs |= {"cost": (t("Cost"), t.money)}
    titles = {"cost": t("Cost, US$")}  # Axes stay in dollars.
    charts = [
        _chart(view, rows, name, titles.get(name, title), shown)
        for name, (title, shown) in outputs.items()
    ]
    if "cost" in rows:
        outputs |= {"dalys_averted": (t("DALYs averted"), t.count)}
        outputs |= {"extra_cost": (t("Extra cost"), t.money)}
    values = [_value(view, setting, x * setting.scale) for x in rows["value"].iloc[1:]]
    columns = [ranged(view, rows, name, shown) for name, (_, shown) in outputs.items()]
    shown = blocks.grid(
        [setting.label, *(title for title, _ in outputs.values())],
        zip([t("Status quo"), *values], *columns, strict=True),
    )
    note = f"{t('Means, with 95% prediction intervals.')} {pickers.basis(view)}"
    note += " " + t("From {runs} simulations.", runs=t.fixed(rows["runs"].iat[0]))
    title = t("Each value beside the status quo")
    return blocks.cards(*charts, blocks.table(view, "sweep", title, note, rows, shown))
