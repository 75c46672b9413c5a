"""`ghat import`: bringing files into a study."""

from pathlib import Path
from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli import shape_imports
from app.cli.options import StudyName, print_table
from ghat_engine.errors import InputError, Message

commands = typer.Typer(help="Bring data into a study.", no_args_is_help=True)
Profile = Annotated[
    str | None,
    typer.Option(
        help="drc-2024, drc-2021, civ-2023, or a TOML file. By default, the study's or drc-2024."
    ),
]
Coordination = Annotated[str | None, typer.Option(help="For places that are not known DRC zones.")]
Replace = Annotated[
    bool,
    typer.Option("--replace", help="Drop what the file's places had, instead of adding to it."),
]


@commands.command()
def cases(
    file: Path,
    study: StudyName,
    profile: Profile = None,
    coordination: Coordination = None,
    replace: Replace = False,
    country: Annotated[str | None, typer.Option(help="The study's country, such as TCD.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(help='What a header is, as in passive="Cas DP". Repeat it for others.'),
    ] = None,
    blanks: Annotated[str, typer.Option(help="Read blank counts as unknown or zero.")] = "unknown",
) -> None:
    """Surveillance totals, from a table or a DHIS2 download. They add to the study's."""
    ghat.import_cases(
        file,
        study,
        profile,
        coordination,
        replace=replace,
        country=country,
        columns=_columns(column or []),
        blanks=blanks,
    )


def _columns(given: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for text in given:
        name, equals, header = (part.strip() for part in text.partition("="))
        if not equals or columns.setdefault(name, header) != header:
            problem = Message('Expected each column once, with its header: passive="Cas DP".')
            raise InputError(problem.at(f"--column {text}"))
    return columns


@commands.command()
def atlas(
    file: Path,
    study: StudyName,
    profile: Profile = None,
    coordination: Coordination = None,
    level: Annotated[str, typer.Option(help="Total by health zone or area.")] = "zone",
    replace: Replace = False,
) -> None:
    """Records in the shape of the WHO HAT Atlas. Prints how they were placed."""
    print_table(ghat.import_atlas(file, study, profile, coordination, level=level, replace=replace))


@commands.command()
def posteriors(folder: Path, study: StudyName, replace: Replace = False) -> None:
    """The Warwick group's release, from its own .mat files."""
    ghat.import_posteriors(folder, study, replace=replace)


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


@commands.command()
def localities(file: Path, study: StudyName) -> None:
    """A table of location, territory, latitude and longitude, for placing Atlas records."""
    ghat.import_localities(file, study)


@commands.command()
def populations(file: Path, study: StudyName, replace: Replace = False) -> None:
    """A table of place, year and population."""
    ghat.import_populations(file, study, replace=replace)


@commands.command()
def traps(file: Path, study: StudyName) -> None:
    """Tsetse catches, to which target efficacy and tsetse birth rate are fitted."""
    print_table(ghat.import_traps(file, study))


commands.add_typer(shape_imports.commands)
