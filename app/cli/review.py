"""Commands that adopt a plan, and review it against later data."""

import typer

commands = typer.Typer()
