"""The page of WHO's criteria: when is each met, and has transmission really ended by then?"""

from typing import Any

import pandas as pd

from app import labels
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.cautions import fit_cautions, year_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures import base
from app.dashboard.figures.strategies import strategy_lines
from app.dashboard.pages.national_map.indicators import quiet_text, rate_text
from app.dashboard.pages.what_if.page import scope_controls
from app.dashboard.view import View
from app.dashboard.zone_map import Column, ranking
from app.language import UNKNOWN, marked
from ghat_engine.planning.indicators import NO_CASE, UNDER_THRESHOLD
from ghat_engine.study.analyses.who_criteria import (
    WHO_CRITERIA,
    WhoCriteriaOptions,
    criteria_cautions,
)
from ghat_engine.study.store.recipes import comparator
from ghat_engine.study.tables import national

_CRITERIA = {
    UNDER_THRESHOLD: marked("Under 1 case per 10,000 people"),
    NO_CASE: marked("Five years without a case"),
}


def _asked(view: View) -> WhoCriteriaOptions:
    scope_controls(view)
    return WhoCriteriaOptions()


ACTIONS = {WHO_CRITERIA.name: progress.starter(WHO_CRITERIA.name, _asked)}


def _so_far(view: View) -> Node:
    """One place's indicators, which need no fit."""
    t, rows = view.t, view.table("indicators")
    if rows.empty:
        return None
    body = [
        [
            str(row.year),
            UNKNOWN if pd.isna(row.cases) else t.fixed(row.cases),
            UNKNOWN if pd.isna(row.cases_per_10000) else rate_text(t, row),
            UNKNOWN if pd.isna(row.years_without_case) else quiet_text(t, row),
        ]
        for row in list[Any](rows.tail(5).itertuples())
    ]
    head = [t("Year"), t("Reported cases"), t("Five-year mean"), t("Years without a case")]
    note = t("From the data alone. The download has every year.")
    return blocks.table(view, "indicators", t("So far"), note, rows, blocks.grid(head, body))


def _chance(view: View, share: float) -> str:
    return UNKNOWN if pd.isna(share) else view.t.chance(share)


def _year(view: View, row: pd.Series, kind: str) -> Node:
    low, median, high = (view.year_name(row[f"{kind}_{x}"]) for x in ("q025", "median", "q975"))
    if kind == "first" and row["met_by_data"]:
        return blocks.with_interval(median, view.t("in the data"))
    return blocks.with_interval(median, view.t.between(low, high))


def _transmission_note(view: View) -> str:
    return view.t(
        "“Still transmitting” is the chance of a new infection after five years without a case are "
        "first reached, or after the data if they reach them."
    )


def _years(view: View, criterion: str, years: pd.DataFrame) -> Node:
    t, rows = view.t, years[years["criterion"] == criterion]
    head = [t("Strategy"), t("First met"), t("Met by {year}", year=view.goal_year)]
    head += [t("Met for good"), t("For good by {year}", year=view.goal_year)]
    head += [t("Still transmitting")] * (criterion == NO_CASE)
    body = [
        [
            blocks.strategy_tag(view, row["strategy"]),
            _year(view, row, "first"),
            t.chance(row["p_first_goal"]),
            _year(view, row, "lasting"),
            t.chance(row["p_lasting_goal"]),
            _chance(view, row["p_transmission"]),
        ][: len(head)]
        for _, row in rows.iterrows()
    ]
    note = t(
        "Median years and 95% prediction intervals, from {runs} runs. For good means not lost "
        "again up to {year}. Years with neither screening nor clinics do not count.",
        runs=t.fixed(rows["runs"].iat[0]),
        year=view.last_year,
    )
    note += f" {_transmission_note(view)}" * (criterion == NO_CASE)
    return blocks.table(
        view, criterion, t(_CRITERIA[criterion]), note, rows, blocks.grid(head, body)
    )


def _chances(view: View, criterion: str, rows: pd.DataFrame) -> Node:
    t, goal, column = view.t, view.goal_year, f"p_{criterion.replace('-', '_')}"
    figure = base.figure(
        *strategy_lines(t, rows, "year", column, t.chance),
        yaxis=base.share_axis(),
        shapes=[base.rule(goal, t("{year} goal", year=goal))],
    )
    note = t("Share of simulations in which it holds in that year.")
    return blocks.chart(view, f"chance-{criterion}", t(_CRITERIA[criterion]), note, rows, figure)


