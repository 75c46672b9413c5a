"""What the Villages page is asked: which villages, and under which parameters."""

from functools import lru_cache
from pathlib import Path

from dash import html

from app import labels
from app.context import context
from app.dashboard import controls
from app.dashboard.controls import Node
from app.dashboard.view import View
from app.language import marked
from app.uploads import uploaded
from ghat_engine.errors import InputError, Message
from ghat_engine.model.parameters import FITTED, check_value
from ghat_engine.villages.reading import EXAMPLE, read_zone
from ghat_engine.villages.settings import MOST_IMPORTATION, Parameters
from ghat_engine.villages.zone import Zone

_USUAL = Parameters()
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


def _fields(view: View) -> list[str]:
    decaying = view.choice("importation", _IMPORTATION) == "decaying"
    return [name for name in _FIELDS if decaying or not name.startswith("importation_")]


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


def chosen_file(view: View) -> Path:
    token = view.params.get("upload")
    return uploaded(token) if token and not context().read_only else EXAMPLE


@lru_cache(maxsize=4)
def _read(path: Path, parameters: str) -> tuple[Zone, list[Message]]:
    return read_zone([path], Parameters.model_validate_json(parameters))


def read_villages(view: View, parameters: Parameters | None) -> tuple[Zone, list[Message]]:
    """An upload never changes, so it is read once."""
    return _read(chosen_file(view), (parameters or _USUAL).model_dump_json())


def tools(view: View) -> Node:
    t, own = view.t, "upload" in view.params
    kinds = {name: t(label) for name, label in _IMPORTATION.items()}
    chosen = view.choice("importation", kinds)
    example = view.link(upload=None, job=None, village=None)
    return controls.toolbar(
        controls.segments(view, "importation", t("Importation of infection"), kinds, chosen),
        None if context().read_only else controls.upload(t("Upload your villages")),
        controls.button_link(t("Use the example"), example) if own else None,
    )


def form(view: View) -> Node:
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
    return html.Details(
        [
            html.Summary(t("Parameters")),
            html.P(t("A blank keeps Kwamouth's value (Davis et al. 2021)."), className="note"),
            controls.toolbar(*fields),
        ],
        open=any(view.params.get(name) for name in _fields(view)),
    )
