"""The What-if page: scenarios beside the status quo, in one zone or in many."""

from collections.abc import Callable

import pandas as pd

from app.context import READ_ONLY, context
from app.dashboard import blocks, controls, headline, pickers, progress
from app.dashboard.cautions import fit_cautions, year_notice
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.figures import strategies as figures
from app.dashboard.pages.what_if.differences import by_zone
from app.dashboard.pages.what_if.form import as_parameters, form, read_form
from app.dashboard.pages.what_if.scope import added_zones, where
from app.dashboard.pages.what_if.sweep import is_sweeping, read_sweep, sweep_fields, sweep_results
from app.dashboard.pages.zone.costs import ranged
from app.dashboard.pages.zone.future import OUTPUTS
from app.dashboard.view import View
from ghat_engine.errors import Message
from ghat_engine.planning.catalogue import STATUS_QUO
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.analyses.sweep import SWEEP, SweepOptions, sweep_cautions
from ghat_engine.study.analyses.what_if import (
    MOST_SCENARIOS,
    WHAT_IF,
    WhatIfOptions,
    best_so_far,
    scenario_cautions,
)
from ghat_engine.study.importing.scenarios import saved_scenarios
from ghat_engine.study.store.recipes import fitted
from ghat_engine.study.tables.catalogue import why_missing
from ghat_engine.study.tables.doubts import repeat_caution
from ghat_engine.study.tables.versions import has_earlier

_SCOPE = ("scope", "compare")


def scope_controls(view: View) -> list[Node]:
    """For the analyses' pages. It makes the page be about the chosen zone or coordination."""
    t = view.t
    scopes = {"zone": t("One zone"), "area": t("A coordination")}
    scope = view.choice("scope", scopes)
    picker = (
        pickers.place_picker(view, view.show_place().place.name)
        if scope == "zone"
        else pickers.area_picker(view, view.show_area())
    )
    return [controls.segments(view, "scope", t("Applies to"), scopes, scope), picker]


def _compared(view: View) -> list[str]:
    return [key for key in view.params.get("compare", "").split("-") if key][: MOST_SCENARIOS - 1]


def scenarios_of(view: View, own: Strategy) -> list[Strategy]:
    """The form's scenario, and the saved ones that it is compared with."""
    saved = saved_scenarios(view.study)
    return [own, *(saved[k] for k in _compared(view) if k in saved and saved[k].name != own.name)]


def start(view: View, scenario: Strategy) -> str:
    """The address that watches the job, or else that shows what is wrong with the sweep."""
    if sweep := read_sweep(view, scenario):
        return progress.start(view, SWEEP.name, sweep.model_dump(mode="json", exclude_unset=True))
    if is_sweeping(view):
        return view.link()
    return progress.start(view, WHAT_IF.name, strategies=scenarios_of(view, scenario))


def opening(view: View, scenario: Strategy) -> str:
    """The address that has this scenario in the form."""
    kept = {name: view.params.get(name) for name in _SCOPE} | added_zones(view)
    return view.link("/what-if", **kept, **as_parameters(view, scenario))


def _saved(view: View) -> Node:
    t, compared, rows = view.t, _compared(view), []
    for key, scenario in saved_scenarios(view.study).items():
        others = [each for each in compared if each != key] + [key] * (key not in compared)
        links = [
            dcc.Link(
                t("Stop comparing") if key in compared else t("Compare"),
                href=view.link(compare="-".join(others) or None, job=None),
            ),
            dcc.Link(t("Open"), href=opening(view, scenario)),
            None
            if context().read_only
            else controls.action(t("Delete"), f"forget-scenario:{key}", "quiet"),
        ]
        rows.append(
            html.Li([blocks.strategy_tag(view, scenario.name), html.Div(links, className="links")])
        )
    if not rows:
        return None
    return html.Section(
        [html.H3(t("Saved scenarios")), html.Ul(rows, className="rows")], className="card wide"
    )


def _table(view: View, totals: pd.DataFrame) -> Node:
    t = view.t

    def line(label: str, name: str, shown: Callable[[float], str]) -> list[list[Node]]:
        return [[label, *ranged(view, totals, name, shown)]] if name in totals else []

    if totals["zones"].iloc[0] == 1:
        body = line(t("Transmission ends by {year}", year=view.goal_year), "p_eot_goal", t.chance)
        body += line(t("Median year"), "eot_year_median", view.year_name)
    else:
        body = line(
            t("Zones ending transmission by {year}", year=view.goal_year),
            "zones_eot_goal",
            lambda x: t.fixed(x, 1),
        )
    body += line(t("Reported cases"), "cases", t.count) + line(t("Deaths"), "deaths", t.count)
    body += line(t("DALYs"), "dalys", t.count) + line(t("Cost"), "cost", t.money)
    body += line(t("DALYs averted"), "dalys_averted", t.count) + line(
        t("Extra cost"), "extra_cost", t.money
    )
    head = ["", *(blocks.strategy_tag(view, name) for name in totals["strategy"])]
    note = f"{t('Means, with 95% prediction intervals.')} {pickers.basis(view)}"
    note += " " + t("From {runs} simulations.", runs=t.fixed(totals["runs"].iloc[0]))
    return blocks.table(
        view, "comparison", t("Beside the status quo"), note, totals, blocks.grid(head, body)
    )


