"""Each kind of file that the Data page takes: how it is read, shown and kept."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.view import View
from app.language import marked
from ghat_engine.api.inputs import import_costs
from ghat_engine.economics.parameters import read_changes
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.profile import DEFAULT_PROFILE, built_in_profiles, load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import words
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.importing.cases import CaseImport, add_places, read_case_file
from ghat_engine.study.importing.own_strategies import add_strategy, check_costable
from ghat_engine.study.importing.planning_figures import edit_planning, read_edits
from ghat_engine.study.store.studies import DEMO, revision, study_to_change

_PROFILES = {
    "drc-2024": marked("DRC (Antillon et al. 2024)"),
    "drc-2021": marked("DRC (Huang et al. 2023)"),
    "civ-2023": marked("Côte d'Ivoire (Kaba et al. 2023)"),
}
_MOST_ROWS = 300
_OPTIONS = ("profile", "coordination", "level", "column", "crs")


class Understood(NamedTuple):
    summary: str
    notes: Sequence[Message]
    shown: Node
    keep: Callable[[], object]


class Importer(NamedTuple):
    label: str
    about: str
    read: Callable[[View, Path, str], Understood]
    options: Callable[[View], list[Node]] = lambda view: []
    template: Callable[[View], str] | None = None
    makes_study: bool = False
    runs: bool = True  # Whether it makes results out of date.


_last_read: dict[object, Understood] = {}


def target_study(view: View, path: Path, makes_study: bool) -> str:
    """The study being viewed, or one that the user names. Yearly cases default to a new one."""
    if not makes_study:
        study_to_change(view.study.name)
        return view.study.name
    name = view.params.get("into", "").strip()
    adds_to_it = view.params.get("kind", "cases") != "cases" and view.study_name != DEMO
    if not name and adds_to_it:
        name = view.study_name
    if not name:
        stem = "-".join(words(path.stem))[:50] or "study"
        free = (f"{stem}-{n}" if n > 1 else stem for n in range(1, 1000))
        name = next(each for each in free if each not in view.studies)
    try:
        study_to_change(name)
    except InputError as error:
        view.faults["into"] = error.problems[0]
    return name


def understand(importer: Importer, view: View, path: Path, study: str) -> Understood:
    """The last reading is kept, so that importing what was previewed does not read it again."""
    options = [view.params.get(name) for name in _OPTIONS]
    key = (importer.label, path, study, revision(study), view.t.language, *options)
    found = _last_read.get(key)
    if found is None:
        found = importer.read(view, path, study)
        _last_read.clear()
        _last_read[key] = found
    return found


def case_settings(view: View) -> tuple[str, str | None]:
    """Only built-in profiles: an address must not be able to name a file."""
    profile = view.choice("profile", built_in_profiles(), DEFAULT_PROFILE)
    coordination = view.choice("coordination", ["-", *load_profile(profile).coordinations])
    return profile, None if coordination == "-" else coordination


def case_options(view: View) -> list[Node]:
    t, (profile, coordination) = view.t, case_settings(view)
    known = {"-": t("None")} | {name: name for name in load_profile(profile).coordinations}
    return [
        controls.select(
            view, "profile", t("Priors"), {k: t(text) for k, text in _PROFILES.items()}, profile
        ),
        controls.select(
            view, "coordination", t("Coordination of unknown zones"), known, coordination or "-"
        ),
    ]


def understood_places(view: View, imported: CaseImport, study: str) -> Understood:
    t, body, cases = view.t, [], 0.0
    for place in imported.places:
        site, years = Site(place, imported.profile.rules_for(place)), place.data_years
        active, passive, screened = (
            np.nansum(place.column(x)) for x in ("active", "passive", "screened")
        )
        cases += active + passive
        fit = t("No") if site.why_not_fitted("humans") else t("Yes")
        span = f"{years[0]}–{years[-1]}"
        body.append(
            [place.name, place.zone or "–", span, *map(t.fixed, (screened, active, passive)), fit]
        )
    head = [
        t("Place"),
        t("Known zone"),
        t("Years"),
        t("People screened"),
        t("Active cases"),
        t("Passive cases"),
        t("Enough to fit"),
    ]
    summary = t(
        "Understood: {cases} cases in {places} places.", cases=t.fixed(cases), places=len(body)
    )
    notes = list(imported.notes)
    if any(place.source == "simulated" for place in imported.places):
        notes.insert(
            0, Message("The file says that its data are simulated. Results will say so too.")
        )
    if again := {p.name for p in study_to_change(study).places} & {p.name for p in imported.places}:
        notes.insert(0, Message("Places whose data this will replace: {count}.", count=len(again)))
    keep = partial(add_places, study, imported.profile, imported.places)
    return Understood(summary, notes, blocks.grid(head, body[:_MOST_ROWS], 3), keep)


def _cases(view: View, path: Path, study: str) -> Understood:
    return understood_places(view, read_case_file(path, *case_settings(view)), study)


def _planning(view: View, path: Path, study: str) -> Understood:
    t, (edits, notes) = view.t, read_edits(path, view.study)
    body = [
        [place, name, t("{value}", value=value)]
        for place, own in edits.items()
        for name, value in own.items()
    ]
    shown = (
        blocks.grid([t("Place"), t("Figure"), t("New value")], body[:_MOST_ROWS], 2)
        if body
        else None
    )
    summary = t("Figures that will change: {count}.", count=len(body))
    return Understood(summary, notes, shown, partial(edit_planning, study, edits))


def _costs(view: View, path: Path, study: str) -> Understood:
    changes = read_changes(path)
    summary = view.t(
        "Parameters that differ from the published ones: {names}.", names=", ".join(changes) or "–"
    )
    return Understood(summary, [], None, partial(import_costs, changes, study))


def _strategy(view: View, path: Path, study: str) -> Understood:
    strategy = Strategy.read(path)
    check_costable(strategy)
    summary = view.t(
        "“{name}” will be compared with the standard strategies in every zone.", name=strategy.name
    )
    return Understood(summary, [], None, partial(add_strategy, study, strategy))


def _of_study(address: str, view: View) -> str:
    return f"{address}?{view.link('/', tab='planning').partition('?')[2]}"


TABLE_IMPORTERS = {
    "cases": Importer(
        marked("Yearly cases and screening"),
        marked(
            "A CSV or Excel file with a row for each zone and year, or a sheet for each zone. It "
            "needs "
            "the population, the people screened, and active and passive cases. Leave unknown "
            "values blank."
        ),
        _cases,
        case_options,
        lambda view: "/files/cases-template.csv",
        makes_study=True,
    ),
    "planning": Importer(
        marked("Planning figures"),
        marked("Screening levels, clinics and river lengths for the zones of this study."),
        _planning,
        template=partial(_of_study, "/download/data/planning.csv"),
    ),
    "costs": Importer(
        marked("Unit costs"),
        marked("Prices and health weights for this study, as a TOML file."),
        _costs,
        template=partial(_of_study, "/files/costs.toml"),
    ),
    "strategy": Importer(
        marked("A strategy of your own"),
        marked("A file downloaded from the What-if page, to compete with the standard strategies."),
        _strategy,
    ),
}
