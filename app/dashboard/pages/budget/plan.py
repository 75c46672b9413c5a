"""The best plan for the money, beside the status quo."""

from typing import Any, NamedTuple

import pandas as pd

from app.dashboard import blocks, pickers
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures import money as figures
from app.dashboard.pages.budget.maps import plan_map
from app.dashboard.view import View
from app.dashboard.zone_map import Column, ranking
from ghat_engine.study.analyses.budget.answers import Budget


class Answer(NamedTuple):
    lead: Node
    drawn: Node  # Beside the controls.
    below: Node


def how_judged(view: View, budget: Budget) -> str:
    if not budget.judged:
        return view.t("Means.")
    return view.t("Means of fresh runs, which took no part in choosing the plan.")


def against_today(view: View, deaths: float) -> str:
    t, values = view.t, {"count": view.t.count(abs(deaths)), "year": view.criteria.horizon}
    if deaths > 0:
        return t("That means {count} more deaths by {year} than the status quo.", **values)
    return t("That means {count} fewer deaths by {year} than the status quo.", **values)


def _next_million(view: View, budget: Budget, plan: Any, more: Any) -> str:
    t, goal = view.t, budget.terms.goal
    extra = (
        t.money(1e6) if budget.terms.money == "total" else t("{money} a year", money=t.money(1e6))
    )
    column = "zones_eot" if goal == "eot" else goal
    if getattr(plan, column) == getattr(more, column):
        return t("Another {extra} would buy nothing.", extra=extra)
    gain = getattr(plan, f"fresh_{column}") - getattr(more, f"fresh_{column}")
    if (gain := -gain if goal == "eot" else gain) <= 0:
        return t("Another {extra} would buy too little to measure.", extra=extra)
    texts = {
        "dalys": t("Another {extra} would avert {count} DALYs.", extra=extra, count=t.count(gain)),
        "deaths": t(
            "Another {extra} would avert {count} deaths.", extra=extra, count=t.count(gain)
        ),
        "eot": t(
            "Another {extra} would end transmission in {count} more zones.",
            extra=extra,
            count=t.number(gain, 2),
        ),
    }
    return texts[goal]


def _lead(view: View, budget: Budget, usual: Any, plan: Any, more: Any) -> Node:
    t, spent = view.t, view.t.money(plan.spending)
    first = t(
        "The best plan spends {spent} in its dearest year, and changes {count} of {zones} zones.",
        spent=spent,
        count=plan.zones_changed,
        zones=plan.zones,
    )
    parts = [against_today(view, plan.fresh_deaths - usual.fresh_deaths)] * bool(plan.zones_changed)
    if budget.judged and plan.spending:
        ends = t.between(t.money(plan.spending_q025), t.money(plan.spending_q975))
        parts.append(t("That year could really cost {interval} (95% interval).", interval=ends))
    return [html.Strong(first), " ", " ".join([*parts, _next_million(view, budget, plan, more)])]


def _beside_status_quo(view: View, budget: Budget, summary: pd.DataFrame) -> Node:
    t = view.t

    def money(name: str) -> list[Node]:
        ends = zip(summary[name], summary[f"{name}_q025"], summary[f"{name}_q975"], strict=True)
        return [
            blocks.with_interval(t.money(mean), t.between(t.money(low), t.money(high)))
            if budget.judged
            else t.money(mean)
            for mean, low, high in ends
        ]

    ends = t("Zones ending transmission by {year}", year=budget.terms.by)
    body = [
        [t("Dearest year, not discounted"), *money("spending")],
        [t("Cost, {period}", period=pickers.period(view)), *money("cost")],
        [t("DALYs"), *map(t.count, summary["fresh_dalys"])],
        [t("Deaths"), *map(t.count, summary["fresh_deaths"])],
        [ends, *(t.fixed(count, 1) for count in summary["fresh_zones_eot"])],
    ]
    more = t("With {money} more", money=t.money(1e6))
    head = ["", t("Status quo"), t("This budget"), more]
    note = [how_judged(view, budget), *[t("Money has 95% intervals.")] * budget.judged]
    note_text = " ".join([*note, pickers.basis(view)])
    title = t("Beside the status quo")
    return blocks.table(view, "summary", title, note_text, summary, blocks.grid(head, body))


def _curve(view: View, budget: Budget, chosen: Any) -> Node:
    t, terms, rows = view.t, budget.terms, budget.curve()
    title, shown = {
        "dalys": (t("DALYs"), t.count),
        "deaths": (t("Deaths"), t.count),
        "eot": (t("Zones ending transmission by {year}", year=terms.by), lambda x: t.fixed(x, 1)),
    }[terms.goal]
    columns = (
        "cost" if terms.money == "total" else "spending",
        "fresh_zones_eot" if terms.goal == "eot" else f"fresh_{terms.goal}",
    )
    across = [t("Money is that of the dearest year.")] * (terms.money == "yearly")
    note = " ".join([how_judged(view, budget), *across, pickers.basis(view)])
    figure = figures.budget_curve(t, rows, chosen, columns, title, shown)
    return blocks.chart(view, "curve", t("What each budget buys"), note, rows, figure)


def _spending(view: View, budget: Budget) -> Node:
    t, rows = view.t, budget.spending()
    note = t(
        "Means, not discounted, in {prices}. The band is the plan's 95% interval, mostly from "
        "uncertain prices. A budget holds the mean, so real spending may well pass it.",
        prices=pickers.prices(view),
    )
    figure = figures.yearly_spending(t, rows, budget.terms.yearly)
    return blocks.chart(view, "spending", t("Spending in each year"), note, rows, figure)


def answer(view: View, budget: Budget) -> Answer:
    t, plan, summary = view.t, budget.plan(), budget.summary()
    usual, chosen, more = summary.itertuples()
    title, against = t("Where the budget should go"), t("Against the status quo.")
    ends = t("Transmission ends by {year}", year=budget.terms.by)
    columns = {
        "strategy": Column(t("Strategy"), lambda name: blocks.strategy_tag(view, name), False),
        "p_eot": Column(ends, t.chance, False),
        "dalys": Column(t("DALYs"), t.count),
        "dearest_year_cost": Column(t("Dearest year"), t.money),
        "cost": Column(t("Cost"), t.money),
    }
    note = f"{t('The means by which the plan was chosen.')} {pickers.basis(view)}"
    below = [
        _beside_status_quo(view, budget, summary),
        _spending(view, budget),
        _curve(view, budget, chosen),
        ranking(view, plan, columns, "cost", note),
    ]
    drawn = plan_map(view, plan, budget.status_quo(), title, against)
    return Answer(_lead(view, budget, usual, chosen, more), drawn, below)
