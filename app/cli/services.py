"""Commands that keep running."""

import socket
from typing import Annotated

import typer

from ghat_engine.errors import InputError, Message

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


@commands.command()
def worker(
    check: Annotated[
        bool, typer.Option("--check", help="Only say whether one is alive on this machine.")
    ] = False,
) -> None:
    """Run jobs from the Redis at GHAT_REDIS_URL, on a machine that shares the workspace."""
    from ghat_engine.study.steps.batch import thread_count
    from workers.celery_queue import run_worker, workers_present
    from workers.dispatch import redis_url

    if check:
        raise typer.Exit(0 if workers_present(socket.gethostname()) else 1)
    if not redis_url():
        raise InputError(Message("Set GHAT_REDIS_URL. Without it, the server runs jobs by itself."))
    run_worker(redis_url(), thread_count())
