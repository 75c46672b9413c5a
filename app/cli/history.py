"""Commands that list a study's changes, and take them back."""

from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import StudyName, print_table

commands = typer.Typer()


@commands.command()
def history(
    study: StudyName,
    undone: Annotated[bool, typer.Option("--undone", help="Those that were taken back.")] = False,
) -> None:
    """List a study's changes, oldest first, with their time and source file."""
    print_table(ghat.history(study, undone))


@commands.command()
def undo(study: StudyName) -> None:
    """Take back the last change. The results from before it come back."""
    ghat.undo(study)


@commands.command()
def redo(
    study: StudyName,
    number: Annotated[int | None, typer.Argument(help="As in `ghat history --undone`.")] = None,
) -> None:
    """Put the study back as it was before an undo: by default, the last."""
    ghat.redo(study, number)
