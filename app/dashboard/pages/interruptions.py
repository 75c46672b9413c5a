"""The Interruptions page: what a pause in the programme would do."""

import pandas as pd

from app import labels
from app.dashboard import blocks, controls, progress
from app.dashboard.cautions import fit_cautions, year_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures import base
from app.dashboard.figures.series import Style, lines
from app.dashboard.pages.what_if.form import read_window, window_fields
from app.dashboard.pages.what_if.page import scope_controls
from app.dashboard.pages.zone.costs import ranged
from app.dashboard.view import View
from app.language import marked
from ghat_engine.planning.interruptions import (
    NEVER_RESTARTS,
    PUBLISHED_YEAR,
    UNINTERRUPTED,
    Interruptions,
)
from ghat_engine.study.analyses.interruptions import INTERRUPTIONS, control_note, over_places
from ghat_engine.study.store.recipes import fitted
from ghat_engine.study.tables.doubts import repeat_caution

_LOSSES = {
    "no-as": (marked("No active screening"), "#e69f00"),
    "no-as-reduced-ps": (marked("Also reduced passive screening"), "#0068a6"),
    "no-as-reduced-ps-no-vc": (marked("Also no vector control"), "#b8432f"),
}


def _styles(view: View) -> dict[str, Style]:
    t = view.t
    presets = {
        f"{lost}-{months}-months": Style(
            t("{what}, {months} months", what=t(text), months=months), colour, months < 12
        )
        for months in (9, 21)
        for lost, (text, colour) in _LOSSES.items()
    }
    return {
        UNINTERRUPTED: Style(t("No interruption"), labels.INK),
        **presets,
        "own": Style(t("Your interruption"), labels.ACCENT),
        NEVER_RESTARTS: Style(t("Also vector control never restarts"), "#7b3294"),
    }


def _horizons(view: View) -> list[str]:
    return list(map(str, view.study.settings.horizons))


def _kinds(view: View) -> dict[str, str]:
    """A study that plans from a later year than the paper's leads with that year."""
    t, year = view.t, view.study.analysis_year
    later = {"planning": t("From April {year}", year=year)} if year > PUBLISHED_YEAR else {}
    return later | {"presets": t("From April 2020, as published"), "own": t("Your own")}


def _usual_kind(view: View, kinds: list[str], values: dict[str, object]) -> str:
    """The first presets that have been run, so that older addresses still show their results."""
    for kind in kinds[:-1]:
        asked = Interruptions.check(values | {"from_planning_year": kind == "planning"})
        if INTERRUPTIONS.table(view.study, view.sites, asked, "summary") is not None:
            return kind
    return kinds[0]


def _asked(view: View) -> tuple[Interruptions | None, list[Node]]:
    t, scope, kinds = view.t, scope_controls(view), _kinds(view)
    solvers = {"no": t("Deterministic"), "yes": t("Stochastic")}
    restarts = {"no": t("Restarts"), "yes": t("May never restart")}
    solver, never = view.choice("stochastic", solvers), view.choice("never", restarts)
    values: dict[str, object] = {"stochastic": solver == "yes", "never_restart": never == "yes"}
    if (kind := view.params.get("window", "")) == "own":
        values["own"] = read_window(view, 1)
        fields = window_fields(view, 1)
    else:
        reduced = view.number("reduced", 0, 100)
        values["reduced"] = 1.0 if reduced is None else reduced / 100
        kind = kind if kind in kinds else _usual_kind(view, list(kinds), values)
        values["from_planning_year"] = kind == "planning"
        fields = [
            controls.typed(
                view, "reduced", t("Clinics' progress lost, %"), "100", className="control"
            )
        ]
    fields.append(controls.segments(view, "never", t("Vector control"), restarts, never))
    models = controls.segments(view, "stochastic", t("Model"), solvers, solver)
    horizons = {year: year for year in _horizons(view)}
    tools = [
        controls.toolbar(
            *scope,
            models if any(site.method == "published" for site in view.sites) else None,
            controls.segments(
                view, "until", t("Horizon"), horizons, view.choice("until", horizons)
            ),
        ),
        html.Div(
            [
                controls.select(
                    view, "window", t("Interruptions"), kinds, kind, className="control broad"
                ),
                *fields,
            ],
            className="toolbar top",
        ),
    ]
    return None if view.faults else Interruptions.check(values), tools


