"""What a cut would cost, and where it should fall."""

import pandas as pd

from app import labels
from app.dashboard import blocks, controls, pickers
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.budget.maps import plan_map
from app.dashboard.pages.budget.plan import Answer, against_today, how_judged
from app.dashboard.view import View
from app.dashboard.zone_map import Column, ranking
from ghat_engine.study.analyses.budget.answers import Budget
from ghat_engine.study.analyses.budget.cuts import CUTS

_SHARES = {f"{100 * cut:.0f}": cut for cut in CUTS}


def cut_picker(view: View) -> Node:
    names = {name: view.t.percent(cut) for name, cut in _SHARES.items()}
    return controls.segments(view, "cut", view.t("Cut"), names, view.choice("cut", names, "30"))


def _costs(view: View, budget: Budget, rows: pd.DataFrame) -> Node:
    t, body = view.t, list[list[Node]]()
    names = {"best": t("Where it does least harm"), "alike": t("Everywhere alike")}
    for row in rows.itertuples():
        if row.plan == "best" and row.cut:
            body.append([t("A cut of {share}", share=t.percent(row.cut))])
        name = names[row.plan] if row.cut > 0 else t("The best plan, uncut")
        body.append(
            [
                t("Status quo") if row.plan == "status-quo" else name,
                t.money(row.spending),
                t.count(row.fresh_deaths),
                t.count(row.extra_deaths),
                t.fixed(row.years_later, 1),
                t.fixed(row.fresh_zones_eot, 1),
            ]
        )
    head = [
        "",
        t("Dearest year"),
        t("Deaths, {period}", period=pickers.period(view)),
        t("Extra deaths"),
        t("Years' delay to elimination"),
        t("Zones ending transmission by {year}", year=budget.terms.by),
    ]
    note = t(
        "The delay is the mean over zones, counted no further than {last}. Cutting alike takes the "
        "same share from every zone, and lets each make the best use of the rest.",
        last=view.last_year,
    )
    note = f"{how_judged(view, budget)} {note}"
    return blocks.table(view, "cuts", t("What a cut costs"), note, rows, blocks.grid(head, body))


def _by_activity(view: View, rows: pd.DataFrame) -> Node:
    t, best = view.t, rows[rows["plan"] == "best"]
    head = ["", *(t.percent(-cut) if cut else t("Uncut") for cut in best["cut"])]
    body = [
        [t(label), *map(t.money, best[f"{name}_a_year"])]
        for name, (label, _) in labels.ACTIVITIES.items()
    ]
    note = t("Mean spending in a year of {period}, not discounted.", period=pickers.period(view))
    title = t("Which activities should bear it")
    return blocks.table(view, "activities", title, note, best, blocks.grid(head, body))


def answer(view: View, budget: Budget) -> Answer:
    t, rows, zones = view.t, budget.cuts(), budget.cut_zones()
    cut = min(_SHARES[view.choice("cut", _SHARES, "30")], zones["cut"].max())
    best, alike = rows[rows["cut"] == cut].itertuples()
    first = t(
        "At best, a cut of {share} costs {deaths} deaths by {year}, and delays elimination by "
        "{years} years in the average zone.",
        share=t.percent(cut),
        deaths=t.count(max(best.extra_deaths, 0)),
        year=view.criteria.horizon,
        years=t.fixed(max(best.years_later, 0), 1),
    )
    rest = [
        against_today(view, best.fresh_deaths - rows["fresh_deaths"].iat[0]),
        t(
            "Cutting everywhere alike would cost {deaths} deaths and {years} years.",
            deaths=t.count(max(alike.extra_deaths, 0)),
            years=t.fixed(max(alike.years_later, 0), 1),
        ),
    ]
    if rows["cut"].max() < CUTS[-1]:
        rest.append(t("The pinned zones or the options leave no room for a larger cut."))
    zones = zones[zones["cut"] == cut]
    title = t("Where a cut of {share} should fall", share=t.percent(cut))
    columns = {
        "strategy": Column(t("Strategy"), lambda name: blocks.strategy_tag(view, name), False),
        "saved": Column(t("Saved a year"), t.money),
        "extra_deaths": Column(t("Extra deaths"), t.count),
        "years_later": Column(t("Years' delay to elimination"), lambda x: t.fixed(x, 1)),
    }
    against = t("Against the best plan, uncut.")
    changed = zones[zones["strategy"] != zones["before"]]
    below = [
        _costs(view, budget, rows),
        _by_activity(view, rows),
        ranking(view, changed, columns, "saved", f"{title}. {against}"),
    ]
    drawn = plan_map(view, zones, budget.plan(), title, against)
    return Answer([html.Strong(first), " ", " ".join(rest)], drawn, below)
