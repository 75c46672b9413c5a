"""Commands that list a study's changes, and take them back."""

import typer

commands = typer.Typer()
