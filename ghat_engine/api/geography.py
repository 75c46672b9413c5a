"""Importing what is on the ground: boundaries, rivers, and records with their locations."""

from pathlib import Path

import pandas as pd

from ghat_engine.api import File, log
from ghat_engine.errors import Message
from ghat_engine.inputs.atlas import read_localities
from ghat_engine.study.importing import atlas, shapes
from ghat_engine.study.importing.cases import add_places
from ghat_engine.study.store.source_file import from_file
from ghat_engine.study.store.studies import Study, open_study
from ghat_engine.study.tables.catalogue import result_table


def _tell(notes: list[Message]) -> None:
    for note in notes[:-1]:
        log.warning(note)
    log.info(notes[-1])


def _keep(study: str, kind: str, read: shapes.Read) -> Study:
    saved = shapes.save_layer(study, kind, read[0])
    _tell(read[1])
    return saved


@from_file
def import_boundaries(
    file: File, study: str, *, name_column: str | None = None, crs: str | None = None
) -> pd.DataFrame:
    """Use these shapes for the study's zones. Returns each place with the shape that it found."""
    read = shapes.read_zones(Path(file), study, name_column, crs)
    return shapes.matches(_keep(study, "zones", read), read[0])


@from_file
def import_areas(
    file: File, study: str, *, name_column: str | None = None, crs: str | None = None
) -> None:
    """Shapes of health areas, for placing the records that are imported afterwards."""
    _keep(study, "areas", shapes.read_areas(Path(file), study, name_column, crs))


@from_file
def import_localities(file: File, study: str) -> None:
    """Named points, for placing the records that are imported afterwards."""
    _keep(study, "localities", read_localities(Path(file)))


@from_file
def import_rivers(file: File, study: str, *, crs: str | None = None) -> pd.DataFrame:
    """Plan vector control along these rivers. Returns the `planning` table."""
    saved = _keep(study, "rivers", shapes.read_rivers(Path(file), study, crs))
    return result_table(saved, "planning", saved.select())


@from_file
def import_atlas(
    file: File,
    study: str,
    profile: File | None = None,
    coordination: str | None = None,
    *,
    level: str = "zone",
) -> pd.DataFrame:
    """Place records, and total them by `zone` or `area` and year. Returns the `placement` table."""
    imported, placed = atlas.read_atlas(Path(file), study, level, profile, coordination)
    add_places(study, imported.profile, imported.places, {"records": placed})
    _tell(imported.notes)
    return atlas.placement_summary(placed)


@from_file
def import_populations(file: File, study: str) -> None:
    """Give places the populations of a table of `place`, `year` and `population`."""
    places, notes = atlas.read_new_populations(Path(file), open_study(study))
    atlas.save_populations(study, places)
    _tell(notes)
