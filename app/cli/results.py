"""Commands that run the model, and print its results."""

from pathlib import Path
from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import (
    Conditioned,
    Coordination,
    Discounted,
    Horizon,
    Places,
    StudyName,
    print_table,
    print_tables,
)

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
    until: Annotated[
        int | None, typer.Option(help="The last year shown. Default: the study's.")
    ] = None,
    table: Annotated[str, typer.Option(help="elimination, yearly or draws.")] = "elimination",
    runs: Annotated[int | None, typer.Option(help="In place of the study's, this once.")] = None,
    conditioned: Conditioned = False,
) -> None:
    """Project strategies in each fitted place."""
    from ghat_engine.api.analyses import projected
    from ghat_engine.study.store.studies import open_study

    opened = open_study(study).with_settings(runs=runs).conditioned(conditioned)
    print_tables(projected(opened, places, strategy, deterministic, until, table))


@commands.command()
def run(study: StudyName, places: Places = None, conditioned: Conditioned = False) -> None:
    """Fit, project and cost whatever is out of date."""
    print_table(ghat.run(study, places, conditioned=conditioned))


@commands.command()
def what_if(
    file: Path,
    study: StudyName,
    places: Places = None,
    coordination: Coordination = None,
    table: Annotated[str, typer.Option(help="totals or yearly.")] = "totals",
    horizon: Horizon = None,
    discounted: Discounted = True,
    conditioned: Conditioned = False,
) -> None:
    """Compare a strategy file with the status quo, summed over the places."""
    print_table(
        ghat.what_if(
            study,
            file,
            places,
            coordination=coordination,
            table=table,
            horizon=horizon,
            discounted=discounted,
            conditioned=conditioned,
        )
    )


@commands.command()
def icer(file: Path) -> None:
    """Find the frontier of a table of strategy, cost and dalys_averted."""
    print_table(ghat.icer(file))


@commands.command()
def export(
    table: str,
    study: StudyName,
    places: Places = None,
    horizon: Horizon = None,
    discounted: Discounted = True,
    objective: Annotated[
        str | None, typer.Option(help="status-quo, min-cost, wtp-500, eot-2030, eot-2030-80…")
    ] = None,
    conditioned: Conditioned = False,
    earlier: Annotated[
        bool, typer.Option("--earlier", help="As an earlier version of ghat left it.")
    ] = False,
) -> None:
    """Print a result table. An unknown name lists them."""
    if table == "draws" and not earlier:
        project(study, places, table=table, conditioned=conditioned)
    else:
        print_table(
            ghat.export(
                table,
                study,
                places,
                horizon=horizon,
                discounted=discounted,
                objective=objective,
                earlier=earlier,
                conditioned=conditioned,
            )
        )
