"""The Budget page: we have this much money, so where should it go?"""

import math
from typing import Any

import pandas as pd
from dash import dcc, html

from app import labels
from app.dashboard import blocks, controls, pickers
from app.dashboard.controls import Node
from app.dashboard.figures import money as figures
from app.dashboard.headline import trade
from app.dashboard.pages.national_map.measures import strategy_groups
from app.dashboard.pages.national_map.page import cautions
from app.dashboard.view import View
from app.dashboard.zone_map import Column, map_card, ranking
from ghat_engine.errors import InputError
from ghat_engine.study.analyses.budget import MOST_DOLLARS, Allocator, Constraints, allocator
from ghat_engine.study.tables import national

_PIN = "pin."


def _pins(view: View, options: pd.DataFrame) -> tuple[dict[str, str], Node]:
    """Those of the address that apply to these zones, and the controls that add and remove them."""
    t = view.t
    offered = options.groupby("place")["strategy"].unique().map(list).to_dict()
    given = {k.removeprefix(_PIN): v for k, v in view.params.items() if k.startswith(_PIN)}
    pins = {place: name for place, name in given.items() if name in offered.get(place, ())}
    place = view.choice("place", offered)
    names = {name: labels.strategy_name(t, name) for name in offered[place]}
    choices = {"free": t("Whichever is best")} | names
    pickers = [
        controls.select(view, "place", t("Pin a zone"), {x: x for x in offered}, place),
        controls.select(view, _PIN + place, t("To the strategy"), choices, pins.get(place, "free")),
    ]
    pinned = [
        html.Li(
            [
                f"{zone}: {labels.strategy_name(t, name)} ",
                dcc.Link(t("Unpin"), href=view.link(None, **{_PIN + zone: None})),
            ]
        )
        for zone, name in pins.items()
    ]
    return pins, [*pickers, html.Ul(pinned, className="pins") if pinned else None]


def _constraints(view: View, options: pd.DataFrame) -> tuple[Constraints, list[Node], list[Node]]:
    t = view.t
    goals = {"dalys": t("Fewest DALYs"), "eot": t("Most zones ending transmission")}
    goal = view.choice("goal", goals)
    by = int((goal == "eot" and view.number("by", 2020, view.last_year, True)) or view.goal_year)
    names = {
        "yearly": t("US$ in any year"),
        "teams": t("Screening teams"),
        "km": t("Km of bank with targets"),
    }
    limits = {name: view.number(name, 0, MOST_DOLLARS) for name in names}
    pins, pickers = _pins(view, options)
    aim = [controls.select(view, "goal", t("Goal"), goals, goal)]
    aim += [controls.typed(view, "by", t("By the year"), str(view.goal_year))] * (goal == "eot")
    fields = [controls.typed(view, name, label, t("No limit")) for name, label in names.items()]
    return (
        Constraints.check({"goal": goal, "by": by, "pins": pins} | limits),
        aim,
        [*fields, *pickers],
    )


def _lead(view: View, usual: Any, plan: Any, more: Any, goal: str) -> Node:
    t = view.t
    spent = t(
        "The best plan costs {cost}, and changes the strategy of {count} of {zones} zones.",
        cost=t.money(plan.cost),
        count=plan.zones_changed,
        zones=plan.zones,
    )
    averted, ended = plan.dalys - more.dalys, more.zones_eot - plan.zones_eot
    if (averted if goal == "dalys" else ended) < 1e-9:
        buys = t("Another $1M would buy nothing.")
    elif goal == "dalys":
        buys = t("The next $1M would avert {dalys} more DALYs.", dalys=t.count(averted))
    else:
        buys = t(
            "The next $1M would end transmission in {count} more zones.", count=t.number(ended, 2)
        )
    return [
        html.Strong(spent),
        " ",
        trade(view, plan.cost - usual.cost, usual.dalys - plan.dalys),
        " ",
        buys,
    ]


def _answer(
    view: View, answers: Allocator, total: float, asked: Constraints
) -> tuple[Node, Node, Node]:
    """The sentence, the map, and what goes below them."""
    t, plan, summary = view.t, answers.plan(total), answers.summary(total)
    usual, chosen, more = summary.itertuples()
    basis, ends = pickers.basis(view), t("Zones ending transmission by {year}", year=asked.by)
    key, shades = strategy_groups(view, plan.assign(falls_short=False))
    drawn = map_card(view, t("Where the budget should go"), basis, key, shades, plan)
    measures = {
        "cost": (t("Cost"), t.money),
        "dalys": (t("DALYs"), t.count),
        "deaths": (t("Deaths"), t.count),
        "zones_eot": (ends, lambda count: t.fixed(count, 1)),
    }
    names = [t("Status quo"), t("This budget"), t("With $1M more")]
    body = [[label, *map(shown, summary[name])] for name, (label, shown) in measures.items()]
    outcome = "dalys" if asked.goal == "dalys" else "zones_eot"
    figure = figures.budget_curve(t, answers.curve, chosen, outcome, *measures[outcome])
    note = f"{t('Means.')} {basis}"
    columns = {
        "strategy": Column(t("Strategy"), lambda name: blocks.strategy_tag(view, name), False),
        "p_eot": Column(t("Transmission ends by {year}", year=asked.by), t.chance, False),
        "dalys": Column(t("DALYs"), t.count),
        "cost": Column(t("Cost"), t.money),
    }
    below = blocks.cards(
        blocks.chart(view, "curve", t("What each budget buys"), note, answers.curve, figure),
        blocks.table(
            view,
            "summary",
            t("Beside the status quo"),
            note,
            summary,
            blocks.grid(["", *names], body),
            "",
        ),
        ranking(view, plan, columns, "cost", note),
    )
    return _lead(view, usual, chosen, more, asked.goal), drawn, below


def page(view: View) -> Node:
    t, area = view.t, view.show_area()
    title = t("Where should the money go?")
    options = view.criteria.on_basis(national.all_options(view.study, view.sites))
    if options.empty:
        nothing = blocks.notice(t("No zone has been costed to this horizon yet."))
        return [blocks.heading(title), cautions(view), nothing]
    asked, aim, limits = _constraints(view, options)
    usual = math.ceil(options["cost"][options["status_quo"]].sum())
    total = view.number("total", 0, MOST_DOLLARS)
    total, slider, lead, below = usual if total is None else total, None, None, None
    try:
        answers = allocator(view.study, view.sites, view.criteria, asked)
        slider = controls.slider(view, "total", t("Budget"), total, *answers.span, t.money)
        lead, drawn, below = _answer(view, answers, total, asked)
    except InputError as error:
        drawn = blocks.problems(view, error.problems)
    label = t("Budget for {period}, US$", period=pickers.period(view))
    panel = [
        controls.typed(view, "total", label, t.fixed(usual), className="control filled"),
        slider,
        *aim,
        html.Div(pickers.basis_controls(view), className="toolbar"),
        pickers.area_picker(view, area),
    ]
    further = html.Details(
        [
            html.Summary(t("Limits and pinned zones")),
            html.Div(blocks.slots(limits), className="limits"),
        ],
        open=asked != Constraints(goal=asked.goal, by=asked.by) or bool(view.faults) or None,
    )
    side = html.Aside(html.Div(blocks.slots([panel, further]), className="panel"))
    return [
        blocks.heading(title, lead),
        cautions(view),
        html.Div(blocks.slots([side, drawn]), className="beside"),
        below,
    ]
