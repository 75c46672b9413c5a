"""Commands about how far to trust an answer: stopping, surveillance, hindcasts and unknowns."""

from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import (
    Coordination,
    Discounted,
    Horizon,
    Places,
    StudyName,
    print_table,
)

commands = typer.Typer()


@commands.command()
def stopping(
    study: StudyName,
    places: Places = None,
    coordination: Coordination = None,
    screened: Annotated[
        float | None, typer.Option(help="People a year from now on. Default: as in the status quo.")
    ] = None,
    table: Annotated[str, typer.Option(help="ended, quiet-years, resurgence or filter.")] = "ended",
    again: Annotated[bool, typer.Option("--again", help="Even if an earlier version has.")] = False,
) -> None:
    """Whether transmission has ended, and what stopping would risk."""
    print_table(
        ghat.stopping(
            study, places, coordination=coordination, screened=screened, table=table, again=again
        )
    )


@commands.command()
def surveillance(
    study: StudyName,
    places: Places = None,
    coordination: Coordination = None,
    arrivals: Annotated[
        int | None, typer.Option(help="Infected people. Default: 1, unless transmission is raised.")
    ] = None,
    transmission: Annotated[float | None, typer.Option(help="Times the usual.")] = None,
    years: Annotated[int | None, typer.Option(help="For which it is raised. Default: 3.")] = None,
    year: Annotated[int | None, typer.Option(help="Default: the planning year.")] = None,
    clinics: Annotated[int | None, typer.Option(help="Default: none, half, and today's.")] = None,
    screening: Annotated[
        str | None, typer.Option(help="A level. Default: none, follow-up and mean.")
    ] = None,
    table: Annotated[str, typer.Option(hidden=True)] = "choices",
) -> None:
    """Start an outbreak, and see how soon each choice of clinics and screening notices it."""
    given = {"arrivals": arrivals, "transmission": transmission, "years": years, "year": year}
    print_table(
        ghat.surveillance(
            study,
            places,
            coordination=coordination,
            outbreak={name: value for name, value in given.items() if value is not None},
            clinics=clinics,
            screening=screening,
            table=table,
        )
    )


@commands.command()
def hindcast(
    study: StudyName,
    until: Annotated[int, typer.Option(help="The last year to fit.")],
    places: Places = None,
    coordination: Coordination = None,
    variant: Annotated[str, typer.Option(help="humans, animals or both.")] = "both",
    table: Annotated[
        str, typer.Option(help="scores, forecasts, total-scores or totals.")
    ] = "scores",
) -> None:
    """Fit the earlier years, and score the forecast of the later ones."""
    print_table(
        ghat.hindcast(study, until, places, coordination=coordination, variant=variant, table=table)
    )


@commands.command()
def unknowns(
    study: StudyName,
    places: Places = None,
    coordination: Coordination = None,
    wtp: Annotated[float, typer.Option(help="US dollars per DALY averted.")] = 500,
    horizon: Horizon = None,
    discounted: Discounted = True,
    table: Annotated[str, typer.Option(help="zones, totals, tornado or swings.")] = "zones",
) -> None:
    """What it would be worth to know more before choosing a strategy."""
    print_table(
        ghat.unknowns(
            study,
            places,
            coordination=coordination,
            wtp=wtp,
            horizon=horizon,
            discounted=discounted,
            table=table,
        )
    )
