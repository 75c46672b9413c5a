"""Commands that match, merge and rename a study's places."""

from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import StudyName, print_table
from ghat_engine.errors import InputError, Message

commands = typer.Typer()


@commands.command()
def places(study: StudyName) -> None:
    """List a study's places, with the known zone that each is or may be."""
    print_table(ghat.places(study))


@commands.command()
def match_place(
    place: str,
    study: StudyName,
    zone: Annotated[str | None, typer.Argument(help="As `ghat places` suggests.")] = None,
    none: Annotated[bool, typer.Option("--none", help="It is no known zone.")] = False,
) -> None:
    """Say which known DRC zone a place is."""
    if none == (zone is not None):
        raise InputError(Message("Give either a known zone or --none."))
    print_table(ghat.match_place(place, zone, study))


@commands.command()
def merge_places(
    place: str,
    into: str,
    study: StudyName,
    prefer: Annotated[
        str | None, typer.Option(help="The place whose counts are right, where the two differ.")
    ] = None,
) -> None:
    """Make two places one, under the second's name."""
    print_table(ghat.merge_places(place, into, study, prefer=prefer))


@commands.command()
def rename_place(place: str, new_name: str, study: StudyName) -> None:
    """Rename a place. Files that have the old name still reach it."""
    print_table(ghat.rename_place(place, new_name, study))
