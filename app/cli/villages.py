"""`ghat villages`: the chance of infection in each village, and of elimination in their zone."""

from pathlib import Path
from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import print_table

commands = typer.Typer(help="Infection in villages, as exact probabilities.", no_args_is_help=True)


@commands.command()
def stationary(
    population: Annotated[int, typer.Option(help="People in the village.")],
    k1: Annotated[float, typer.Option(help="Share of people at low risk.")],
    r: Annotated[float, typer.Option(help="Relative bites on high-risk people.")],
    m_eff: Annotated[float, typer.Option(help="Effective tsetse density.")],
    psi: Annotated[float, typer.Option(help="Recovery rate, per day.")],
    importation: Annotated[float, typer.Option(help="Imported infections per person per day.")],
) -> None:
    """One village under constant rates: its mean infected, and the chance of none."""
    print_table(
        ghat.village_stationary(
            population, k1=k1, r=r, m_eff=m_eff, psi=psi, importation=importation
        )
    )


@commands.command()
def run(
    file: Annotated[
        Path | None,
        typer.Argument(help="village, population, year, screened. Default: a simulated example."),
    ] = None,
    screening: Annotated[
        Path | None, typer.Option(help="The screening history, if it is in a file of its own.")
    ] = None,
    parameters: Annotated[
        Path | None, typer.Option(help="A TOML file. Default: Kwamouth's published values.")
    ] = None,
    importation: Annotated[str | None, typer.Option(help="linked (default) or decaying.")] = None,
    table: Annotated[str, typer.Option(help="What to print: villages or zone.")] = "villages",
    study: Annotated[str, typer.Option(help="The study that keeps the result.")] = "demo",
) -> None:
    """Each village's risk by year, or the zone's probability of elimination beside the ODE."""
    print_table(
        ghat.village_risks(
            file,
            study,
            screening=screening,
            parameters=parameters,
            importation=importation,
            table=table,
        )
    )
