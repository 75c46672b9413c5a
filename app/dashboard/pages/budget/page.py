"""The Budget page's frame: the money, its three questions, and adopting the answer."""

from collections.abc import Callable

from app.context import context
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.budget import cuts, plan
from app.dashboard.pages.budget.maps import map_picker
from app.dashboard.pages.budget.terms import read_terms
from app.dashboard.pages.national_map.page import cautions
from app.dashboard.pages.review import plan_name, usual_name
from app.dashboard.report_links import report_links
from app.dashboard.view import View
from app.language import marked
from ghat_engine.errors import InputError
from ghat_engine.study.analyses.adopted_plans import adopt_plan
from ghat_engine.study.analyses.budget.answers import Budget
from ghat_engine.study.analyses.budget.menu import menu_of, untried
from ghat_engine.study.analyses.budget.options import OPTIONS, NoOptions
from ghat_engine.study.analyses.budget.terms import Terms
from ghat_engine.study.store.studies import DEMO
from ghat_engine.study.tables.offers import offers

_TABS = {
    "plan": marked("The best plan"),
    "cuts": marked("If it is cut"),
    "reach": marked("The least for a goal"),
}
_REACH = {
    "dalys": marked("At most this many DALYs"),
    "deaths": marked("At most this many deaths"),
    "eot": marked("At least this many zones"),
}


def _waiting(view: View) -> list[str]:
    able = OPTIONS.able(view.study, untried(view.study, view.sites), NoOptions())
    return [site.place.name for site in able]


def _try_options(view: View, _: str) -> str:
    view.show_area()
    return progress.start(view, OPTIONS.name, places=_waiting(view))


def asked_terms(view: View) -> tuple[Terms, list[Node], list[Node]]:
    """A goal to reach is by default the status quo's own result."""
    menu = menu_of(view.study, view.sites, view.criteria)
    terms, aim, limits = read_terms(view, menu)
    if view.params.get("tab") == "reach" and terms.reach is None:
        usual = Budget(view.study, view.sites, view.criteria, terms).status_quo()
        terms = terms.but(reach=float(usual["p_eot" if terms.goal == "eot" else terms.goal].sum()))
    return terms, aim, limits


def _adopt(view: View, _: str) -> str:
    view.show_area()
    terms, names = asked_terms(view)[0], [site.place.name for site in view.sites]
    if view.faults:
        return view.link()
    adopted = adopt_plan(view.study.name, plan_name(view), view.criteria, terms, names)
    return view.link("/review", plan=adopted.name)


ACTIONS: dict[str, Callable[[View, str], str]] = {"options": _try_options, "adopt-budget": _adopt}


def _adoption(view: View) -> Node:
    t = view.t
    if view.study_name == DEMO:
        return None
    about = t("This freezes the plan above, so that next year's figures can be set beside it.")
    tools = controls.toolbar(
        controls.typed(view, "name", t("Name of the plan"), usual_name(view), className="control"),
        controls.action(t("Adopt"), "adopt-budget", "primary", context().read_only),
    )
    return blocks.section(t("Adopt this plan"), about, tools)


def _money_field(view: View, budget: Budget, asked: Terms) -> Node:
    t = view.t
    if asked.reach is not None:
        label, usual = t(_REACH[asked.goal]), t.count(asked.reach)
        return controls.typed(view, "reach", label, usual, className="control filled")
    usual = t.fixed(budget.usual_yearly) if asked.total is None else t("No limit")
    hint = t("The status quo's dearest year costs {money}.", money=t.money(budget.usual_yearly))
    label = t("Budget for each year, US$")
    return controls.typed(view, "yearly", label, usual, hint, className="control filled")


def _least_money(view: View, budget: Budget, asked: Terms) -> Node:
    t = view.t
    values = {"money": t.money(budget.terms.yearly or 0), "count": t.count(asked.reach or 0)}
    if asked.goal == "eot":
        return t(
            "It takes {money} a year to end transmission in {count} zones by {year}.",
            year=asked.by,
            **values,
        )
    if asked.goal == "deaths":
        return t("It takes {money} a year to keep deaths to {count}.", **values)
    return t("It takes {money} a year to keep DALYs to {count}.", **values)


def _offer(view: View, budget: Budget) -> Node:
    if budget.judged:
        return None
    text = view.t(
        "Zones that have only their usual strategies to choose from: {count}. Run their whole "
        "range, to plan for less money than that, and to get intervals.",
        count=len(untried(view.study, view.sites)),
    )
    return progress.offer_to_run(view, text, "options") if _waiting(view) else blocks.notice(text)


def page(view: View) -> Node:
    t, area, tab = view.t, view.show_area(), view.choice("tab", _TABS)
    title = t("Where should the money go?")
    if not offers(view.study, view.sites, view.criteria):
        nothing = blocks.notice(t("No zone has been costed to this horizon yet."))
        return [blocks.heading(title), cautions(view), nothing]
    asked, aim, limits = asked_terms(view)
    budget, slider, warnings = Budget(view.study, view.sites, view.criteria, asked), None, None
    try:
        if tab != "reach":
            least, most = budget.span("yearly")
            now = most if (yearly := budget.terms.yearly) is None else yearly
            slider = controls.slider(view, "yearly", t("Budget"), now, least, most, t.money)
        lead, drawn, below = (cuts if tab == "cuts" else plan).answer(view, budget)
        if tab == "reach":
            lead = [html.Strong(_least_money(view, budget, asked)), " ", lead[-1]]
        below += [] if tab == "cuts" else [_adoption(view)]
        if texts := budget.cautions(cut=tab == "cuts"):
            warnings = blocks.problems(view, texts, "warning")
    except InputError as error:
        lead, drawn, below = None, blocks.problems(view, error.problems), []
    panel = [
        _money_field(view, budget, asked),
        slider,
        cuts.cut_picker(view) if tab == "cuts" else None,
        *aim,
        map_picker(view),
        html.Div(pickers.basis_controls(view), className="toolbar"),
        pickers.area_picker(view, area),
    ]
    in_use = asked.pins or asked.limits.keys() - {"yearly"}
    further = html.Details(
        [
            html.Summary(t("Limits and pinned zones")),
            html.Div(blocks.slots(limits), className="limits"),
        ],
        open=bool(in_use or view.faults) or None,
    )
    files = report_links(view) if lead and tab != "cuts" else None
    side = html.Aside(html.Div(blocks.slots([panel, further, files]), className="panel"))
    return [
        blocks.heading(title, lead),
        controls.tabs(view, {name: t(text) for name, text in _TABS.items()}, tab),
        cautions(view),
        _offer(view, budget),
        warnings,
        html.Div(blocks.slots([side, drawn]), className="beside"),
        blocks.cards(*below),
    ]
