"""What the Villages page is asked: which villages, and under which parameters."""

from functools import lru_cache
from pathlib import Path

from app import labels
from app.context import context
from app.dashboard import controls
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.view import View
from app.language import marked
from app.uploads import uploaded
from ghat_engine.errors import InputError, Message
from ghat_engine.model.parameters import FITTED, check_value
from ghat_engine.study.analyses import villages_fit
from ghat_engine.study.analyses.villages import demonstration, recipe_of
from ghat_engine.study.store.recipes import fitted
from ghat_engine.villages.reading import EXAMPLE, read_zone
from ghat_engine.villages.settings import MOST_IMPORTATION, OF_FIT, Parameters
from ghat_engine.villages.zone import Zone

_USUAL = Parameters()
_PUBLISHED = "-"  # In place of a zone's name.
_IMPORTATION = {
    "linked": marked("Linked to the zone"),
    "decaying": marked("Decaying"),
}
# Each typed parameter's label and range.
_FIELDS: dict[str, tuple[str, float, float]] = {
    **{name: (labels.PARAMETERS[name], *FITTED[name][:2]) for name in _USUAL.fitted},
    "first_year": (marked("First year simulated"), 1950, 2100),
    "last_year": (marked("Last year simulated"), 1950, 2100),
    "repeat_years": (marked("Last years of screening that repeat"), 0, 50),
    "importation_rate": (marked("Importation, per person per day"), 0, MOST_IMPORTATION),
    "importation_year": (marked("Year in which its decay begins"), 1950, 2100),
    "importation_decay": (marked("Decay of importation, per year"), 0, 2),
}


def chosen_place(view: View) -> str | None:
    """Whose fit is used. With nothing else asked, the demonstration's if its result is stored."""
    if name := view.params.get("fit"):
        return None if name == _PUBLISHED else view.study.select(name)[0].place.name
    if view.params.keys() & {"upload", "importation", *_FIELDS}:
        return None
    zone = demonstration(view.study)
    return zone.place if zone and view.study.key_of(recipe_of(view.study, zone)) else None


def _is_implied(view: View) -> bool:
    """Then a parameter in the address would mean the published values, so none is offered."""
    return not view.params.get("fit") and chosen_place(view) is not None


def _fields(view: View) -> list[str]:
    decaying = view.choice("importation", _IMPORTATION) == "decaying"
    names = [name for name in _FIELDS if decaying or not name.startswith("importation_")]
    from_fit = (*OF_FIT, "first_year") if chosen_place(view) else ()
    return [name for name in names if name not in from_fit]


def read_parameters(view: View) -> Parameters | None:
    """None if a value is wrong, which is then noted for its field."""
    values: dict[str, object] = {"importation": view.choice("importation", _IMPORTATION)}
    for name in _fields(view):
        whole = Parameters.model_fields[name].annotation is int
        if (value := view.number(name, *_FIELDS[name][1:], whole)) is not None:
            values[name] = value
            if name in FITTED and (wrong := check_value(name, value)):
                view.faults[name] = wrong[0]
    if view.faults:
        return None
    try:
        return Parameters.check(values)
    except InputError as error:  # Each value is possible, so the years are out of order.
        view.faults["last_year"] = error.problems[0]
        return None


def chosen_file(view: View) -> Path | None:
    token = view.params.get("upload")
    return uploaded(token) if token and not context().read_only else None


@lru_cache(maxsize=4)
def _read(path: Path) -> tuple[Zone, list[Message]]:
    """An upload never changes, so it is read once."""
    return read_zone([path])


def read_villages(view: View, parameters: Parameters | None) -> tuple[Zone, list[Message]]:
    path, place = chosen_file(view), chosen_place(view)
    own = place and not path
    zone, notes = (
        villages_fit.villages_of(view.study, place or "") if own else _read(path or EXAMPLE)
    )
    zone = zone.asked(parameters or _USUAL, place)
    return zone, [*notes, *villages_fit.cautions(view.study, zone)]


def tools(view: View) -> Node:
    t, own, study = view.t, "upload" in view.params, view.study
    kinds = {name: t(label) for name, label in _IMPORTATION.items()}
    chosen = view.choice("importation", kinds)
    places = sorted((x.place.name for x in fitted(study, study.select())), key=str.casefold)
    fits = {_PUBLISHED: t("Published values (Davis et al.)")} | {name: name for name in places}
    example = view.link(upload=None, job=None, village=None, fit=None)
    return controls.toolbar(
        controls.select(view, "fit", t("Parameters from"), fits, chosen_place(view) or _PUBLISHED),
        controls.button_link(t("Change the model"), view.link(fit=chosen_place(view)))
        if _is_implied(view)
        else controls.segments(view, "importation", t("Importation of infection"), kinds, chosen),
        None if context().read_only else controls.upload(t("Upload your villages")),
        controls.button_link(t("Use the example"), example) if own else None,
    )


def form(view: View) -> Node:
    if _is_implied(view):
        return None
    t = view.t
    fields = [
        controls.typed(
            view,
            name,
            t(_FIELDS[name][0]),
            f"{value:g}" if (value := getattr(_USUAL, name)) > 1900 else t.number(value, 5),
            className="control",
        )
        for name in _fields(view)
    ]
    note = (
        t("The zone's fit sets the other parameters.")
        if chosen_place(view)
        else t("A blank keeps Kwamouth's value (Davis et al. 2021).")
    )
    return html.Details(
        [
            html.Summary(t("Parameters")),
            html.P(note, className="note"),
            controls.toolbar(*fields),
        ],
        open=any(view.params.get(name) for name in _fields(view)),
    )
