"""Commands that keep running."""

from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8050,
    host: Annotated[
        str, typer.Option(help="Any address but loopback needs GHAT_PASSWORD or --public.")
    ] = "127.0.0.1",
    public: Annotated[
        list[str] | None, typer.Option(help="Show only this study, read-only. May be repeated.")
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(help="A name by which people reach the server.", envvar="GHAT_HOSTS"),
    ] = None,
) -> None:
    """Serve the dashboard."""
    from app.server.access import access_for
    from app.server.main import serve as serve_dashboard

    serve_dashboard(host, port, access_for(host, public or [], allow_host or []))
