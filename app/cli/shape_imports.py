"""`ghat import`: boundaries and rivers."""

from pathlib import Path
from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import StudyName

commands = typer.Typer()
NameColumn = Annotated[str | None, typer.Option(help="By default, the one that names most places.")]
Crs = Annotated[str | None, typer.Option(help="As EPSG:32734, if the file does not say.")]


@commands.command()
def boundaries(
    file: Path, study: StudyName, name_column: NameColumn = None, crs: Crs = None
) -> None:
    """Zone shapes, from GeoJSON, TopoJSON, GeoPackage or a zipped shapefile."""
    ghat.import_boundaries(file, study, name_column=name_column, crs=crs)


@commands.command()
def areas(file: Path, study: StudyName, name_column: NameColumn = None, crs: Crs = None) -> None:
    """Shapes of health areas, for placing Atlas records."""
    ghat.import_areas(file, study, name_column=name_column, crs=crs)


@commands.command()
def rivers(file: Path, study: StudyName, crs: Crs = None) -> None:
    """Rivers, from which bank lengths and case coverage are worked out."""
    ghat.import_rivers(file, study, crs=crs)
