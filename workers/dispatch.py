"""Getting a job to the workers, and saying plainly when that is not happening."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from ghat_engine.errors import InputError, Message
from workers.board import Job, post
from workers.redis_address import parse_address, redis_url
from workers.request import order_for

NO_WORKER = Message("No worker is running. Start one with: ghat worker. The job will then go on.")
NO_REDIS = Message("Redis cannot be reached. The job is kept, and will go on when Redis is back.")
NO_POOL = Message("The background process keeps stopping. The server's log has the details.")
_RESTART_SECONDS = 5
# Allocators otherwise keep each thread's largest moment for good.
_FRUGAL = {"MALLOC_ARENA_MAX": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}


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


class LocalPool:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._started, self._lock = 0.0, threading.Lock()

    def start(self) -> None:
        self.obstacle()

    def notify(self, job: Job) -> None:
        self.obstacle()  # The pool reads the board by itself.

    def obstacle(self) -> Message | None:
        with self._lock:
            if self._process and self._process.poll() is None:
                return None
            if self._process and time.monotonic() - self._started < _RESTART_SECONDS:
                return NO_POOL
            # -P keeps a folder called "workers", wherever the user is, from being taken for ours.
            paths = filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")])
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "workers.local"],
                stdin=subprocess.PIPE,
                env=_FRUGAL | os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            )
            self._started = time.monotonic()
            return None


class CeleryWorkers:
    def __init__(self, url: str) -> None:
        from workers import celery_queue

        self._queue, self._celery = celery_queue, celery_queue.create_celery(url)
        self._redis = parse_address(url).client()
        self._reachable = True

    def start(self) -> None:
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        """In the background, so that no page waits on a Redis that is away."""
        while True:
            try:
                self._reachable = bool(self._redis.ping())
            except self._queue.UNREACHABLE:
                self._reachable = False
            time.sleep(1)

    def notify(self, job: Job) -> None:
        try:
            self._queue.announce(self._celery, [job])
        except self._queue.UNREACHABLE:
            self._reachable = False  # A worker will find the job on the board.

    def obstacle(self) -> Message | None:
        if not self._reachable:
            return NO_REDIS
        return None if self._queue.workers_present() else NO_WORKER


def create_runner() -> Runner:
    return CeleryWorkers(url) if (url := redis_url()) else LocalPool()


def submit(runner: Runner, request: Mapping[str, Any]) -> Job:
    job = post(order_for(request))
    runner.notify(job)
    return job
