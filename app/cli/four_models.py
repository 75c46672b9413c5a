"""`ghat models`: four models fitted to the same cases."""

from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import Coordination, Places, StudyName, print_table

commands = typer.Typer(
    help="Compare four models on the summed cases of some places.", no_args_is_help=True
)

_TABLES = "conclusions, dependence, fits, fitted, projections, parameters or data."
Effort = Annotated[str, typer.Option(help="full, or quick for a first look.")]
ShortYears = Annotated[int, typer.Option(help="How many years the shortened data keep.")]


@commands.command()
def compare(
    study: StudyName,
    places: Places = None,
    coordination: Coordination = None,
    table: Annotated[str, typer.Option(help=_TABLES)] = "conclusions",
    effort: Effort = "full",
    short_years: ShortYears = 7,
    seed: int = 0,
) -> None:
    """Fit Models I, S, W and Y to unstaged, staged and shortened data, and project them."""
    print_table(
        ghat.compare_models(
            study,
            places,
            coordination,
            table=table,
            effort=effort,
            short_years=short_years,
            seed=seed,
        )
    )


@commands.command()
def export(
    table: Annotated[str, typer.Argument(help=_TABLES)],
    study: StudyName,
    places: Places = None,
    coordination: Coordination = None,
    effort: Effort = "full",
    short_years: ShortYears = 7,
    seed: int = 0,
) -> None:
    """Print a table of a stored comparison, without fitting."""
    print_table(
        ghat.compare_models(
            study,
            places,
            coordination,
            table=table,
            effort=effort,
            short_years=short_years,
            seed=seed,
            run=False,
        )
    )
