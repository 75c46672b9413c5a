"""The Review page: where was the adopted plan wrong, and what advice has changed since?"""

from collections.abc import Callable

import pandas as pd

from app import labels
from app.context import context
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.cautions import fit_cautions, imported_notice
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.figures.map import Shade
from app.dashboard.grids.grid import long_table
from app.dashboard.report_links import report_links
from app.dashboard.view import View
from app.dashboard.zone_map import Column, map_card, ranking
from app.language import marked
from ghat_engine.errors import Message
from ghat_engine.study.analyses import changed_advice
from ghat_engine.study.analyses.adopted_plans import (
    AdoptedPlan,
    adopt_plan,
    adopted_plan,
)
from ghat_engine.study.analyses.review import REVIEW, ReviewOptions
from ghat_engine.study.store.studies import DEMO
from ghat_engine.study.tables import national

_VERDICTS = (
    (marked("Alert: too many cases for chance"), labels.ACCENT),
    (marked("Above the forecast's interval"), "#f0ad2e"),
    (marked("Within the interval"), labels.MODEL_PALE),
    (marked("Below the interval"), labels.MODEL),
)
_CAUSES = {
    changed_advice.DATA: marked("New data"),
    changed_advice.SETTINGS: marked("Settings or planning figures"),
    changed_advice.BOTH: marked("New data and settings together"),
    changed_advice.NAME: marked("A near tie, run again under a new name"),
    changed_advice.OTHERS: marked("Changes in other zones, which share the budget"),
    changed_advice.VERSION: marked("A new version of ghat"),
}


def _asked(view: View) -> ReviewOptions:
    view.show_area()
    return ReviewOptions(plan=view.choice("plan", list(view.study.contents.plans)[::-1] or [""]))


def _adopt(view: View, _: str) -> str:
    criteria = view.criteria
    if view.faults:
        return view.link()
    return view.link("/review", plan=adopt_plan(view.study.name, plan_name(view), criteria).name)


ACTIONS: dict[str, Callable[[View, str], str]] = {
    "adopt": _adopt,
    "review": progress.starter("review", _asked),
}


def usual_name(view: View) -> str:
    return view.t("Plan {year}", year=view.study.analysis_year)


def plan_name(view: View) -> str:
    return view.params.get("name", "").strip() or usual_name(view)


def _adoption(view: View) -> Node:
    t = view.t
    if view.study_name == DEMO:
        about = t("The demonstration cannot be changed. Copy it on the Data page to adopt a plan.")
        return blocks.section(t("Adopt a plan"), about, None)
    about = t(
        "This freezes each zone's recommendation under the objective below, with the forecast "
        "behind it. When next year's figures are in, this page shows where it was wrong."
    )
    tools = controls.toolbar(
        controls.typed(view, "name", t("Name of the plan"), usual_name(view), className="control"),
        *pickers.objective_controls(view),
        *pickers.basis_controls(view),
        controls.action(t("Adopt"), "adopt", "primary", context().read_only),
    )
    return blocks.section(t("Adopt a plan"), about, tools)


def _verdict(row: pd.Series) -> int:
    if row["observed"] > row["q975"]:
        return 0 if row["alert"] else 1
    return 3 if row["observed"] < row["q025"] else 2


def _interval(view: View, row: pd.Series) -> str:
    return view.t.between(view.t.fixed(row["q025"]), view.t.fixed(row["q975"]))


def _tag(view: View, verdict: int) -> Node:
    text, colour = _VERDICTS[verdict]
    return html.Span([blocks.swatch(colour), view.t(text)], className="tag")


def _zones(view: View, rows: pd.DataFrame, year: int) -> list[Node]:
    t = view.t
    rows = rows.assign(verdict=rows.apply(_verdict, axis=1))
    shades = [
        Shade(
            row["place"],
            row["verdict"],
            t(
                "Reported: {observed}. Expected: {expected} ({interval}).",
                observed=t.fixed(row["observed"]),
                expected=t.count(row["expected"]),
                interval=_interval(view, row),
            ),
        )
        for _, row in rows.iterrows()
    ]
    unseen = {site.place.name for site in view.sites} - set(rows["place"])
    shades += [Shade(name, None, t("Nothing to compare in this year.")) for name in sorted(unseen)]
    note = t(
        "The frozen forecast, with the screening that really happened, and its 95% interval. If it "
        "is right, fewer than one year in twenty has an alert anywhere."
    )
    title = t("Cases in {year} against the plan's forecast", year=year)
    key = [(t(text), colour) for text, colour in _VERDICTS]
    columns = {
        "verdict": Column(t("Verdict"), lambda each: _tag(view, each), False),
        "observed": Column(t("Reported"), t.fixed),
        "expected": Column(t("Expected"), t.count),
        "q975": Column(t("Top of the 95% interval"), t.fixed),
    }
    return [
        map_card(view, title, note, key, shades, rows),
        ranking(view, rows.sort_values("chance"), columns, "verdict", t("Cases in the year.")),
    ]


