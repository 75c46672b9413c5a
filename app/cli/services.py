"""Commands that keep running."""

import logging
import webbrowser
from typing import Annotated

import typer

commands = typer.Typer()
log = logging.getLogger("ghat")


def _open_browser(address: str) -> None:
    if not webbrowser.open(address):
        log.info(f"No browser could be started. Open {address} in yours.")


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
        typer.Option(
            help="A name, NAME:PORT or web address by which people reach it. May be repeated.",
            envvar="GHAT_HOSTS",
        ),
    ] = None,
    open_browser: Annotated[
        bool, typer.Option("--open", help="Open the browser on it, or on a ghat that has the port.")
    ] = False,
    base_path: Annotated[
        str, typer.Option(help="Its sub-path behind a proxy, like /ghat.", envvar="GHAT_BASE_PATH")
    ] = "",
) -> None:
    """Serve the dashboard."""
    from app.server.access import access_for
    from app.server.main import serve as serve_dashboard
    from app.server.ports import AlreadyServing

    access = access_for(host, public or [], allow_host or [], base_path)
    try:
        serve_dashboard(host, port, access, _open_browser if open_browser else None)
    except AlreadyServing as running:
        if not open_browser or public or allow_host or base_path:  # The other may lack these.
            raise
        log.info(f"ghat is already running at {running.address}, so no other was started.")
        _open_browser(running.address)
