"""Commands that pack, unpack, rename and delete whole studies."""

from pathlib import Path
from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import StudyName, print_table

commands = typer.Typer()

# `ghat copy` takes its study as an argument and most commands as an option, so these take both.
Names = Annotated[list[str] | None, typer.Argument(metavar="[STUDY]", show_default=False)]
NamesAndNew = Annotated[list[str] | None, typer.Argument(metavar="[STUDY] [NEW_NAME]")]
Named = Annotated[str | None, typer.Option("--study", help="The study, if it is not an argument.")]


def _names(study: str | None, names: list[str] | None, counts: range, usage: str) -> list[str]:
    given = [*([] if study is None else [study]), *(names or ())]
    if len(given) not in counts:
        raise typer.BadParameter(f"Expected: ghat {usage}")
    return given


@commands.command()
def pack(
    study: StudyName,
    file: Annotated[Path | None, typer.Argument(help="The same as --out.")] = None,
    out: Annotated[Path | None, typer.Option(help="By default, STUDY-DATE.ghat here.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file.")] = False,
) -> None:
    """Write a study, with its results and history, as one file."""
    if file and out:
        raise typer.BadParameter("Give the file once: as an argument, or with --out.")
    ghat.pack(study, out or file, overwrite)


@commands.command()
def unpack(
    file: Path,
    study: Annotated[str | None, typer.Option(help="By default, the name that it had.")] = None,
) -> None:
    """Make a new study from a packed one. It never replaces a study."""
    ghat.unpack(file, study)


@commands.command()
def rename(names: NamesAndNew = None, study: Named = None) -> None:
    """Give a study another name."""
    ghat.rename(*_names(study, names, range(2, 3), "rename STUDY NEW_NAME"))


@commands.command()
def delete(names: Names = None, study: Named = None) -> None:
    """Delete a study. `ghat restore` brings it back."""
    ghat.delete(*_names(study, names, range(1, 2), "delete STUDY"))


@commands.command()
def deleted() -> None:
    """List the deleted studies."""
    print_table(ghat.deleted())


@commands.command()
def restore(names: NamesAndNew = None, study: Named = None) -> None:
    """Bring back a deleted study, by its name or its id, under its own name or a new one."""
    ghat.restore(*_names(study, names, range(1, 3), "restore STUDY [NEW_NAME]"))
