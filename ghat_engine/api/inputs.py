"""Making studies, and changing what goes into them."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ghat_engine.api import File, log
from ghat_engine.economics.parameters import costs_text, costs_with, read_changes
from ghat_engine.errors import Message
from ghat_engine.inputs.case_files import scan_cases
from ghat_engine.inputs.countries import country_code
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.importing.cases import (
    ImportOptions,
    case_import,
    rematched_places,
    save_import,
)
from ghat_engine.study.importing.changes import changed_notes, years_summary
from ghat_engine.study.importing.own_strategies import add_strategy, drop_strategy
from ghat_engine.study.importing.planning_figures import edit_planning, read_edits
from ghat_engine.study.importing.rivers import replanned
from ghat_engine.study.importing.zone_matches import in_country
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.layers import outside_country, outside_warning
from ghat_engine.study.store.source_file import from_file
from ghat_engine.study.store.studies import (
    Study,
    change_study,
    copy_study,
    open_study,
    study_names,
    study_to_change,
)
from ghat_engine.study.tables import catalogue
from ghat_engine.study.tables.doubts import doubt_warnings, marked_doubts, stage_2_years
from ghat_engine.study.tables.year_cautions import settings_cautions


@from_file
def import_cases(
    file: File,
    study: str,
    profile: File | None = None,
    coordination: str | None = None,
    *,
    replace: bool = False,
    country: str | None = None,
    columns: Mapping[str, str] | None = None,
    blanks: str = "unknown",
) -> pd.DataFrame:
    """Add a file's yearly totals to a study, making it if need be. Returns its places' `cases`.

    With `replace`, those places lose all that the file does not give. `columns` explains
    headers, as in `{"passive": "Cas DP"}`. The study remembers them, and its `country`.
    `blanks="zero"` reads blank counts as 0.
    """
    remembered = study_to_change(study).headers
    options = ImportOptions.given(profile, coordination, replace, country, blanks)
    read = scan_cases(Path(file), columns, remembered)
    saved, imported = save_import(study, partial(case_import, read, options))
    for note in imported.notes + changed_notes(imported.changes):
        log.warning(note)
    told = {"cases": imported.count, "places": len(imported.places), "study": saved.name}
    log.info(
        Message('Read {cases:,} cases in one place into the study "{study}".', **told)
        if len(imported.places) == 1
        else Message('Read {cases:,} cases in {places} places into the study "{study}".', **told)
    )
    log.info(years_summary(imported.changes))
    return catalogue.result_table(saved, "cases", saved.select(x.name for x in imported.places))


@from_file
def import_posteriors(folder: File, study: str, *, replace: bool = False) -> pd.DataFrame:
    """Add the zones of the Warwick group's release. Returns each with the known zone it matched.

    A place that has case data is left as it is, unless `replace` is given.
    """
    from ghat_engine.study.importing.posteriors import import_release

    saved, places, notes = import_release(Path(folder), study, replace)
    sites = [saved.sites[each.name] for each in places]
    for note in notes + doubt_warnings(saved, sites):
        log.warning(note)
    log.info(
        Message(
            'Read {places} zones into the study "{study}". {unmatched} match no known zone, '
            "so their planning figures are assumed until you give them.",
            places=len(places),
            study=saved.name,
            unmatched=sum(each.zone is None for each in places),
        )
    )
    rows = [(each.place.name, each.place.zone, stage_2_years(saved, each)) for each in sites]
    table = pd.DataFrame(rows, columns=["place", "zone", "stage_2_years"])
    return marked_doubts(saved, sites, table).drop(columns="thin", errors="ignore")


@from_file
def import_planning(file: File, study: str) -> pd.DataFrame:
    """Change planning figures to a table's. Returns the `planning` table of its places."""
    edits, notes = read_edits(Path(file), open_study(study))
    saved = edit_planning(study, edits)
    for note in notes:
        log.warning(note)
    log.info(Message("Changed {count} figures.", count=sum(map(len, edits.values()))))
    return catalogue.result_table(saved, "planning", saved.select(edits))


def set_planning(study: str, place: str, /, **figures: float | str | None) -> pd.DataFrame:
    """Change a place's planning figures. None brings back a figure's default."""
    saved = edit_planning(study, {place: figures})
    return catalogue.result_table(saved, "planning", saved.select(place))


@from_file
def import_costs(file: File | Mapping[str, Any], study: str) -> None:
    """Use these cost parameters, and the published ones for any that are not given."""
    changes = dict(file) if isinstance(file, Mapping) else read_changes(Path(file))
    costs_with(changes)
    change_study(study, lambda before: before.model_copy(update={"costs": changes}))
    log.info(Message("{count} parameters differ from the published ones.", count=len(changes)))


def costs(study: str | None = None) -> str:
    """A study's cost parameters, or the published ones, as a TOML file to edit and import."""
    return costs_text(open_study(study).contents.costs if study else {})


@from_file
def import_strategy(file: File | Mapping[str, Any], study: str) -> None:
    """Compare this strategy with the standard ones in every place. It replaces one of its name."""
    add_strategy(study, Strategy.given_as(file))


def remove_strategy(name: str, study: str) -> None:
    drop_strategy(study, name)


def copy(study: str, new_name: str) -> None:
    """Copy a study with its results, as one must to change the demonstration."""
    copy_study(study, new_name)


def settings(study: str, **changes: Any) -> dict[str, Any]:
    """Change any of the settings that this returns, such as `runs` or `method`."""

    notes: list[Message] = []
    if changes.get("country"):
        changes["country"] = country_code(changes["country"])

    def change(before: Contents) -> Contents:
        settings = Study(study, before, ()).with_settings(**changes).settings
        after, notes[:] = in_country(before, settings.country)
        after = after.model_copy(update={"settings": settings})
        moved = rematched_places(before, after)
        return replanned(study, after, moved) if moved else after

    changed = any(value is not None for value in changes.values())
    opened = change_study(study, change) if changed else open_study(study)
    if outside := outside_country(opened.contents):
        notes.append(outside_warning(outside))
    for caution in [*notes, *settings_cautions(opened)]:
        log.warning(caution)
    return opened.settings.model_dump() | {"analysis_year": opened.analysis_year}


def studies() -> list[str]:
    """The names of the studies in the workspace."""
    return study_names()
