"""Getting a job to the workers, and saying plainly when that is not happening."""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Protocol

from ghat_engine.errors import InputError, Message
from workers.board import Job, post
from workers.local_pool import LocalPool
from workers.redis_address import parse_address, redis_url
from workers.request import order_for

NO_WORKER = Message("No worker is running. Start one with: ghat worker. The job will then go on.")
NO_REDIS = Message("Redis cannot be reached. The job is kept, and will go on when Redis is back.")
_WATCH_SECONDS = 1


def redis_problem(url: str) -> Message | None:
    """What is wrong with this address, or with the Redis there. It never shows the password."""
    from workers.redis_faults import FAULTS, explained, probe

    try:
        address = parse_address(url)
    except InputError as error:
        return error.problems[0]
    try:
        with address.client(patience=3) as client:
            probe(client)
    except FAULTS as error:
        return explained(address, error)
    return None


class Runner(Protocol):
    def start(self) -> None: ...

    def notify(self, job: Job) -> None: ...

    def obstacle(self) -> Message | None:
        """What keeps jobs from going on, if anything."""


class CeleryWorkers:
    """It imports Celery and redis-py itself, so that a server without them starts sooner."""

    def __init__(self, url: str) -> None:
        from workers import celery_queue

        self._queue, self._celery = celery_queue, celery_queue.create_celery(url)
        self._address = parse_address(url)
        self._redis = self._address.client()
        self._watching = False
        self._seen: Message | None = None

    def start(self) -> None:
        self._watching = True
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        """In the background, so that no page waits on a Redis that is away."""
        while True:
            self._seen = self._look()
            time.sleep(_WATCH_SECONDS)

    def _look(self) -> Message | None:
        from workers.presence import workers_present
        from workers.redis_faults import FAULTS, probe, refusal

        try:
            probe(self._redis)
            return None if workers_present(self._redis) else NO_WORKER
        except FAULTS as error:
            problem = refusal(self._address, error)
            return Message("{problem} The job is kept.", problem=problem) if problem else NO_REDIS

    def notify(self, job: Job) -> None:
        with suppress(*self._queue.UNREACHABLE):  # A worker will find the job on the board.
            self._queue.announce(self._celery, [job])

    def obstacle(self) -> Message | None:
        return self._seen if self._watching else self._look()


def create_runner() -> Runner:
    return CeleryWorkers(url) if (url := redis_url()) else LocalPool()


def submit(runner: Runner, request: Mapping[str, Any]) -> Job:
    job = post(order_for(request))
    runner.notify(job)
    return job
