"""The Data page's editor of a study's settings."""

from collections.abc import Callable
from typing import Any

from app import labels
from app.context import context
from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.refit import refit_link
from app.dashboard.view import View
from app.language import marked
from ghat_engine.api.inputs import settings
from ghat_engine.errors import InputError
from ghat_engine.inputs.countries import COUNTRIES
from ghat_engine.inputs.names import plain_key
from ghat_engine.study.store.layers import outside_country, outside_warning
from ghat_engine.study.store.settings import Settings
from ghat_engine.study.store.studies import DEMO
from ghat_engine.study.tables.year_cautions import settings_cautions

_YEARS = {
    "analysis_year": (marked("Planning year"), marked("When strategies start")),
    "goal_year": (marked("Goal year"), marked("By which transmission should end")),
    "horizons": (marked("Horizons"), marked("To which costs and DALYs are added up")),
    "last_year": (marked("Last simulated year"), marked("At or after the last horizon")),
    "acoziborole_from": (marked("Acoziborole from"), marked("A scenario. Type - for never")),
}
_COUNTS = {
    "runs": (marked("Simulations"), marked("Of each strategy")),
    "kept_runs": (marked("Simulations kept"), marked("For the intervals of totals")),
    "draws": (marked("Posterior draws"), marked("A change refits every zone")),
    "seed": (marked("Random seed"), marked("A change refits every zone")),
}


def _changes(view: View) -> dict[str, Any]:
    """What was typed. A value that is wrong by itself is noted for its field."""
    changes: dict[str, Any] = {}
    for name in (*_YEARS, *_COUNTS, "country", "method", "drift", "conditioned"):
        if text := view.params.get(f"set.{name}", "").strip():
            # Counts are shown with a mark between the thousands, and may be typed so.
            marks = view.t.separators[1] if name in _COUNTS else None
            changes[name] = "".join(text.replace(marks, "").split()) if marks else text
            try:
                Settings.check_alone(name, changes[name])
            except InputError as error:
                view.faults[f"set.{name}"] = error.problems[0]
    return changes


def _save(view: View, _: str) -> str:
    changes = _changes(view)
    if view.faults:
        return view.link(saved=None)
    settings(view.study.name, **changes)
    return view.link("/data", tab="settings", saved="yes" if changes else None)


ACTIONS: dict[str, Callable[[View, str], str]] = {"save-settings": _save}


def _country(view: View, own: Settings) -> Node:
    t = view.t
    codes = sorted(COUNTRIES, key=lambda code: plain_key(t.country(code)))
    names = {code: t.country(code) for code in codes}
    chosen = view.params["set.country"] if view.params.get("set.country") in names else own.country
    select = controls.select(
        view, "set.country", t("Country"), names, chosen, placeholder=t("Not chosen")
    )
    text = t("It sets the map's outline, the word for a place, and the WHO series to compare with.")
    return html.Div([select, html.P(text, className="aside")], className="toolbar explained")


def _method(view: View, own: Settings) -> list[Node]:
    """Each choice about fitting, beside what it means."""
    t = view.t

    def row(name: str, label: str, options: dict[str, str], usual: str, text: str) -> Node:
        chosen = view.choice(f"set.{name}", options, usual)
        control = controls.segments(view, f"set.{name}", label, options, chosen)
        return html.Div([control, html.P(text, className="aside")], className="toolbar explained")

    methods = {name: t(label) for name, label in labels.METHODS.items()}
    switch, said = {"no": t("No"), "yes": t("Yes")}, ("no", "yes")
    method = t(
        "The stochastic method fits the model that follows each person, so its answers agree with "
        "the reported cases even where they are few. The published method fits a smooth average: "
        "it is quicker and repeats the papers, but misleads where cases are few. A change refits "
        "every zone, except those with imported posteriors."
    )
    drift = t(
        "Lets transmission fall when activities begin, by more than they explain, and slowly "
        "recover. It applies only to stochastic fits, and a change refits them."
    )
    rows = [
        row("method", t("Method of fitting"), methods, own.method, method),
        row("drift", t("Transmission may drift"), switch, said[own.drift], drift),
    ]
    if view.choice("set.method", methods, own.method) == "published":
        text = t("Keeps the published fits, but starts each projection from a stochastic fit.")
        rows.append(
            row("conditioned", t("Match runs to cases"), switch, said[own.conditioned], text)
        )
    return rows


def tab(view: View) -> Node:
    # As it is stored, and not as the address would have it run.
    t, study, changes = view.t, context().study(view.study.name), _changes(view)
    own = study.settings.model_dump() | {"analysis_year": study.analysis_year}
    shown = own | {name: t.fixed(own[name]) for name in _COUNTS if name != "seed"}
    shown["horizons"] = ", ".join(map(str, own["horizons"]))
    shown["acoziborole_from"] = own["acoziborole_from"] or "-"

    def fields(texts: dict[str, tuple[str, str]]) -> list[Node]:
        return [
            controls.typed(
                view, f"set.{name}", t(label), str(shown[name]), t(hint), className="control filled"
            )
            for name, (label, hint) in texts.items()
        ]

    note = t(
        "Each field shows the setting in use. A new goal year applies at once. After any other "
        "change, run the study again."
    )
    if study.name == DEMO:
        note = t("The demonstration cannot be changed. Copy it under Studies first.")
    locked = context().read_only or study.name == DEMO
    form = [
        _country(view, study.settings),
        html.Div(fields(_YEARS), className="toolbar top"),
        html.Div(fields(_COUNTS), className="toolbar top"),
        *_method(view, study.settings),
        controls.toolbar(
            controls.action(t("Save the settings"), "save-settings", "primary", locked),
            refit_link(view),
        ),
    ]
    saved, cautions = "saved" in view.params and not changes, settings_cautions(study)
    if outside := outside_country(study.contents):
        cautions = [*cautions, outside_warning(outside)]
    return [
        blocks.notice(t("The settings were saved.")) if saved else None,
        blocks.problems(view, cautions, "warning") if cautions else None,
        blocks.cards(blocks.section(t("Settings of “{study}”", study=study.name), note, form)),
    ]
