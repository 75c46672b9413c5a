"""Commands that run the model, and print its results."""

from pathlib import Path
from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import Places, StudyName, print_table, print_tables

commands = typer.Typer()


@commands.command()
def simulate(
    file: Path,
    runs: Annotated[int, typer.Option(help="Stochastic runs to average. 0 is deterministic.")] = 0,
    seed: int = 0,
) -> None:
    """Run one scenario from a TOML file."""
    print_table(ghat.simulate(file, runs, seed))


@commands.command()
def fit(
    study: StudyName,
    places: Places = None,
    variant: Annotated[str, typer.Option(help="humans, animals or both.")] = "both",
) -> None:
    """Fit the model to each place's data."""
    print_table(ghat.fit(study, places, variant))


@commands.command()
def project(
    study: StudyName,
    places: Places = None,
    strategy: Annotated[
        Path | None, typer.Option(help="A strategy file, in place of the study's strategies.")
    ] = None,
    deterministic: Annotated[
        bool, typer.Option("--deterministic", help="One run per draw, without cessation.")
    ] = False,
    until: Annotated[int | None, typer.Option(help="The last year shown. Default: 2053.")] = None,
    table: Annotated[str, typer.Option(help="elimination, yearly or draws.")] = "elimination",
    runs: Annotated[int | None, typer.Option(help="In place of the study's, this once.")] = None,
) -> None:
    """Project strategies in each fitted place."""
    from ghat_engine.study.api import projected
    from ghat_engine.study.store import open_study

    opened = open_study(study).with_settings(runs=runs)
    print_tables(projected(opened, places, strategy, deterministic, until, table))


@commands.command()
def export(table: str, study: StudyName, places: Places = None) -> None:
    """Print a result table. An unknown name lists them."""
    if table == "draws":
        project(study, places, table=table)
    else:
        print_table(ghat.export(table, study, places))


@commands.command()
def settings(
    study: StudyName,
    analysis_year: Annotated[int | None, typer.Option(help="When strategies start.")] = None,
    runs: Annotated[int | None, typer.Option(help="Stochastic runs of each strategy.")] = None,
    draws: Annotated[int | None, typer.Option(help="Draws kept from each posterior.")] = None,
    seed: int | None = None,
) -> None:
    """Show or change a study's settings."""
    values = ghat.settings(study, analysis_year=analysis_year, runs=runs, draws=draws, seed=seed)
    print("setting,value", *(f"{name},{value}" for name, value in values.items()), sep="\n")


@commands.command()
def studies() -> None:
    """List the studies in the workspace."""
    print("study", *ghat.studies(), sep="\n")
