"""The reader's terms of comparison, which most pages share: objective, horizon and area."""

from app import labels
from app.dashboard import controls
from app.dashboard.controls import Node
from app.dashboard.view import OBJECTIVES, View
from ghat_engine.economics.objectives import Objective


def objective_controls(view: View) -> list[Node]:
    t, kind = view.t, view.objective_kind
    own = {"wtp": t("Best value at another amount…"), "eot": t("End transmission by another year…")}
    names = {x: own.get(x) or labels.objective_name(t, Objective.named(x)) for x in OBJECTIVES}
    found = [
        controls.select(view, "objective", t("Objective"), names, kind, className="control broad")
    ]
    if view.objective and kind == "wtp":
        found.append(controls.typed(view, "wtp", t("US$ per DALY averted"), "500"))
    if kind == "eot":
        found.append(controls.typed(view, "by", t("By the year"), "2030"))
        found.append(controls.typed(view, "sure", t("Certainty, %"), "90"))
    return found


def basis_controls(view: View) -> list[Node]:
    t, question = view.t, view.question
    years = {year: year for year in view.horizons}
    switch = {"yes": t("Yes"), "no": t("No")}
    return [
        controls.segments(view, "horizon", t("Horizon"), years, str(question.horizon)),
        controls.segments(
            view, "discount", t("Discounting"), switch, "yes" if question.discounted else "no"
        ),
    ]


def area_picker(view: View, area: str) -> Node:
    names = {name: labels.area_name(view.t, name) for name in view.areas}
    return controls.select(view, "area", view.t("Coordination"), names, area)


def place_picker(view: View, place: str | None, **more: object) -> Node:
    names = {name: name for name in sorted(view.study.sites, key=str.casefold)}
    return controls.select(view, "place", view.t("Health zone"), names, place, **more)


def period(view: View) -> str:
    return f"{view.study.analysis_year}–{view.question.horizon}"


def basis(view: View) -> str:
    """A sentence that says how money and DALYs were added up."""
    if view.question.discounted:
        return view.t("{period}, discounted, in 2022 US dollars.", period=period(view))
    return view.t("{period}, not discounted, in 2022 US dollars.", period=period(view))
