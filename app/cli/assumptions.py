"""Commands about what a study borrows from the DRC."""

from typing import Annotated

import typer

import ghat_engine as ghat
from app.cli.options import StudyName, print_table
from ghat_engine.errors import InputError, Message

commands = typer.Typer()


@commands.command()
def assumptions(
    study: StudyName,
    place: Annotated[str | None, typer.Option(help="Whose priors. Default: the first.")] = None,
) -> None:
    """List the priors, prices, life table, growth and specificity in use."""
    print_table(ghat.assumptions(study, place))


@commands.command()
def assume(
    changes: Annotated[list[str], typer.Argument(help="As growth=0.02. `growth=` brings it back.")],
    study: StudyName,
) -> None:
    """Change assumptions for every place of a study."""
    parts = [each.partition("=") for each in changes]
    if wrong := [name for name, sign, _ in parts if not sign]:
        raise InputError(Message("Expected a name and a value, as in growth=0.02.").at(wrong[0]))
    print_table(ghat.assume(study, **{name.strip(): text for name, _, text in parts}))
