"""`ghat import`: bringing files into a study."""

from pathlib import Path
from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import StudyName

commands = typer.Typer(help="Bring data into a study.", no_args_is_help=True)


@commands.command()
def cases(
    file: Path,
    study: StudyName,
    profile: Annotated[
        str | None, typer.Option(help="drc-2024 (default), drc-2021, civ-2023, or a TOML file.")
    ] = None,
    coordination: Annotated[
        str | None, typer.Option(help="For places that are not known DRC zones.")
    ] = None,
) -> None:
    """Yearly surveillance totals, from CSV or XLSX."""
    ghat.import_cases(file, study, profile, coordination)


@commands.command()
def posteriors(folder: Path, study: StudyName) -> None:
    """The Warwick group's release, from its own .mat files."""
    ghat.import_posteriors(folder, study)


@commands.command()
def planning(file: Path, study: StudyName) -> None:
    """Screening levels, clinics, river lengths and coverage, as `export planning` prints them."""
    ghat.import_planning(file, study)


@commands.command()
def costs(file: Path, study: StudyName) -> None:
    """Cost parameters, as `ghat costs` prints them."""
    ghat.import_costs(file, study)


@commands.command()
def strategy(file: Path, study: StudyName) -> None:
    """A strategy to compare with the standard ones in every place."""
    ghat.import_strategy(file, study)


NameColumn = Annotated[str | None, typer.Option(help="By default, the one that names most places.")]
Crs = Annotated[str | None, typer.Option(help="As EPSG:32734, if the file does not say.")]


@commands.command()
def boundaries(
    file: Path, study: StudyName, name_column: NameColumn = None, crs: Crs = None
) -> None:
    """Zone shapes, from GeoJSON, TopoJSON, GeoPackage or a zipped shapefile."""
    ghat.import_boundaries(file, study, name_column=name_column, crs=crs)
