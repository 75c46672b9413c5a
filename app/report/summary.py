"""The first page: what to do, what it costs, and what it achieves."""

import math
from collections.abc import Mapping
from typing import Any

from app import advice, rules
from app.report.background import cautions
from app.report.outline import Amount, Cell, Kind, Part, Section, Table, Text
from app.report.subject import Subject
from ghat_engine.study.analyses.work_plan import correlations_in

Totals = Mapping[str, Any]
_MOST_CAUTIONS = 4  # So that the summary keeps to one page.


def _known(row: Totals) -> dict[str, Any]:
    return {k: v for k, v in row.items() if not (isinstance(v, float) and math.isnan(v))}


def _of_zone(subject: Subject, totals: Totals) -> list[Part]:
    t, plan = subject.t, subject.plan
    (row,) = plan.zones.to_dict("records")
    found = [advice.outlook(t, row | {"p_eot": totals["zones_eot"]}, plan.by)]
    if not row["status_quo"]:
        found.append(advice.trade(t, totals["extra_cost"], totals["dalys_averted"], totals))
    return [
        Text(" ".join(advice.changes(t, row)), "lead"),
        *(Text(each, "point") for each in advice.kept(t, row)),
        *(
            Text(x, "point")
            for x in rules.of_zone(t, plan.study, plan.sites[0], plan.criteria, row)
        ),
        Text(" ".join([*found, *advice.sureness(t, row, subject.objective)])),
    ]


def _of_area(subject: Subject, totals: Totals) -> list[Part]:
    t = subject.t
    ends = {f"zones_eot_goal{x}": totals[f"zones_eot{x}"] for x in ("", "_q025", "_q975")}
    found = [*advice.consequences(t, totals), *advice.dominance(t, totals)]
    return [
        Text(advice.ending(t, {**totals, **ends}, subject.plan.by), "lead"),
        Text(" ".join([*found, advice.near_ties(t, totals)]).strip()),
        Text(t("What to do, until activities can stop"), "heading"),
        *(Text(each, "point") for each in advice.national_actions(t, totals)),
    ]


def _figures(subject: Subject, totals: Totals, usual: Totals) -> Table:
    t, plan, years = subject.t, subject.plan, subject.plan.by_year
    first = {"first_year": years["cost"].iat[0]}, {"first_year": years["status_quo_cost"].iat[0]}
    totals, usual = {**totals, **first[0]}, {**usual, **first[1]}
    alone = len(plan.zones) == 1
    ends = (
        t("Transmission ends by {year}", year=plan.by)
        if alone
        else t("Zones ending transmission by {year}", year=plan.by)
    )
    measures: dict[str, tuple[str, Kind]] = {
        "zones_eot": (ends, "chance" if alone else "decimal" if plan.terms else "whole"),
        "cost": (t("Cost, {period}", period=subject.period), "money"),
        "first_year": (t("Spending in {year}", year=subject.study.analysis_year), "money"),
        "spending": (t("Dearest year, not discounted"), "money"),
        "dalys": (t("DALYs, {period}", period=subject.period), "count"),
        "deaths": (t("Deaths, {period}", period=subject.period), "count"),
    }
    rows: list[list[Cell]] = []
    for name, (label, kind) in measures.items():
        if name in totals:
            bounds = [totals.get(f"{name}_{end}", math.nan) for end in ("q025", "q975")]
            bounds = [math.nan] * 2 if kind == "chance" else bounds
            rows.append([label, *(Amount(x, kind) for x in (totals[name], *bounds, usual[name]))])
    head = ["", t("This plan"), t("Low"), t("High"), t("Status quo")]
    notes = [t("Means. Low and high are the ends of the plan's 95% interval, where it is known.")]
    if plan.terms and plan.zones["fresh_dalys"].notna().any():
        notes.append(t("Health is judged on fresh runs, which took no part in choosing the plan."))
    if not alone:
        notes.append(advice.sharing(t, correlations_in(plan.zones)))
    note = " ".join([*notes, subject.basis])
    return Table(t("Beside the status quo"), note, head, rows, [3, 1, 1, 1, 1])


def summary(subject: Subject) -> Section:
    t, (usual, totals) = subject.t, map(_known, subject.plan.totals.to_dict("records"))
    parts = (_of_zone if len(subject.plan.zones) == 1 else _of_area)(subject, totals)
    if adopted := subject.adopted:
        frozen = t(
            "“{name}” was adopted on {date}. It is shown as it was frozen, whatever has changed "
            "since. “Today” is that day.",
            name=adopted.name,
            date=adopted.stored.about["adopted"][:10],
        )
        parts.insert(0, Text(frozen))
    parts.append(_figures(subject, totals, usual))
    if found := cautions(subject):
        parts.append(Text(t("Before relying on it"), "warning"))
        parts += [Text(t(each), "point") for each in found[:_MOST_CAUTIONS]]
        if more := len(found[_MOST_CAUTIONS:]):
            parts.append(Text(t("More under “Limits and cautions”: {count}.", count=more), "point"))
    return Section(t("Summary"), parts)
