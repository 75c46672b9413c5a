"""The Data page's editor of one place's planning figures."""

from typing import Any

from app import labels
from app.context import READ_ONLY, context
from app.dashboard import blocks, controls
from app.dashboard.cautions import year_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.what_if.form import Field
from app.dashboard.view import View
from app.language import marked
from ghat_engine.errors import InputError
from ghat_engine.inference.site import Site
from ghat_engine.inputs.planning import Planning
from ghat_engine.model.timeline import MOST_ARRIVALS
from ghat_engine.planning.catalogue import standard_names
from ghat_engine.planning.levels import given_full_coverage
from ghat_engine.study.importing.planning_cells import TAKE_BACK
from ghat_engine.study.importing.planning_figures import figures_of
from ghat_engine.study.store.studies import DEMO

FIELDS = {
    "screened_mean": Field(marked("Mean screening, people a year"), 0, 1e8, whole=True),
    "screened_intensified": Field(
        marked("Intensified screening, people a year"), 0, 1e8, whole=True
    ),
    "clinics": Field(marked("Number of clinics"), 0, 10_000, whole=True),
    "passive_tests_mean": Field(marked("Tests per clinic and 10,000 people"), 0, 10_000),
    "vc_targeted_km": Field(marked("Targeted control, km of bank"), 0, 100_000),
    "vc_targeted_coverage": Field(
        marked("Targeted control, % of cases covered"), 0, 100, percent=True
    ),
    "vc_full_km": Field(marked("Full control, km of bank"), 0, 100_000),
    "vc_targeted_km2": Field(marked("Or targeted control by area, km²"), 0, 100_000),
    "vc_full_km2": Field(marked("Or full control by area, km²"), 0, 100_000),
    "vc_full_coverage": Field(marked("Full control, % of cases covered"), 0, 100, percent=True),
    "importation": Field(marked("Infected people arriving a year"), 0, MOST_ARRIVALS),
}
DATES = {
    "vc_start": (marked("Vector control began"), marked("2019.5 is mid-2019")),
    "vc_pauses": (marked("It paused"), marked("As 2020.25-2021; 2023-2024")),
    "vc_end": (marked("It ended"), marked("No targets from then on")),
}


def read_edits(view: View) -> dict[str, Any]:
    """The figures that were typed. Faults are noted in the view."""
    edits: dict[str, Any] = {}
    for name, field in FIELDS.items():
        if (value := view.number(f"plan.{name}", field.low, field.high, field.whole)) is not None:
            edits[name] = value / 100 if field.percent else value
    for name in DATES:
        if (text := view.params.get(key := f"plan.{name}", "").strip()) == TAKE_BACK:
            edits[name] = None
        elif text and name != "vc_pauses":
            edits[name] = view.number(key, 1950, 2100)
        elif text:
            try:
                edits[name] = Planning.check({name: text}).vc_pauses
            except InputError as error:
                view.faults[key] = error.problems[0]
    if usual := view.params.get("plan.status_quo"):
        edits["status_quo"] = usual
    return edits


def _past_control(view: View, figures: dict[str, Any]) -> Node:
    t, fields = view.t, []
    for name, (label, hint) in DATES.items():
        value = figures[name] or t("None")
        now = value if isinstance(value, str) else t("{time:g}", time=value)
        fields.append(
            controls.typed(view, f"plan.{name}", t(label), now, t(hint), className="control filled")
        )
    note = t("Vector control so far. Type - to take back a date of your own.")
    return [html.P(note, className="note"), html.Div(fields, className="toolbar top")]


def why_locked(view: View) -> str:
    """Empty if the figures can be changed."""
    if context().read_only:
        return view.t(READ_ONLY)
    demo = view.t("The demonstration cannot be changed. Copy it under Studies first.")
    return demo if view.study.name == DEMO else ""


def editor(view: View, site: Site) -> Node:
    t, figures, edits = view.t, figures_of(view.study, site), read_edits(view)
    fields = []
    for name, field in FIELDS.items():
        value = figures[name]
        now = t("Missing") if value is None else t.number(value * (100 if field.percent else 1), 9)
        if getattr(site.place.edited, name) is not None:
            provenance = t("Your figure")
        elif name == "vc_full_coverage" and given_full_coverage(site) is None:
            provenance = t("Assumed, from the lengths and the cases")
        elif getattr(site.place.from_rivers, name) is not None:
            provenance = t("From the rivers")
        elif getattr(site.assumed, name) is not None:
            provenance = t("Assumed, from the DRC's figures")
        elif value is None and name.endswith("km2"):
            now, provenance = "", t("In place of the river bank")
        elif value is None and name == "importation":
            now, provenance = "", t("As fitted, by the stochastic method")
        elif value is None:
            provenance = t("Needed for costing")
        else:
            provenance = (
                t("Assumed")
                if field.percent and getattr(site.planning, name) is None
                else t("Published, or from the data")
            )
        fields.append(
            controls.typed(
                view, f"plan.{name}", t(field.label), now, provenance, className="control filled"
            )
        )
    names = {name: labels.strategy_name(t, name) for name in standard_names(site)}
    usual = edits["status_quo"] if edits.get("status_quo") in names else figures["status_quo"]
    fields.append(controls.select(view, "plan.status_quo", t("Status quo"), names, usual))
    locked = bool(why_locked(view))
    buttons = controls.toolbar(
        controls.action(t("Save the figures"), "save-planning", "primary", locked),
        controls.action(
            t("Undo my edits"), "reset-planning", disabled=locked or not site.place.edited.given()
        ),
    )
    note = t("Each field shows the figure in use. Type over those that you want to change.")
    notice = (
        year_notice(view) if site.planning.control_changes_after(view.study.analysis_year) else None
    )
    parts = [html.Div(fields, className="toolbar top"), _past_control(view, figures)]
    return blocks.section(site.place.name, why_locked(view) or note, [*parts, notice, buttons])