def _of_one_place(view: View, found: dict[str, pd.DataFrame]) -> tuple[Node, Node]:
    t, years, (site,) = view.t, found["years"], view.sites
    usual = comparator(view.study, site, list(years["strategy"]))
    own = years[years["strategy"] == usual].set_index("criterion").to_dict("index")
    said = t(
        "Under the status quo, the chance that {place} is under WHO's threshold for good by {year} "
        "is {under}, and that it has reached five years without a case, {quiet}.",
        place=site.place.name,
        year=view.goal_year,
        under=t.chance(own[UNDER_THRESHOLD]["p_lasting_goal"]),
        quiet=t.chance(own[NO_CASE]["p_first_goal"]),
    )
    lead: list[Node] = [html.Strong(said)]
    if pd.notna(risk := own[NO_CASE]["p_transmission"]):
        more = t(
            "When it reaches them, the chance that transmission is in fact going on is {chance}.",
            chance=t.chance(risk),
        )
        lead += [" ", more]
    tables = (_years(view, each, years) for each in _CRITERIA)
    charts = (_chances(view, each, found["chances"]) for each in _CRITERIA)
    return lead, blocks.cards(*tables, *charts, _so_far(view))


def _of_many_places(view: View, years: pd.DataFrame) -> tuple[Node, Node]:
    """Each under the strategy that the reader's objective picks for it."""
    t, goal, keys = view.t, view.goal_year, ["place", "strategy"]
    picked = national.zone_outlook(view.study, view.sites, view.criteria, view.objective, goal)
    chosen = dict(zip(picked["place"], picked["strategy"], strict=True))
    for name, own in years.groupby("place")["strategy"]:
        if name not in chosen:
            chosen[name] = comparator(view.study, view.study.sites[str(name)], list(own))
    years = years[years["strategy"] == years["place"].map(chosen)]
    under, quiet = (years[years["criterion"] == each] for each in _CRITERIA)
    under = under.rename(columns={"lasting_median": "under_year", "p_lasting_goal": "p_under"})
    quiet = quiet.rename(columns={"first_median": "quiet_year", "p_first_goal": "p_quiet"})
    rows = under[[*keys, "under_year", "p_under"]].merge(
        quiet[
            [*keys, "quiet_year", "p_quiet", "p_transmission", "goal_year", "converged", "source"]
        ]
    )
    said = t(
        "Of {count} zones, {under} are expected to be under WHO's threshold for good by {year}, "
        "and {quiet} to have reached five years without a case.",
        count=len(rows),
        year=goal,
        under=t.count(rows["p_under"].sum()),
        quiet=t.count(rows["p_quiet"].sum()),
    )
    columns = {
        "strategy": Column(t("Strategy"), lambda x: blocks.strategy_tag(view, x), False),
        "under_year": Column(t("Under the threshold for good"), view.year_name),
        "p_under": Column(t("For good by {year}", year=goal), t.chance, False),
        "quiet_year": Column(t(_CRITERIA[NO_CASE]), view.year_name),
        "p_quiet": Column(t("Met by {year}", year=goal), t.chance, False),
        "p_transmission": Column(t("Still transmitting"), lambda x: _chance(view, x)),
    }
    objective = t("Objective: {name}.", name=labels.objective_name(t, view.objective))
    note = f"{objective} {t('Median years.')} {_transmission_note(view)}"
    if left := len(view.sites) - len(rows):
        note += " " + t("Zones left out for want of a fit: {count}.", count=left)
    return html.Strong(said), ranking(view, rows, columns, "p_quiet", note)


def page(view: View) -> Node:
    t, scope, asked = view.t, scope_controls(view), WhoCriteriaOptions()
    title, alone = t("When will WHO's criteria be met?"), len(view.sites) == 1
    more = [] if alone else pickers.objective_controls(view)
    tools = controls.toolbar(*scope, *more, *pickers.runs_control(view))
    if (found := progress.answers(view, WHO_CRITERIA, asked)) is None:
        lead = t(
            "WHO counts reported cases: under 1 per 10,000 people a year over five years, and then "
            "five years without any. Transmission can outlast both."
        )
        offer = progress.offer_analysis(view, WHO_CRITERIA.name, WHO_CRITERIA, asked)
        so_far = _so_far(view) if alone else None
        return [blocks.heading(title, lead), tools, progress.panel(view), offer, so_far]
    years = found["years"]
    said, cards = _of_one_place(view, found) if alone else _of_many_places(view, years)
    cautions = criteria_cautions(view.study, view.sites, years)
    return [
        blocks.heading(title, said),
        tools,
        progress.panel(view),
        year_notice(view),
        fit_cautions(view, years),
        blocks.problems(view, cautions, "warning") if cautions else None,
        cards,
    ]
