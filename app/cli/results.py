"""Commands that run the model, and print its results."""

import json
from pathlib import Path
from typing import Annotated, Any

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
from ghat_engine.errors import InputError, Message

commands = typer.Typer()

_STRATEGY = "A strategy file, or the same as JSON text."
_Table = Annotated[str, typer.Option(help="totals, yearly or zones.")]
_TryHarder = Annotated[
    bool,
    typer.Option("--try-harder", help="Allow four times the work where a fit did not converge."),
]
_Objective = Annotated[
    str | None, typer.Option(help="status-quo, min-cost, wtp-500, eot-2030, eot-2030-80…")
]


def _strategy(text: str) -> Path | dict[str, Any]:
    if not text.lstrip().startswith("{") or text.endswith(".toml"):
        return Path(text)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(Message("This is not valid JSON: {reason}.", reason=str(error))) from None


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
    try_harder: _TryHarder = False,
) -> None:
    """Fit the model to each place's data."""
    print_table(ghat.fit(study, places, variant, try_harder=try_harder))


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
def run(
    study: StudyName,
    places: Places = None,
    conditioned: Conditioned = False,
    try_harder: _TryHarder = False,
) -> None:
    """Fit, project and cost whatever is out of date."""
    print_table(ghat.run(study, places, conditioned=conditioned, try_harder=try_harder))


@commands.command()
def what_if(
    file: Annotated[str, typer.Argument(help=_STRATEGY)],
    study: StudyName,
    places: Places = None,
    coordination: Coordination = None,
    table: _Table = "totals",
    horizon: Horizon = None,
    discounted: Discounted = True,
    conditioned: Conditioned = False,
) -> None:
    """Compare a strategy file with the status quo, summed over the places."""
    print_table(
        ghat.what_if(
            study,
            _strategy(file),
            places,
            coordination=coordination,
            table=table,
            horizon=horizon,
            discounted=discounted,
            conditioned=conditioned,
        )
    )


@commands.command()
def sweep(
    setting: Annotated[str, typer.Argument(help="As passive.level or parameters.bite_rate.times.")],
    study: StudyName,
    low: Annotated[float | None, typer.Option("--from")] = None,
    high: Annotated[float | None, typer.Option("--to")] = None,
    steps: Annotated[int, typer.Option(help="How many values, evenly spaced.")] = 5,
    values: Annotated[
        list[float] | None, typer.Option("--value", help="In place of a range. May be repeated.")
    ] = None,
    strategy: Annotated[
        str | None, typer.Option(help=f"{_STRATEGY} Default: the status quo.")
    ] = None,
    places: Places = None,
    coordination: Coordination = None,
    table: _Table = "totals",
    horizon: Horizon = None,
    discounted: Discounted = True,
    conditioned: Conditioned = False,
) -> None:
    """Run a scenario for each value of one setting, with the same random numbers."""
    from ghat_engine.study.analyses.sweep import evenly

    if low is not None and high is not None and not values:
        values = evenly(low, high, steps)
    elif (low, high) != (None, None) or not values or len(values) < 2:
        raise InputError(Message("Give either --from and --to, or --value at least twice."))
    print_table(
        ghat.sweep(
            study,
            setting,
            values,
            places,
            strategy=None if strategy is None else _strategy(strategy),
            coordination=coordination,
            table=table,
            horizon=horizon,
            discounted=discounted,
            conditioned=conditioned,
        )
    )


@commands.command()
def refit(
    context: typer.Context,
    study: StudyName,
    places: Places = None,
    coordination: Coordination = None,
    change: Annotated[
        int | None, typer.Option(help="As in `ghat history`. The original is from before it.")
    ] = None,
    table: Annotated[str, typer.Option(help="advice, elimination or posteriors.")] = "advice",
    horizon: Horizon = None,
    discounted: Discounted = True,
    objective: _Objective = None,
) -> None:
    """Refit after `ghat assume` or `ghat settings`, and compare with the original."""
    print_table(ghat.refit(**context.params))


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
    objective: _Objective = None,
    conditioned: Conditioned = False,
    earlier: Annotated[
        bool, typer.Option("--earlier", help="As an earlier version of ghat left it.")
    ] = False,
    coordination: Coordination = None,
) -> None:
    """Print a result table. An unknown name lists them."""
    if table == "draws" and not earlier:
        from ghat_engine.study.store.studies import open_study

        places = [site.place.name for site in open_study(study).select(places, coordination)]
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
                coordination=coordination,
                conditioned=conditioned,
            )
        )
