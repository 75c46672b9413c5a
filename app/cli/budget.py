"""`ghat budget`: where a fixed sum should go."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager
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
)
from ghat_engine.errors import InputError, Message

commands = typer.Typer()


@contextmanager
def _without_solver_chatter() -> Iterator[None]:
    """HiGHS prints a debugging line from C now and then, which would land in the table."""
    kept, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
        os.close(nowhere)


@commands.command()
def budget(
    study: StudyName,
    total: Annotated[float, typer.Option(help="US dollars, to the horizon.")],
    places: Places = None,
    coordination: Coordination = None,
    goal: Annotated[str, typer.Option(help="dalys, or eot for the most zones.")] = "dalys",
    by: Annotated[
        int | None, typer.Option(help="When transmission should end. Default: the goal year.")
    ] = None,
    yearly: Annotated[float | None, typer.Option(help="The most dollars in any year.")] = None,
    teams: Annotated[float | None, typer.Option(help="The most screening teams.")] = None,
    km: Annotated[float | None, typer.Option(help="The most river bank with targets.")] = None,
    pin: Annotated[list[str] | None, typer.Option(help="PLACE=STRATEGY. May be repeated.")] = None,
    horizon: Horizon = None,
    discounted: Discounted = True,
    conditioned: Conditioned = False,
    table: Annotated[str, typer.Option(help="plan, summary or curve.")] = "plan",
) -> None:
    """Pick the best strategy for each zone within a budget."""
    pairs = [each.partition("=") for each in pin or ()]
    if wrong := [name for name, sign, _ in pairs if not sign]:
        raise InputError(
            Message("Expected a place and a strategy, as in Boto=int-as.").at(wrong[0])
        )
    with _without_solver_chatter():
        rows = ghat.budget(
            study,
            total,
            places,
            coordination=coordination,
            goal=goal,
            by=by,
            yearly=yearly,
            teams=teams,
            km=km,
            pins={place.strip(): strategy.strip() for place, _, strategy in pairs},
            horizon=horizon,
            discounted=discounted,
            conditioned=conditioned,
            table=table,
        )
    print_table(rows)
