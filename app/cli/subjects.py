"""The commands of `ghat`, gathered from the file of each subject."""

from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

import typer

from app.cli import doctor

# In the order of the help. Some have a word of their own before their commands.
_SUBJECTS = (
    *("services", "worker", "doctor", "imports"),
    *("results", "budget", "uncertainty", "who_criteria", "interruptions", "foci"),
    *("villages", "four_models"),
    *("report", "review", "studies", "assumptions", "places", "history", "archives"),
)
_WORDS = {"imports": "import", "villages": "villages", "four_models": "models"}


@cache
def gathered(subjects: Sequence[str] = _SUBJECTS) -> typer.Typer:
    cli = typer.Typer(
        help="Plan the end of sleeping sickness: fit, project and cost strategies, zone by zone.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    cli.callback()(doctor.version_option)
    for subject in subjects:
        word: dict[str, Any] = {"name": _WORDS[subject]} if subject in _WORDS else {}
        cli.add_typer(import_module(f"app.cli.{subject}").commands, **word)
    return cli


def enough_for(command: str) -> typer.Typer:
    """An export is soon over, so it does not wait for every other subject to be loaded."""
    return gathered(("results",)) if command == "export" else gathered()
