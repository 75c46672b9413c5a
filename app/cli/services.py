"""Commands that keep running."""

from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def serve(port: Annotated[int, typer.Option(min=0, max=65535)] = 8050) -> None:
    """Serve the dashboard."""
    from app.server.main import serve as serve_dashboard

    serve_dashboard(port)
