"""`ghat interruptions`: what a pause in the programme would do."""

from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import Conditioned, Coordination, Horizon, Places, StudyName, print_table

commands = typer.Typer()


@commands.command()
def interruptions(
    study: StudyName,
    places: Places = None,
    coordination: Coordination = None,
    start: Annotated[
        float | None, typer.Option(help="Of your own window: 2025.25 is April 2025.")
    ] = None,
    end: Annotated[float | None, typer.Option(help="Of your own window.")] = None,
    screening: Annotated[bool, typer.Option("--stop-screening/--keep-screening")] = True,
    vector_control: Annotated[bool, typer.Option("--stop-targets/--keep-targets")] = False,
    reduced: Annotated[
        float | None,
        typer.Option(help="How far passive detection falls, 0 to 1. Presets: 1; your own: 0."),
    ] = None,
    from_planning_year: Annotated[
        bool,
        typer.Option("--from-planning-year", help="Begin the presets in its April, not in 2020."),
    ] = False,
    never_restart: Annotated[
        bool,
        typer.Option("--never-restart", help="Add a row in which vector control never restarts."),
    ] = False,
    stochastic: Annotated[
        bool, typer.Option("--stochastic", help="The stochastic method always is.")
    ] = False,
    conditioned: Conditioned = False,
    horizon: Horizon = None,
    table: Annotated[str, typer.Option(help="summary, totals, yearly or tsetse.")] = "summary",
) -> None:
    """What the six published interruptions, or your own, would do."""
    ends = {name: time for name, time in (("start", start), ("end", end)) if time is not None}
    lost = {"screening": screening, "vector_control": vector_control, "passive": reduced or 0.0}
    print_table(
        ghat.interruptions(
            study,
            places,
            coordination=coordination,
            own=ends | lost if ends else None,
            reduced=1.0 if reduced is None else reduced,
            stochastic=stochastic,
            conditioned=conditioned,
            horizon=horizon,
            table=table,
            from_planning_year=from_planning_year,
            never_restart=never_restart,
        )
    )
