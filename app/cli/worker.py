"""The command that runs jobs from Redis."""

import socket
from typing import Annotated

import typer

from ghat_engine.errors import InputError, Message

commands = typer.Typer()


@commands.command()
def worker(
    check: Annotated[
        bool, typer.Option("--check", help="Only say whether one is alive on this machine.")
    ] = False,
) -> None:
    """Run jobs from the Redis at GHAT_REDIS_URL, on a machine that shares the workspace."""
    from ghat_engine.study.steps.batch import thread_count
    from workers.celery_queue import run_worker, workers_present
    from workers.redis_address import redis_url

    if check:
        raise typer.Exit(0 if workers_present(socket.gethostname()) else 1)
    if not redis_url():
        raise InputError(Message("Set GHAT_REDIS_URL. Without it, the server runs jobs by itself."))
    run_worker(redis_url(), thread_count())
