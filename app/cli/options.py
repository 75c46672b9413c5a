"""Options that several commands share, and how a command prints a table."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import pandas as pd

StudyName = Annotated[str, typer.Option("--study", help="The study's name.")]
Places = Annotated[
    list[str] | None, typer.Option("--place", help="Only this place. May be repeated.")
]
Coordination = Annotated[str | None, typer.Option(help="Only the places of this coordination.")]
Conditioned = Annotated[
    bool, typer.Option("--conditioned", help="Condition the runs on the reported cases, this once.")
]
Horizon = Annotated[int | None, typer.Option(help="One of the study's. See `ghat settings`.")]
Discounted = Annotated[bool, typer.Option("--discounted/--undiscounted")]


def print_tables(parts: "Iterable[pd.DataFrame]") -> None:
    """One CSV table, from parts that have the same columns."""
    from ghat_engine.study.tables.exports import to_csv

    for number, part in enumerate(parts):
        sys.stdout.write(to_csv(part, header=number == 0))
    sys.stdout.flush()


def print_table(table: "pd.DataFrame") -> None:
    print_tables([table])
