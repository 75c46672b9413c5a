"""Importing what is on the ground: boundaries, rivers, and records with their locations."""

from functools import partial
from pathlib import Path

import pandas as pd

from ghat_engine.api import File, log
from ghat_engine.errors import Message
from ghat_engine.inputs.atlas import read_localities, read_populations
from ghat_engine.study.importing import atlas, shapes
from ghat_engine.study.importing.cases import ImportOptions, save_import
from ghat_engine.study.importing.changes import changed_notes, years_summary
from ghat_engine.study.importing.populations import save_populations
from ghat_engine.study.store.source_file import from_file
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.catalogue import result_table


def _tell(notes: list[Message]) -> None:
    for note in notes[:-1]:
        log.warning(note)
    log.info(notes[-1])


def _asked(
    column: str | None, crs: str | None, layer: str | None, level: str | int | None
) -> shapes.Asked:
    return shapes.Asked(column, crs, layer, None if level is None else str(level))


def _keep(study: str, kind: str, read: shapes.Read) -> Study:
    saved = shapes.save_layer(study, kind, read[0])
    _tell(read[1])
    return saved


@from_file
def import_boundaries(
    file: File,
    study: str,
    *,
    name_column: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
    level: str | int | None = None,
) -> pd.DataFrame:
    """Use these shapes for the study's zones. Returns each place with the shape that it found.

    Of several layers or levels, the default is the one that names most places, or else the finest.
    """
    read = shapes.read_zones(Path(file), study, _asked(name_column, crs, layer, level))
    return shapes.matches(_keep(study, "zones", read), read[0])


@from_file
def import_areas(
    file: File,
    study: str,
    *,
    name_column: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
    level: str | int | None = None,
) -> None:
    """Shapes of health areas, for placing the records that are imported afterwards."""
    _keep(
        study, "areas", shapes.read_areas(Path(file), study, _asked(name_column, crs, layer, level))
    )


@from_file
def import_localities(file: File, study: str) -> None:
    """Named points, for placing the records that are imported afterwards."""
    _keep(study, "localities", read_localities(Path(file)))


@from_file
def import_rivers(
    file: File,
    study: str,
    *,
    crs: str | None = None,
    layer: str | None = None,
    allow_coarse: bool = False,
) -> pd.DataFrame:
    """Plan vector control along these rivers. Returns the `planning` table.

    A map that is too coarse to plan from is refused, unless `allow_coarse`.
    """
    read = shapes.read_rivers(Path(file), study, shapes.Asked(crs=crs, layer=layer), allow_coarse)
    saved = _keep(study, "rivers", read)
    return result_table(saved, "planning", saved.select())


@from_file
def import_atlas(
    file: File,
    study: str,
    profile: File | None = None,
    coordination: str | None = None,
    *,
    level: str = "zone",
    replace: bool = False,
) -> pd.DataFrame:
    """Place records, and total them by `zone` or `area` and year. Returns their `placement`.

    With `replace`, the study loses its earlier records, and the file's places their earlier years.
    """
    options = ImportOptions.given(profile, coordination, replace)
    read = atlas.read_atlas(Path(file), study, level)
    _, imported = save_import(study, partial(atlas.atlas_import, read, options))
    _tell([*imported.notes, *changed_notes(imported.changes), read.summary])
    log.info(years_summary(imported.changes))
    return atlas.placement_summary(read.placed)


@from_file
def import_populations(file: File, study: str, *, replace: bool = False) -> None:
    """Give places the populations of a table of `place`, `year` and `population`.

    With `replace`, they lose those of other years.
    """
    _tell(save_populations(study, read_populations(Path(file)), replace))
