"""Each kind of file that the Data page takes: how it is read, shown and kept."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.data import header_step
from app.dashboard.view import View
from app.language import marked
from ghat_engine.api.inputs import import_costs
from ghat_engine.economics.parameters import read_changes
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.profile import built_in_profiles
from ghat_engine.inputs.case_files import scan_cases
from ghat_engine.inputs.countries import COUNTRIES
from ghat_engine.inputs.names import words
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.importing.cases import (
    BLANKS,
    CaseImport,
    Importing,
    ImportOptions,
    case_import,
    save_import,
)
from ghat_engine.study.importing.changes import years_summary
from ghat_engine.study.importing.own_strategies import add_strategy, check_costable
from ghat_engine.study.importing.planning_figures import edit_planning, read_edits
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.studies import DEMO, revision, study_to_change

_PROFILES = {
    "drc-2024": marked("DRC (Antillon et al. 2024)"),
    "drc-2021": marked("DRC (Huang et al. 2023)"),
    "civ-2023": marked("Côte d'Ivoire (Kaba et al. 2023)"),
}
_MOST_ROWS = 300
_OPTIONS = (
    "profile",
    "coordination",
    "level",
    "column",
    "crs",
    "replace",
    "layer",
    "country",
    "blanks",
)
_AS_IT_IS = "-"


class Understood(NamedTuple):
    summary: str
    notes: Sequence[Message]
    shown: Node
    keep: Callable[[], object]


class Importer(NamedTuple):
    label: str
    about: str
    read: Callable[[View, Path, str], Understood]
    options: Callable[[View, str], list[Node]] = lambda view, study: []
    template: Callable[[View], str] | None = None
    makes_study: bool = False
    runs: bool = True  # Whether it makes results out of date.
    # A step in which the user says what the file's headers are. It is told if reading failed.
    explain: Callable[[View, Path, str, bool], Node] = lambda view, path, study, failed: None


_last_read: dict[object, Understood] = {}


def target_study(view: View, path: Path, makes_study: bool) -> str:
    """The study being viewed, or one that the user names. For the demonstration, a new one."""
    if not makes_study:
        study_to_change(view.study.name)
        return view.study.name
    name = view.params.get("into", "").strip()
    if not name and view.study_name != DEMO:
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
    options += [view.params.get(name) for name in header_step.PARAMETERS]
    key = (importer.label, path, study, revision(study), view.t.language, *options)
    found = _last_read.get(key)
    if found is None:
        found = importer.read(view, path, study)
        _last_read.clear()
        _last_read[key] = found
    return found


def replaces(view: View) -> bool:
    return view.params.get("replace") == "yes"


def replace_options(view: View, study: str) -> list[Node]:
    t = view.t
    if study not in view.studies:
        return []
    ways = {"no": t("Add to them"), "yes": t("Replace them")}
    return [
        controls.segments(view, "replace", t("Earlier data"), ways, view.choice("replace", ways))
    ]


def case_settings(view: View, study: str) -> ImportOptions:
    """Only built-in profiles: an address must not be able to name a file."""
    profile = view.choice("profile", built_in_profiles(), _AS_IT_IS)
    options = ImportOptions.given(
        None if profile == _AS_IT_IS else profile,
        None,
        replaces(view),
        view.params.get("country") if view.params.get("country") in COUNTRIES else None,
        view.choice("blanks", BLANKS),
    )
    coordination = view.choice("coordination", _coordinations(view, options, study), _AS_IT_IS)
    return replace(options, coordination=None if coordination == _AS_IT_IS else coordination)


def _before(view: View, study: str) -> Contents:
    return Contents() if "into" in view.faults else study_to_change(study)


def _coordinations(view: View, options: ImportOptions, study: str) -> list[str]:
    before = _before(view, study)
    profile = options.new_profile(before)
    abroad = (options.country or before.settings.country) not in (None, "COD")
    return [] if abroad and profile.drc_zones else profile.coordinations


def case_options(view: View, study: str) -> list[Node]:
    t, options = view.t, case_settings(view, study)
    keeps = study in view.studies and not options.replace
    profiles = {_AS_IT_IS: t("As in the study")} if keeps else {}
    profiles |= {name: t(text) for name, text in _PROFILES.items()}
    known = {_AS_IT_IS: t("As in the study") if keeps else t("None")}
    known |= {name: name for name in _coordinations(view, options, study)}
    return [
        *replace_options(view, study),
        controls.select(view, "profile", t("Priors"), profiles, view.choice("profile", profiles)),
        controls.select(
            view,
            "coordination",
            t("Coordination of unknown zones"),
            known,
            options.coordination or _AS_IT_IS,
        )
        if len(known) > 1
        else None,
    ]


def _table_options(view: View, study: str) -> list[Node]:
    t, stored = view.t, _before(view, study).settings.country
    names = {
        code: each.french if t.language == "fr" else each.name for code, each in COUNTRIES.items()
    }
    countries = {} if stored else {_AS_IT_IS: t("Not stated")}
    countries |= dict(sorted(names.items(), key=lambda each: words(each[1])))
    blanks = {"unknown": t("Unknown"), "zero": t("Zero")}
    return [
        controls.select(
            view, "country", t("Country"), countries, view.choice("country", countries, stored)
        ),
        *case_options(view, study),
        controls.segments(view, "blanks", t("Blank counts"), blanks, view.choice("blanks", blanks)),
    ]


def _changed_counts(view: View, imported: CaseImport) -> Node:
    t = view.t
    counts = [(own.place, each) for own in imported.changes for each in own.counts]
    body = [
        [
            place,
            str(x.year),
            x.column,
            *(t("unknown") if n is None else t.fixed(n) for n in (x.old, x.new)),
        ]
        for place, x in counts[:_MOST_ROWS]
    ]
    head = [t("Place"), t("Year"), t("Figure"), t("Old value"), t("New value")]
    title = html.H3(t("Figures that will change: {count}.", count=len(counts)))
    more = t("… and {count} more.", count=len(counts) - len(body))
    return (
        [title, blocks.grid(head, body, 3), html.P(more) if counts[_MOST_ROWS:] else None]
        if body
        else None
    )


def understood_places(view: View, importing: Importing, study: str) -> Understood:
    """Each place as the import would leave it."""
    t, body, imported = view.t, [], importing(study_to_change(study))
    in_drc = imported.contents.may_be_in_drc
    for place, own in zip(imported.places, imported.changes, strict=True):
        site = imported.contents.site_of(place)
        totals = [np.nansum(place.column(x)) for x in ("screened", "active", "passive")]
        figures = map(t.fixed, (len(own.new), len(own.changed), len(own.kept), *totals))
        fit = t("No") if site.why_not_fitted("humans") else t("Yes")
        fit = t("Yes, but thin") if site.is_thin else fit
        years = place.data_years
        span = html.Span(f"{years[0]}–{years[-1]}", style={"whiteSpace": "nowrap"})
        body.append([place.name, *[place.zone or "–"] * in_drc, span, *figures, fit])
    head = [
        *(t("Place"), *[t("Known zone")] * in_drc, t("Years")),
        *(t("New years"), t("Changed years"), t("Kept years")),
        *(t("People screened"), t("Active cases"), t("Passive cases"), t("Enough to fit")),
    ]
    cases = t.fixed(imported.count)
    read = (
        t("Understood: {cases} cases in one place.", cases=cases)
        if len(body) == 1
        else t("Understood: {cases} cases in {places} places.", cases=cases, places=len(body))
    )
    notes = list(imported.notes)
    if any(place.source == "simulated" for place in imported.places):
        notes.insert(0, Message("Some of these data are simulated. Results will say so too."))
    shown = [
        _changed_counts(view, imported),
        html.H3(t("The places after the import")),
        blocks.grid(head, body[:_MOST_ROWS], 2 + in_drc),
    ]
    summary = f"{read} {t(years_summary(imported.changes))}"
    return Understood(summary, notes, shown, partial(save_import, study, importing))


def _cases(view: View, path: Path, study: str) -> Understood:
    read = scan_cases(path, header_step.chosen(view), study_to_change(study).headers)
    importing = partial(case_import, read, case_settings(view, study))
    return understood_places(view, importing, study)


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
            "A DHIS2 download, or any table by place and year, quarter or month. It needs the "
            "population, the people screened, and active and passive cases. Leave unknown values "
            "blank."
        ),
        _cases,
        _table_options,
        lambda view: "/files/cases-template.csv",
        explain=header_step.step,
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