def _areas(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    body = [
        [
            labels.area_name(t, row["area"]),
            _tag(view, _verdict(row)),
            t.fixed(row["observed"]),
            blocks.with_interval(t.count(row["expected"]), _interval(view, row)),
        ]
        for _, row in rows.iterrows()
    ]
    head = [t("Coordination"), t("Verdict"), t("Reported"), t("Expected")]
    note = t("A rise that is spread over many zones may show only here. With 95% intervals.")
    return blocks.table(view, "areas", t("Zones together"), note, rows, blocks.grid(head, body, 2))


def _changes(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    body = [
        [
            dcc.Link(row.place, href=view.link("/zone", place=row.place)),
            blocks.strategy_tag(view, row.adopted),
            blocks.strategy_tag(view, row.now),
            t(_CAUSES[row.cause]),
        ]
        for row in rows[rows["changed"]].itertuples()
    ]
    note = t(
        "Zones whose advice has changed, under the plan's objective: {count}.", count=len(body)
    )
    head = [t("Health zone"), t("Adopted"), t("Advised now"), t("Changed by")]
    title = t("What to do differently")
    shown = long_table(view, "changes", title, head, body, 9) if body else None
    return blocks.table(view, "changes", title, note, rows, shown)


def _aim(view: View, plan: AdoptedPlan) -> str:
    if plan.budget:
        return labels.budget_name(view.t, plan.budget)
    return labels.objective_name(view.t, plan.criteria.objectives(plan.then)[0])


def _about(view: View, plan: AdoptedPlan) -> str:
    return view.t(
        "“{name}” was adopted on {date}, to start in {year}. Objective: {objective}.",
        name=plan.name,
        date=plan.stored.about["adopted"][:10],
        year=plan.then.analysis_year,
        objective=_aim(view, plan),
    )


def page(view: View) -> Node:
    t, asked, title = view.t, _asked(view), view.t("Where was the plan wrong?")
    if not view.study.contents.plans:
        return [blocks.heading(title, t("No plan has been adopted yet.")), _adoption(view)]
    plan, names = adopted_plan(view.study, asked.plan), {x: x for x in view.study.contents.plans}
    tools = [
        controls.select(view, "plan", t("Plan"), names, plan.name),
        pickers.area_picker(view, view.show_area()),
    ]
    found, lead = progress.answers(view, REVIEW, asked), list[Node]([_about(view, plan)])
    notices, cards = [progress.panel(view)], []
    notices += [blocks.notice(" ".join(map(t, own)))] if (own := plan.cautions()) else []
    if found is None:
        notices.append(progress.offer_to_run(view, t("New figures are in."), "review"))
    elif found["zones"].empty:
        notices.append(
            blocks.notice(t("No later year has been imported since the plan was adopted."))
        )
    else:
        years = {str(x): str(x) for x in sorted(set(found["zones"]["year"]), reverse=True)}
        year = int(view.choice("year", years))
        tools.append(controls.select(view, "year", t("Year"), years, str(year)))
        zones, areas = (found[x][found[x]["year"] == year] for x in ("zones", "areas"))
        notices += [fit_cautions(view, zones), imported_notice(view)]
        said = t(
            "Zones with an alert in {year}: {count} of {zones}.",
            year=year,
            count=int(zones["alert"].sum()),
            zones=len(zones),
        )
        lead, cards = (
            [html.Strong(said), " ", *lead],
            [*_zones(view, zones, year), _areas(view, areas)],
        )
    if found is not None and len(changes := found["changes"]):
        cards += [_changes(view, changes)] if any(changes["now"]) else []
        if waiting := int((changes["now"] == "").sum()):
            text = Message(
                "Zones that have not been run with their current data and figures: {count}.",
                count=waiting,
            )
            costed = not national.waiting(view.study, view.study.select())
            action = "review" if plan.budget and costed else "run"  # Which runs the options too.
            notices.append(progress.offer_to_run(view, t(text), action))
    return [
        blocks.heading(title, lead),
        controls.toolbar(*tools, html.Div(report_links(view, plan=plan.name), className="push")),
        *notices,
        blocks.cards(*cards, _adoption(view)),
    ]