def _start(view: View, _: str) -> str:
    asked, _tools = _asked(view)
    return progress.start(view, "interruptions", asked.given()) if asked else view.link()


ACTIONS = {"interruptions": _start}


def _tables(view: View, summary: pd.DataFrame) -> list[Node]:
    t, styles = view.t, _styles(view)
    horizon = max(int(view.choice("until", _horizons(view))), summary["horizon"].min())
    summary = summary[summary["horizon"] == horizon]
    single = summary["place"].nunique() == 1
    rows = summary if single else over_places(summary)
    columns: dict[str, list[Node]] = {
        t("Interruption"): [styles[name].name for name in rows["interruption"]]
    }
    if single:
        columns[t("Median year")] = list(map(view.year_name, rows["eot_year_median"]))
        columns[t("Delay, years")] = list(map(t.fixed, rows["delay"]))
    else:
        columns[t("Zones delayed")] = list(map(t.fixed, rows["zones_delayed"]))
        columns[t("Longest delay, years")] = list(map(t.fixed, rows["longest_delay"]))
    for name, label in (
        ("cases", t("Extra reported cases")),
        ("deaths", t("Extra deaths")),
        ("dalys", t("Extra DALYs")),
    ):
        columns[label] = ranged(view, rows, f"extra_{name}", t.count)
    note = t(
        "Means to {year} against the status quo, not discounted, with 95% intervals for one "
        "zone. A delay "
        "is that of the median year in which transmission ends.",
        year=int(horizon),
    )
    shown = blocks.grid(list(columns), zip(*columns.values(), strict=True))
    found = [blocks.table(view, "summary", t("What each interruption would do"), note, rows, shown)]
    if not single:
        found.append(blocks.table(view, "zones", t("The same for each zone"), note, summary, None))
    return found


def _charts(view: View, yearly: pd.DataFrame, tsetse: pd.DataFrame) -> list[Node]:
    t, styles, charts = view.t, _styles(view), []
    near = yearly[yearly["year"] <= tsetse["time"].max() + 6]
    summed = near.groupby(["interruption", "year"], as_index=False)[
        ["new_infections", "deaths"]
    ].sum()
    for name, title in (
        ("new_infections", t("New infections")),
        ("deaths", t("Deaths without a diagnosis")),
    ):
        figure = lines(summed, ("interruption", "year", name), styles, t.count)
        charts.append(blocks.chart(view, name, title, t("Mean per year."), near, figure))
    controlled = tsetse[tsetse.groupby("place")["tsetse"].transform("min") < 0.999]
    if len(controlled):
        mean = controlled.groupby(["interruption", "time"], as_index=False)["tsetse"].mean()
        own = {k: v for k, v in styles.items() if k in (UNINTERRUPTED, "own") or "vc" in k}
        figure = lines(
            mean,
            ("interruption", "time", "tsetse"),
            own,
            t.percent,
            lambda x: t("{year:.1f}", year=x),
            yaxis=base.share_axis(),
        )
        note = t("Share of their number before control, averaged over the zones that have targets.")
        charts.append(
            blocks.chart(
                view,
                "tsetse",
                t("Tsetse bounce back when targets are missed"),
                note,
                controlled,
                figure,
                kind="wide",
            )
        )
    return charts


def page(view: View) -> Node:
    t, (asked, tools) = view.t, _asked(view)
    sites = fitted(view.study, view.sites)
    found = progress.answers(view, INTERRUPTIONS, asked) if asked else None
    lead = t(
        "After Huang et al. 2023, who do not say how far passive screening is reduced. At 100%, "
        "detection "
        "falls to what it was before any activity."
    )
    if asked and found:
        summary, first = found["summary"], asked.first_year(view.study.analysis_year)
        notes = control_note(summary), repeat_caution(view.study, sites, first)
        answer: Node = [
            fit_cautions(view, summary),
            [blocks.notice(t(note)) for note in notes if note],
            blocks.cards(*_tables(view, summary), *_charts(view, found["yearly"], found["tsetse"])),
        ]
    else:
        answer = progress.offer(view, "interruptions", sites)
    return [
        blocks.heading(t("What would an interruption do?"), lead),
        tools,
        year_notice(view),
        progress.panel(view),
        answer,
    ]
