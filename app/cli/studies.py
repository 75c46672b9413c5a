"""Commands that show and change what goes into a study."""

from typing import Annotated, Any

import typer

import ghat_engine as ghat
from app.cli.options import StudyName, print_table
from ghat_engine.errors import InputError, Message

commands = typer.Typer()


@commands.command()
def settings(
    study: StudyName,
    analysis_year: Annotated[int | None, typer.Option(help="When strategies start.")] = None,
    goal_year: Annotated[int | None, typer.Option(help="By which transmission should end.")] = None,
    horizons: Annotated[
        str | None, typer.Option(help="To which costs are added up, as 2030,2040,2050.")
    ] = None,
    last_year: Annotated[int | None, typer.Option(help="The last year simulated.")] = None,
    runs: Annotated[int | None, typer.Option(help="Stochastic runs of each strategy.")] = None,
    draws: Annotated[int | None, typer.Option(help="Draws kept from each posterior.")] = None,
    kept_runs: Annotated[int | None, typer.Option(help="Runs kept for totals' intervals.")] = None,
    seed: int | None = None,
    method: Annotated[str | None, typer.Option(help="Of fitting: stochastic or published.")] = None,
    drift: Annotated[
        bool | None,
        typer.Option(help="Whether a stochastic fit has its early fall, and any yearly drift."),
    ] = None,
    conditioned: Annotated[
        bool | None,
        typer.Option("--conditioned/--unconditioned", help="Condition runs on the reported cases."),
    ] = None,
    country: Annotated[str | None, typer.Option(help="Its code or name, as TCD or Chad.")] = None,
    acoziborole_from: Annotated[
        str | None, typer.Option(help="A year, or never. A scenario on uncertain figures.")
    ] = None,
) -> None:
    """Show or change a study's settings."""
    changes: dict[str, Any] = {
        "analysis_year": analysis_year,
        "goal_year": goal_year,
        "horizons": horizons,
        "last_year": last_year,
        "runs": runs,
        "draws": draws,
        "kept_runs": kept_runs,
        "seed": seed,
        "method": method,
        "drift": drift,
        "conditioned": conditioned,
        "country": country,
        "acoziborole_from": acoziborole_from,
    }
    values = ghat.settings(study, **changes)
    values["horizons"] = " ".join(map(str, values["horizons"]))
    values |= {name: values[name] or "" for name in ("country", "acoziborole_from")}
    print("setting,value", *(f"{name},{value}" for name, value in values.items()), sep="\n")


@commands.command()
def studies() -> None:
    """List the studies in the workspace."""
    print("study", *ghat.studies(), sep="\n")


@commands.command()
def copy(study: str, new_name: str) -> None:
    """Copy a study with its results."""
    ghat.copy(study, new_name)


@commands.command("set")
def set_figures(
    figures: Annotated[list[str], typer.Argument(help="As clinics=3. `clinics=` undoes an edit.")],
    study: StudyName,
    place: Annotated[str, typer.Option()],
) -> None:
    """Change a place's planning figures."""
    parts = [figure.partition("=") for figure in figures]
    if wrong := [name for name, sign, _ in parts if not sign]:
        raise InputError(Message("Expected a name and a value, as in clinics=3.").at(wrong[0]))
    print_table(ghat.set_planning(study, place, **{name: text or None for name, _, text in parts}))
    if any(name.startswith("vc_") for name, *_ in parts):
        from ghat_engine.api.running import warn_of_years
        from ghat_engine.study.store.studies import open_study

        warn_of_years(opened := open_study(study), opened.select(place))


@commands.command()
def costs(
    study: Annotated[str | None, typer.Option(help="By default, as published.")] = None,
) -> None:
    """Print the cost parameters, as a file to edit and import."""
    print(ghat.costs(study), end="")


@commands.command()
def remove_strategy(name: str, study: StudyName) -> None:
    """Take one of the study's own strategies out of the comparison."""
    ghat.remove_strategy(name, study)
