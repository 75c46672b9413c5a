"""The controls that most pages share: objective, horizon, discounting and place."""

from app import labels
from app.dashboard import controls
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.view import View
from ghat_engine.economics.objectives import TOLERANCE
from ghat_engine.study.tables.criteria import objective_in


def objective_controls(view: View) -> list[Node]:
    t, kind = view.t, view.objective_kind
    own = {"wtp": t("Best value at another amount…"), "eot": t("End transmission by another year…")}
    names = {
        x: own.get(x) or labels.objective_name(t, objective_in(view.study, x))
        for x in view.objectives
    }
    found = [
        controls.select(view, "objective", t("Objective"), names, kind, className="control broad")
    ]
    if view.objective and kind == "wtp":
        found.append(controls.typed(view, "wtp", t("US$ per DALY averted"), "500"))
    if kind == "eot":
        found.append(controls.typed(view, "by", t("By the year"), str(view.goal_year)))
        found.append(controls.typed(view, "sure", t("Certainty, %"), "90"))
    return found


def tolerance_note(view: View) -> Node:
    """Of an elimination objective."""
    if view.objective.certainty is None:
        return None
    text = view.t(
        "A cheaper strategy is preferred if its chance is lower by {points} percentage point or "
        "less, which could be noise.",
        points=view.t.number(100 * TOLERANCE),
    )
    return html.P(text, className="note")


def basis_controls(view: View) -> list[Node]:
    t, criteria = view.t, view.criteria
    years = {year: year for year in view.horizons}
    switch = {"yes": t("Yes"), "no": t("No")}
    return [
        controls.segments(view, "horizon", t("Horizon"), years, str(criteria.horizon)),
        controls.segments(
            view, "discount", t("Discounting"), switch, "yes" if criteria.discounted else "no"
        ),
        *runs_control(view),
    ]


def runs_control(view: View) -> list[Node]:
    """Offered where a zone takes seconds to run, and shown wherever it has been chosen."""
    t, study = view.t, view.study
    # A stochastic fit's runs match the cases already, and an imported posterior comes with none.
    if study.settings.method == "stochastic" or all(site.place.release for site in view.sites):
        return []
    if not view.conditioned and (len(view.sites) > 1 or study.settings.conditioned):
        return []
    options = {"free": t("No"), "conditioned": t("Yes")}
    label = t("Match runs to cases")
    return [controls.segments(view, "runs", label, options, view.choice("runs", options))]


def area_picker(view: View, area: str) -> Node:
    names = {name: labels.area_name(view.t, name) for name in view.areas}
    return controls.select(view, "area", view.t("Coordination"), names, area)


def place_picker(view: View, place: str | None, **more: object) -> Node:
    names = {name: name for name in sorted(view.study.sites, key=str.casefold)}
    return controls.select(view, "place", view.t("Health zone"), names, place, **more)


def period(view: View) -> str:
    return f"{view.study.analysis_year}–{view.criteria.horizon}"


def prices(view: View) -> str:
    return labels.prices(view.t, view.study.settings.price_year)


def basis(view: View) -> str:
    return labels.basis(
        view.t, period(view), view.study.settings.price_year, view.criteria.discounted
    )
