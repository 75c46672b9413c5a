"""Celery on Redis. A message names one task on the board, and carries nothing else."""

from collections.abc import Iterable

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from workers.board import Job, find_job
from workers.redis_address import parse_address
from workers.task import perform

_TASK = "ghat.perform"
_URGENT, _USUAL = 0, 6  # With Redis, a lower number goes first.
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
        worker_enable_prefetch_count_reduction=False,  # It idles threads after Redis returns.
        worker_enable_remote_control=False,  # Its queue logs tracebacks when Redis is full.
        broker_channel_error_retry=True,  # Or a Redis that is full or read-only ends the worker.
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        **parse_address(url).celery_settings(),
    )
    # What is lost is announced again from the board, so Redis need not track what was taken.
    celery.conf.broker_transport_options["ack_emulation"] = False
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
