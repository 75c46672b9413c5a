"""The Unknowns page: which uncertainty matters to the choice of strategy?"""

import pandas as pd

from app import labels
from app.cost_labels import COSTS
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.cautions import fit_cautions, year_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures.money import tornado
from app.dashboard.pages.what_if.page import scope_controls
from app.dashboard.view import View
from app.dashboard.zone_map import Column, ranking
from app.language import marked
from ghat_engine.study.analyses.unknowns import UNKNOWNS, UnknownsOptions

_MOST_BARS = 10
_VALUES = {
    "evpi": marked("Every parameter"),
    "evppi_transmission": marked("Transmission"),
    "evppi_reporting": marked("Detection and reporting"),
    "evppi_animals": marked("Animals"),
    "evppi_costs": marked("Costs and health effects"),
}


def _form(view: View) -> tuple[UnknownsOptions, Node]:
    scope, wtp = scope_controls(view), view.number("wtp", 0, 1e6, True)
    basis = view.criteria.model_dump(include={"horizon", "discounted"})
    field = controls.typed(
        view, "wtp", view.t("US$ per DALY averted"), "500", className="control narrow filled"
    )
    asked = UnknownsOptions.check(basis | ({} if wtp is None else {"wtp": wtp}))
    return asked, controls.toolbar(*scope, field, *pickers.basis_controls(view))


ACTIONS = {"unknowns": progress.starter("unknowns", lambda view: _form(view)[0])}


def _values(view: View, totals: pd.DataFrame) -> Node:
    t, whole = view.t, totals.iloc[0]
    body = [[t(label), t.money(whole[name])] for name, label in _VALUES.items()]
    note = t(
        "Expected value of perfect information, with a standard error of about {error}. The parts "
        "need not add up. Foreseeing each run's luck too would raise it to {value}, but no study "
        "can do that.",
        error=t.money(whole["evpi_error"]),
        value=t.money(whole["with_luck"]),
    )
    shown = blocks.grid([t("To know"), t("Would be worth")], body)
    title = t("The value of knowing")
    return blocks.table(view, "values", title, f"{note} {pickers.basis(view)}", totals, shown, "")


def _tornado(view: View, rows: pd.DataFrame, zones: pd.DataFrame) -> Node:
    t, widest = view.t, rows.head(_MOST_BARS)
    if rows.empty:
        return None
    names = [
        t(COSTS[x]) if x in COSTS else labels.parameter_name(t, x) for x in widest["parameter"]
    ]
    if len(zones) == 1:
        best, second = (labels.strategy_name(t, zones[x].iat[0]) for x in ("strategy", "runner_up"))
        note = t("Net benefit of “{best}” over “{second}”.", best=best, second=second)
    else:
        note = t("Net benefit of each zone's best strategy over its second best, summed.")
    note += " " + t(
        "Means when a parameter is in its lowest or highest fifth. Below zero, the choice changes."
    )
    return blocks.chart(
        view, "tornado", t("What moves the choice"), note, rows, tornado(t, widest, names)
    )


def page(view: View) -> Node:
    t, (asked, tools) = view.t, _form(view)
    title = t("Which unknown matters?")
    if (found := progress.answers(view, UNKNOWNS, asked)) is None:
        lead = t("Knowing more is worth something only where it could change the choice.")
        offer = progress.offer_analysis(view, "unknowns", UNKNOWNS, asked)
        return [blocks.heading(title, lead), tools, progress.panel(view), offer]
    zones, whole = found["zones"], found["totals"].iloc[0]
    said = t(
        "Knowing every parameter before choosing is worth {value}.", value=t.money(whole["evpi"])
    )
    most = max(list(_VALUES)[1:], key=lambda name: whole[name])
    more = t("The group that matters most: {name}.", name=t(_VALUES[most]).lower())
    columns = {"strategy": Column(t("Strategy"), lambda x: blocks.strategy_tag(view, x), False)}
    columns |= {name: Column(t(label), t.money) for name, label in _VALUES.items()}
    return [
        blocks.heading(title, [html.Strong(said), " ", more if whole[most] else ""]),
        tools,
        year_notice(view),
        fit_cautions(view, zones),
        blocks.cards(
            _values(view, found["totals"]),
            _tornado(view, found["tornado"], zones),
            ranking(view, zones, columns, "evpi", pickers.basis(view)) if len(zones) > 1 else None,
        ),
    ]
