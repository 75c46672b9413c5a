"""What a set of decisions adds up to, beside the status quo."""

from collections.abc import Callable, Iterable

from app import advice
from app.advice import Row
from app.dashboard import blocks, pickers
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.view import View


def detail(sentences: Iterable[str]) -> Node:
    """A line of smaller type within a page's lead."""
    text = " ".join(filter(None, sentences))
    return html.Span(f" {text}", className="detail") if text else None


def sentence(view: View, totals: Row, *cautions: str) -> Node:
    """From a row of the table `totals`."""
    t = view.t
    return [
        html.Strong(advice.ending(t, totals, view.goal_year)),
        " ",
        " ".join(advice.consequences(t, totals)),
        detail([*advice.dominance(t, totals), advice.near_ties(t, totals), *cautions]),
    ]


def trade(view: View, extra_cost: float, averted: float) -> str:
    return advice.trade(view.t, extra_cost, averted)


def tiles(view: View, chosen: Row, usual: Row) -> Node:
    t, period = view.t, pickers.period(view)
    measures = {
        "zones_eot_goal": (t("Zones ending transmission by {year}", year=view.goal_year), t.fixed),
        "cost": (t("Cost, {period}", period=period), t.money),
        "dalys": (t("DALYs, {period}", period=period), t.count),
        "deaths": (t("Deaths, {period}", period=period), t.count),
    }

    def beside(name: str, shown: Callable[[float], str]) -> Node:
        ends = t.between(*(shown(chosen[f"{name}_{end}"]) for end in ("q025", "q975")))
        today = t("Status quo: {value}", value=shown(usual[name]))
        return [html.Span(t("95%: {interval}", interval=ends)), today]

    return blocks.tiles(
        *(
            (label, shown(chosen[name]), beside(name, shown))
            for name, (label, shown) in measures.items()
        )
    )
