"""Commands that match, merge and rename a study's places."""

import typer

commands = typer.Typer()
