"""The reader's terms of comparison, which most pages share: objective, horizon and area."""

import pandas as pd

from app import labels
from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.view import OBJECTIVES, View
from ghat_engine.economics.objectives import Objective
from ghat_engine.errors import Message
from ghat_engine.study.fit_tables import poor_fit_warning, poor_fits
from ghat_engine.study.recipes import degenerate_warning, degenerated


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
        *runs_control(view),
    ]


def runs_control(view: View) -> list[Node]:
    """Offered where a zone takes seconds to run, and shown wherever it has been chosen."""
    t = view.t
    if not view.conditioned and (len(view.sites) > 1 or view.study.settings.conditioned):
        return []
    options = {"free": t("No"), "conditioned": t("Yes")}
    label = t("Match runs to cases")
    return [controls.segments(view, "runs", label, options, view.choice("runs", options))]


def fit_cautions(view: View, rows: pd.DataFrame) -> Node:
    """What a reader must know of the fits behind a table of the page's places."""
    t, texts = view.t, []
    if unsure := sorted(set(rows["place"][~rows["converged"].astype(bool)])):
        text = Message(
            "These fits did not converge, so do not rely on them: {names}.", names=t.listed(unsure)
        )
        texts.append(text)
    if poor := poor_fits(view.study, view.sites):
        texts.append(poor_fit_warning(poor))
    if rough := degenerated(view.study, view.sites):
        texts.append(degenerate_warning(rough))
    return blocks.problems(view, texts, "warning") if texts else None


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
