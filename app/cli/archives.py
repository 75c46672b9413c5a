"""Commands that pack, unpack, rename and delete whole studies."""

import typer

commands = typer.Typer()
