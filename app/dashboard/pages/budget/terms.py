"""A budget's terms, from the address, and the controls that set them."""

from typing import NamedTuple

from app import labels
from app.dashboard import controls
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.view import View
from ghat_engine.study.analyses.budget.menu import Menu
from ghat_engine.study.analyses.budget.terms import MOST_DOLLARS, Terms

_PIN = "pin."


class Asked(NamedTuple):
    terms: Terms
    aim: list[Node]
    limits: list[Node]


def _pins(view: View, menu: Menu) -> tuple[dict[str, str], Node]:
    """Those of the address that apply to these zones, and the controls that add and remove them."""
    t, offered = view.t, menu.offered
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


def read_terms(view: View, menu: Menu) -> Asked:
    t = view.t
    goals = {
        "dalys": t("Fewest DALYs"),
        "deaths": t("Fewest deaths"),
        "eot": t("Most zones ending transmission"),
    }
    goal = view.choice("goal", goals)
    by = int((goal == "eot" and view.number("by", 2020, view.last_year, True)) or view.goal_year)
    period = f"{menu.years[0]}–{menu.years[-1]}"
    names = {
        "total": t("Budget for {period}, US$", period=period),
        "teams": t("Screening teams"),
        "km": t("Km of bank with targets"),
    }
    money = "reach" if view.params.get("tab") == "reach" else "yearly"
    amounts = {name: view.number(name, 0, MOST_DOLLARS) for name in (*names, money)}
    ranges = {
        "all": t("All"),
        "clinics": t("Those that keep the clinics"),
        "strategies": t("Usual strategies"),
    }
    among, (pins, pickers) = view.choice("among", ranges), _pins(view, menu)
    aim = [controls.select(view, "goal", t("Goal"), goals, goal)]
    aim += [controls.typed(view, "by", t("By the year"), str(view.goal_year))] * (goal == "eot")
    fields = [controls.typed(view, name, label, t("No limit")) for name, label in names.items()]
    aim.append(controls.select(view, "among", t("Options"), ranges, among))
    given = {"goal": goal, "by": by, "pins": pins, "strategies_only": among == "strategies"}
    given |= {"keep_clinics": among == "clinics"}
    return Asked(Terms.check(given | amounts), aim, [*fields, *pickers])
