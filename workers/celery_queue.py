"""Celery on Redis. A message names one task on the board, and carries nothing else."""

import socket
import threading
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from ghat_engine.files import workspace
from workers.board import HEARTBEAT_SECONDS, SILENT_SECONDS, Job, find_job, open_jobs
from workers.redis_address import parse_address
from workers.task import perform, warm_up

_TASK = "ghat.perform"
_URGENT, _USUAL = 0, 6  # With Redis, a lower number goes first.
_IDLE_SECONDS = 3
UNREACHABLE = (OperationalError, RedisError)


def _perform(job_id: str, number: int) -> None:
    if (job := find_job(job_id)) and 0 <= number < len(job.tasks):
        perform(job, number)


def create_celery(url: str) -> Celery:
    celery = Celery("ghat", set_as_current=False)
    celery.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_default_queue="ghat",
        task_acks_late=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        **parse_address(url).celery_settings(),
    )
    celery.task(name=_TASK)(_perform)
    return celery


def announce(celery: Celery, jobs: Iterable[Job]) -> None:
    """Tell the workers of these jobs' unfinished tasks. Raises if Redis cannot be reached."""
    with celery.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        for job in jobs:
            priority = _URGENT if job.order["urgent"] else _USUAL
            for number in job.unfinished():
                celery.send_task(_TASK, (job.id, number), priority=priority, connection=connection)


def _presence() -> Path:
    return workspace() / "workers"


def workers_present(host: str = "") -> int:
    """Those that have lately shown that they see this workspace, on one machine or on any."""
    count = 0
    for path in _presence().glob(f"*@{host or '*'}"):
        with suppress(FileNotFoundError):
            count += time.time() - path.stat().st_mtime < SILENT_SECONDS
    return count


def _keep_watch(celery: Celery, name: str) -> None:
    """Show presence, and announce again the tasks whose messages may have been lost.

    That is when work is left but nothing has run for a while: after a worker was killed, or Redis
    lost its queue. A task that is announced twice is done once.
    """
    idle_since = time.monotonic()
    while True:
        try:
            _presence().mkdir(parents=True, exist_ok=True)
            (_presence() / name).touch()
            jobs = open_jobs()
            if not jobs or any(job.status().state == "running" for job in jobs):
                idle_since = time.monotonic()
            elif time.monotonic() - idle_since > _IDLE_SECONDS:
                announce(celery, jobs)
                idle_since = time.monotonic() + SILENT_SECONDS
        except (OSError, *UNREACHABLE):
            pass  # Redis or the disk is away. The server tells the user; here, try again.
        time.sleep(HEARTBEAT_SECONDS)


def run_worker(url: str, threads: int) -> None:
    """Threads, since the kernels release the GIL and Windows cannot fork."""
    celery, name = create_celery(url), f"{uuid.uuid4().hex[:8]}@{socket.gethostname()}"
    threading.Thread(target=warm_up, daemon=True).start()
    threading.Thread(target=_keep_watch, args=(celery, name), daemon=True).start()
    options = ["--pool=threads", f"--concurrency={threads}", f"--hostname={name}"]
    try:
        celery.worker_main(["--quiet", "worker", *options, "--without-gossip", "--without-mingle"])
    finally:
        (_presence() / name).unlink(missing_ok=True)
