"""The command that runs jobs from Redis."""

import socket
import sys
from typing import Annotated

import typer

from ghat_engine.errors import InputError, Message
from workers.redis_address import parse_address, redis_url

commands = typer.Typer()

_NO_URL = Message("Set GHAT_REDIS_URL. Without it, the server runs jobs by itself.")


def _why_unhealthy(url: str) -> Message | None:
    from workers.presence import workers_present
    from workers.redis_faults import FAULTS, explained, probe

    try:
        address = parse_address(url)
        with address.client(patience=3) as client:
            probe(client)
            present = workers_present(client, socket.gethostname())
    except InputError as error:
        return error.problems[0]
    except FAULTS as error:
        return explained(address, error)
    return None if present else Message("No worker on this machine is using this workspace.")


@commands.command()
def worker(
    check: Annotated[
        bool,
        typer.Option("--check", help="Exit with 1 unless one here is alive and can use Redis."),
    ] = False,
) -> None:
    """Run jobs from the Redis at GHAT_REDIS_URL, on a machine that shares the workspace."""
    url = redis_url()
    if check:
        if problem := _why_unhealthy(url) if url else _NO_URL:
            print(problem, file=sys.stderr)
            raise typer.Exit(1)  # Docker allows a health check no other failure.
        return
    if not url:
        raise InputError(_NO_URL)
    from ghat_engine.study.steps.batch import thread_count
    from workers.celery_worker import run_worker

    run_worker(url, thread_count())