def _verdict(view: View, totals: pd.DataFrame) -> Node:
    t, usual, own = view.t, totals.iloc[0], totals.iloc[1]
    if usual["zones"] == 1:
        text = t(
            "The chance that transmission ends by {year} goes from {before} to {after}.",
            year=view.goal_year,
            before=t.chance(usual["p_eot_goal"]),
            after=t.chance(own["p_eot_goal"]),
        )
    else:
        text = t(
            "The zones expected to end transmission by {year} go from {before} to {after}, of "
            "{zones}.",
            before=t.fixed(usual["zones_eot_goal"], 1),
            after=t.fixed(own["zones_eot_goal"], 1),
            zones=usual["zones"],
            year=view.goal_year,
        )
    if usual.drop("strategy").equals(own.drop("strategy")):
        return html.Strong(t("This scenario is the same as the status quo."))
    if "cost" not in totals:
        return [
            html.Strong(text),
            " ",
            t("Costs are left out, since planning figures are missing."),
        ]
    return [html.Strong(text), " ", headline.trade(view, own["extra_cost"], own["dalys_averted"])]


def _results(view: View, found: dict[str, pd.DataFrame]) -> list[Node]:
    t, totals, yearly = view.t, found["totals"], found["yearly"]
    own, single = totals["strategy"].iloc[1], totals["zones"].iloc[0] == 1
    if single:
        title, ends = (
            t("Probability that transmission has ended"),
            figures.elimination_curves(t, yearly, view.goal_year),
        )
        about = t("Share of simulations with no new human infection in that year or any later one.")
    else:
        title, ends = (
            t("Zones where transmission has ended"),
            figures.projection(t, yearly, "zones_eot", STATUS_QUO, None),
        )
        about = t("Expected number.")
    near = yearly[yearly["year"] <= view.criteria.horizon]
    note = (
        t("Mean per year. The band is the scenario's 95% prediction interval.")
        if single
        else t("Mean per year.")
    )
    charts = [
        blocks.chart(
            view, name, t(OUTPUTS[name]), note, near, figures.projection(t, near, name, own, None)
        )
        for name in ("cases", "new_infections")
    ]
    return [
        html.P(_verdict(view, totals), className="verdict"),
        blocks.cards(_table(view, totals)),
        *([] if single else by_zone(view, found["zones"])),
        blocks.cards(blocks.chart(view, "eot", title, about, yearly, ends, kind="wide"), *charts),
    ]


def _cautions(view: View, totals: pd.DataFrame, texts: list[Message]) -> list[Node]:
    view.analysis_is_earlier, view.rerun = has_earlier(totals), "what-if"
    if left := len(view.sites) - int(totals["zones"].iloc[0]):
        texts = [*texts, Message("Zones left out for want of a fit: {count}.", count=left)]
    first = view.t("This is a first answer, from the first few simulations.")
    rough = totals["runs"].iloc[0] < view.study.settings.runs
    return [
        blocks.problems(view, texts, "warning") if texts else None,
        blocks.notice(first, "warning") if rough else None,
        fit_cautions(view, totals),
    ]


def _answer(view: View, scenario: Strategy | None, sweep: SweepOptions | None) -> list[Node]:
    t, sites = view.t, fitted(view.study, view.sites)
    if not sites:
        return [blocks.notice(t(why_missing(view.study, view.sites[0], "yearly")))]
    if scenario is None or (sweep is None and is_sweeping(view)):
        return [blocks.notice(t("Correct the marked fields to go on."), "warning")]
    study, scenarios = view.study, scenarios_of(view, scenario)
    first = min(each.fork(each.start or study.analysis_year) for each in scenarios)
    repeat = repeat_caution(study, sites, first)
    repeats = [repeat] if repeat else []
    if sweep:
        view.asked[SWEEP.name] = sweep
        on_basis = sweep.model_copy(update=view.criteria.given())
        if (rows := SWEEP.table(study, sites, on_basis, "totals")) is not None:
            texts = [*sweep_cautions(study, sweep), *repeats]
            return [*_cautions(view, rows, texts), sweep_results(view, rows)]
    elif found := best_so_far(study, sites, scenarios, view.criteria):
        view.asked[WHAT_IF.name] = WhatIfOptions.model_construct(strategies=tuple(scenarios))
        cautions = _cautions(
            view, found["totals"], [*scenario_cautions(study, scenarios), *repeats]
        )
        return [*cautions, *_results(view, found)]
    if progress.is_working(view):
        return []
    text = (
        t(READ_ONLY)
        if context().read_only
        else t(
            "Describe a change in the form, then press Run. A first answer takes about a second "
            "for each zone."
        )
    )
    return [html.Div(text, className="empty")]


def page(view: View) -> Node:
    t, scope = view.t, where(view)
    scenario, _ = read_form(view)
    sweep = read_sweep(view, scenario)
    locked = context().read_only
    run = controls.action(t("Run"), "what-if", "primary", locked)
    files = [
        controls.action(t("Save"), "save-scenario", disabled=locked),
        html.A(
            t("Download"),
            href=view.located("/files/strategy.toml?") + view.link().partition("?")[2],
            download="",
            className="button",
            hidden=scenario is None,
        ),
        None if locked else controls.upload(t("Load a file"), "strategy"),
    ]
    parts = [*form(view), sweep_fields(view), html.Div(files, className="buttons")]
    side = html.Div([html.Div(run, className="run-bar"), *parts], className="panel")
    answer = [progress.panel(view), *_answer(view, scenario, sweep), _saved(view)]
    return [
        blocks.heading(t("What changes if…?")),
        controls.toolbar(*scope, *pickers.basis_controls(view)),
        year_notice(view),
        html.Div(
            [html.Aside(side), html.Div(blocks.slots(answer), className="stack")],
            className="beside form",
        ),
    ]
