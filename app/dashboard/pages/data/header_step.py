"""The step of a preview in which the user says which header of a case file is which column."""

from functools import lru_cache
from pathlib import Path

from app.dashboard import controls
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.view import View
from ghat_engine.errors import InputError
from ghat_engine.inputs.case_files import LABELS, explained, headers_in
from ghat_engine.inputs.tables.cells import excerpt
from ghat_engine.study.store.studies import study_to_change

_USUAL = 7  # The first of the labels, which are always shown.
PARAMETERS = {f"header-{name}": name for name in LABELS}
_NONE = "-"
_MOST_OFFERED = 500


def chosen(view: View) -> dict[str, str]:
    said = {name: view.params[key] for key, name in PARAMETERS.items() if view.params.get(key)}
    return {name: "" if title == _NONE else title for name, title in said.items()}


@lru_cache(maxsize=4)
def _met(path: Path, headers: tuple[tuple[str, str], ...]) -> dict[str, str]:
    """An uploaded file never changes."""
    return headers_in(path, dict(headers))


def step(view: View, path: Path, study: str, failed: bool) -> Node:
    """Open if the file could not be read or the user has begun, and otherwise folded away."""
    t, said, remembered = view.t, chosen(view), study_to_change(study).headers
    try:
        headers = explained(path, said, remembered)
    except InputError:  # The preview says why.
        headers = remembered
    met = _met(path, tuple(headers.items()))
    if not met:
        return None
    taken = {name: title for title, name in met.items()} | said
    titles = [*list(met)[:_MOST_OFFERED], *filter(None, taken.values())]
    offered = {_NONE: t("Not in the file")} | {title: excerpt(title) for title in titles}
    fields = [
        controls.select(view, key, t(LABELS[name]), offered, taken.get(name) or _NONE)
        for key, name in PARAMETERS.items()
    ]
    rare = html.Details(
        [html.Summary(t("Other columns")), controls.toolbar(*fields[_USUAL:])],
        open=bool(said.keys() - list(LABELS)[:_USUAL]),
    )
    return html.Details(
        [
            html.Summary(t("Which column is which")),
            html.P(t("Choose the file's header for each. The study remembers your choices.")),
            controls.toolbar(*fields[:_USUAL]),
            rare,
        ],
        open=failed or bool(said),
        style={"marginBottom": "1rem"},
    )
