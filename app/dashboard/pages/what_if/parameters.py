"""The what-if form's biological and diagnostic parameters."""

from typing import Any

from app import labels
from app.dashboard import controls
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.view import View
from app.language import Translator, marked
from app.parameter_labels import BIOLOGY
from ghat_engine.errors import InputError, Message
from ghat_engine.planning.parameter_changes import (
    CHANGEABLE,
    DENSITY,
    OF_BIOLOGY,
    Multiple,
    changed_biology,
    checked_change,
)
from ghat_engine.planning.strategy import Strategy

PREFIX, _TIMES = "parameters.", ("×", "x", "X", "*")
_NAMES = labels.PARAMETERS | BIOLOGY | {DENSITY: marked("Number of tsetse")}
_OF_DIAGNOSIS = ("sensitivity", "specificity", "eta_post", "gamma_post", "u")


def label(t: Translator, name: str) -> str:
    return t(_NAMES[name])


def read_parameters(view: View) -> dict[str, Any]:
    """Each is a value, or a multiple as ×1.2. Faults are noted in the view."""
    changes = {}
    for name in CHANGEABLE:
        if not (text := view.params.get(key := PREFIX + name, "").strip()):
            continue
        is_multiple = text.startswith(_TIMES)
        bare = View(view.path, view.params | {key: text[is_multiple:]})
        if (value := bare.number(key, 0, 1e6)) is None or "%" in text:
            view.faults[key] = Message("Expected a number, or a multiple as x1.2.")
            continue
        try:
            changes[name] = checked_change(name, {"times": value} if is_multiple else value)
        except InputError as error:
            view.faults[key] = error.problems[0]
    if own := [name for name in changes if name in OF_BIOLOGY]:
        try:
            for site in view.sites:
                changed_biology(site.biology, changes)
        except InputError as error:
            view.faults |= {PREFIX + name: error.problems[0] for name in own}
    return changes


def as_typed(view: View, scenario: Strategy) -> dict[str, str]:
    texts = {
        PREFIX + name: f"x{each.times:.12g}" if isinstance(each, Multiple) else f"{each:.12g}"
        for name, each in (scenario.parameters or {}).items()
    }
    return {key: text.replace(".", view.t.separators[0]) for key, text in texts.items()}


def parameter_fields(view: View) -> Node:
    t = view.t

    def field(name: str) -> Node:
        now = {getattr(site.biology, name) for site in view.sites if name in OF_BIOLOGY}
        usual = t.number(now.pop(), 5) if len(now) == 1 else t("as fitted")
        return controls.typed(view, PREFIX + name, label(t, name), usual)

    groups = {
        t("Diagnosis"): _OF_DIAGNOSIS,
        t("Transmission"): tuple(name for name in CHANGEABLE if name not in _OF_DIAGNOSIS),
    }
    hint = t(
        "Type a value, or a multiple as x1.2. It holds from the scenario's first year, and nothing "
        "is refitted. To change the past too, use the Assumptions page."
    )
    parts = [
        html.Fieldset(
            [html.Legend(title), html.Div(list(map(field, names)), className="fields level")]
        )
        for title, names in groups.items()
    ]
    return html.Details(
        [html.Summary(t("Biology and diagnosis")), html.P(hint, className="note"), *parts],
        open=any(name.startswith(PREFIX) for name in view.params),
    )
