"""The Assumptions page: all that a study borrows from the DRC, to be seen and changed."""

from collections.abc import Callable

import pandas as pd

from app import labels
from app.context import context, tell
from app.cost_labels import COSTS
from app.dashboard import blocks, controls, pickers
from app.dashboard.cautions import assumed_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.refit import refit_link
from app.dashboard.view import View
from app.language import marked
from app.parameter_labels import BIOLOGY
from ghat_engine.errors import InputError, Message
from ghat_engine.study.analyses.refit import not_refitted
from ghat_engine.study.importing.assumptions import (
    FIXED,
    assumptions_table,
    change_assumptions,
    with_assumption,
    with_fixed_values,
)
from ghat_engine.study.store.studies import DEMO

_GROUPS = {
    "money": (
        marked("Money"),
        marked(
            "The price level multiplies every price: use it for inflation since 2022, or for "
            "dearer or cheaper work. The currency is for amounts on the pages. Charts' axes, what "
            "you type and all downloads stay in US dollars."
        ),
    ),
    "population": (marked("Population"), marked("For years in which your data give none.")),
    "specificity": (
        marked("False positives in active screening"),
        marked("If your programme confirms every case, give the year since which it has."),
    ),
    "priors": (
        marked("Priors"),
        marked("A change applies to every place, and refits it. A plain number fixes a parameter."),
    ),
    "endgame": (
        marked("Response and follow-up"),
        marked(
            "These are assumed, and not measured. A response begins when a year's local cases "
            "reach both numbers. A change refits nothing."
        ),
    ),
    "biology": (
        marked("Fixed values"),
        marked(
            "A change holds in every year and refits every place, which then finds the number of "
            "tsetse that suits its data. Trap catches keep their own birth rate."
        ),
    ),
    "prices": (marked("Prices and supplies"), marked("In US dollars, before the price level.")),
    "health": (marked("Treatment and health"), marked("With the life table, as age:years left.")),
    "tools": (
        marked("New tools"),
        marked(
            "They count only where a scenario or the settings ask for them, and were not checked "
            "against the full texts. Acoziborole's dose and donation: DNDi and Sanofi, 2026. Its "
            "failures: Kande et al. 2023. Confirmation: WHO. Specificities: Lumbala et al. 2017, "
            "and N'Djetchi et al. The rest is assumed."
        ),
    ),
}
_NAMES = (
    COSTS
    | labels.PARAMETERS
    | BIOLOGY
    | {
        "price_year": marked("Year of the prices"),
        "price_level": marked("Price level"),
        "currency": marked("Currency shown"),
        "exchange_rate": marked("Units of it per US dollar"),
        "growth": marked("Growth per year"),
        "perfect_specificity_from": marked("First year without false positives"),
        "response": marked("Response: on or off"),
        "response_cases": marked("Local cases that set it off"),
        "response_times": marked("And times the recent mean"),
        "response_years": marked("Years that it lasts, at least"),
        "follow_up_people": marked("People screened for each case"),
        "follow_up_years": marked("Years of follow-up"),
        "importation_fall": marked("Yearly fall in arrivals"),
        "discount_rate": marked("Discount rate"),
        "life_table": marked("Life table"),
    }
)
_PREFIX, _RESET = "assume.", "-"


def _changes(view: View) -> dict[str, str]:
    """What was typed. A value that is wrong by itself is noted for its field."""
    changes = {}
    for key, text in view.params.items():
        if key.startswith(_PREFIX) and (text := text.strip()):
            changes[name := key.removeprefix(_PREFIX)] = "" if text == _RESET else text
            try:
                with_assumption(view.study.contents, name, changes[name])
            except InputError as error:
                view.faults[key] = error.problems[0]
    if fixed := {name: changes[name] for name in FIXED if name in changes}:
        keys = {_PREFIX + name for name in fixed}
        try:  # Some are possible only together, and some only apart.
            with_fixed_values(view.study.contents, fixed)
            view.faults = {key: fault for key, fault in view.faults.items() if key not in keys}
        except InputError as error:
            if keys.isdisjoint(view.faults):
                view.faults |= dict.fromkeys(keys, error.problems[0])
    return changes


def _save(view: View, _: str) -> str:
    if not (changes := _changes(view)) or view.faults:
        return view.link()
    change_assumptions(view.study.name, changes)
    tell(Message("The assumptions were saved. Run the study again to see their effect."))
    return view.link("/assumptions")


ACTIONS: dict[str, Callable[[View, str], str]] = {"save-assumptions": _save}


def _field(view: View, row: pd.Series) -> Node:
    t = view.t
    hint = t("Your figure") if row["changed"] else t("Borrowed")
    hint = t("Assumed") if row["group"] == "endgame" and not row["changed"] else hint
    if "=" in row["value"]:
        hint += " · " + t("mean {value}", value=t.number(row["mean"], 4))
    wide = " long" * (len(row["value"]) > 12)
    label, name = t(_NAMES[row["name"]]), _PREFIX + row["name"]
    return controls.typed(view, name, label, row["value"], hint, className=f"control filled{wide}")


def page(view: View) -> Node:
    t, site = view.t, view.show_place()
    _changes(view)
    rows, locked = (
        assumptions_table(view.study, site),
        context().read_only or view.study.name == DEMO,
    )
    save = controls.action(t("Save the assumptions"), "save-assumptions", "primary", locked)
    sections = [
        blocks.section(
            t(title),
            t(note),
            [html.Div([_field(view, row) for _, row in own.iterrows()], className="toolbar top")],
        )
        for group, (title, note) in _GROUPS.items()
        if len(own := rows[rows["group"] == group])
    ]
    lead = t(
        "Unless you change them, these come from studies of the DRC. Type over any, as a number or "
        "in the form shown, and save. Type - to bring one back."
    )
    if view.study.name == DEMO:
        lead = t("The demonstration cannot be changed. Copy it under Studies first.")
    title = t("All the assumptions")
    return [
        blocks.heading(t("What is borrowed from the DRC?"), lead),
        controls.toolbar(pickers.place_picker(view, site.place.name), save, refit_link(view)),
        blocks.notice(t(caution), "warning") if (caution := not_refitted([site])) else None,
        assumed_notice(view),
        blocks.cards(*sections, blocks.table(view, "assumptions", title, "", rows, None)),
        controls.toolbar(save, refit_link(view)),
    ]
