"""`ghat import`: boundaries and rivers."""

from pathlib import Path
from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import StudyName

commands = typer.Typer()
NameColumn = Annotated[str | None, typer.Option(help="By default, the one that names most places.")]
Crs = Annotated[str | None, typer.Option(help="As EPSG:32734, if the file does not say.")]
Layer = Annotated[str | None, typer.Option(help="Its name or a word of it, if there are several.")]
Level = Annotated[
    str | None, typer.Option(help="As 3 or District. By default, the one that fits the places.")
]
AllowCoarse = Annotated[
    bool, typer.Option("--allow-coarse", help="Use a map that is too coarse to plan from.")
]


@commands.command()
def boundaries(
    file: Path,
    study: StudyName,
    name_column: NameColumn = None,
    crs: Crs = None,
    layer: Layer = None,
    level: Level = None,
) -> None:
    """Zone shapes, from GeoJSON, TopoJSON, GeoPackage or a zipped shapefile."""
    ghat.import_boundaries(file, study, name_column=name_column, crs=crs, layer=layer, level=level)


@commands.command()
def areas(
    file: Path,
    study: StudyName,
    name_column: NameColumn = None,
    crs: Crs = None,
    layer: Layer = None,
    level: Level = None,
) -> None:
    """Shapes of health areas, for placing Atlas records."""
    ghat.import_areas(file, study, name_column=name_column, crs=crs, layer=layer, level=level)


@commands.command()
def rivers(
    file: Path,
    study: StudyName,
    crs: Crs = None,
    layer: Layer = None,
    allow_coarse: AllowCoarse = False,
) -> None:
    """Rivers, from which bank lengths and case coverage are worked out."""
    ghat.import_rivers(file, study, crs=crs, layer=layer, allow_coarse=allow_coarse)
