"""`ghat worker`: Celery's worker, with a watch over the board and over Redis."""

import logging
import threading
import time
import warnings
from contextlib import suppress
from typing import Any

from celery import Celery
from celery.apps.worker import Worker
from celery.exceptions import CPendingDeprecationWarning
from celery.worker.consumer import Consumer

from ghat_engine.errors import InputError
from workers import presence
from workers.attempts import leave
from workers.board import open_jobs
from workers.celery_queue import UNREACHABLE, announce, create_celery
from workers.redis_address import RedisAddress, parse_address
from workers.redis_faults import FAULTS, explained, probe, refusal
from workers.stopping import on_stop
from workers.task import warm_up

log = logging.getLogger("ghat")

_IDLE_SECONDS = 3
_REPEAT_SECONDS = 10


class _Reminder:
    """Announces again the tasks whose messages may have been lost. Each is still done once.

    That is when work is left but nothing has run for a while: after a worker stopped, or Redis lost
    its queue. An urgent job does not wait for other jobs to fall idle.
    """

    def __init__(self, celery: Celery) -> None:
        self._celery = celery
        self._due: dict[str, float] = {}

    def __call__(self, at_once: bool) -> None:
        jobs, now = open_jobs(), time.monotonic()
        running = [job for job in jobs if job.status().state == "running"]
        idle = [x for x in jobs if x not in running and (x.order["urgent"] or not running)]
        self._due = {job.id: self._due.get(job.id, now + _IDLE_SECONDS) for job in idle}
        if due := [job for job in idle if at_once or self._due[job.id] <= now]:
            announce(self._celery, due)
            self._due |= {job.id: now + _REPEAT_SECONDS for job in due}


def _keep_watch(celery: Celery, address: RedisAddress, name: str) -> None:
    """Show presence for as long as Redis can be used, and say so whenever that changes."""
    client, remind, said = address.client(patience=3), _Reminder(celery), ""
    fresh = True  # Whether Redis has just been found, and so may have lost its queue.
    while True:
        try:
            probe(client)
        except FAULTS as error:
            fresh = True
            presence.withdraw(name)
            news = f"{explained(address, error)} The worker keeps trying."
        else:
            news = f"The worker takes jobs from Redis at {address.server} (Ctrl-C stops it)"
            try:
                presence.show_presence(client, name)
                if fresh:
                    presence.forget_the_dead(client)
                remind(at_once=fresh)
                fresh = False
            except UNREACHABLE:
                pass  # The next probe will say why.
            except OSError as error:
                news = f"The workspace cannot be used ({error}). The worker keeps trying."
        if news != said:
            log.warning(said := news)
        time.sleep(presence.HEARTBEAT_SECONDS)


def _refuse_bad_settings(address: RedisAddress) -> None:
    """A Redis that is merely away is waited for, since it may be starting too."""
    try:
        with address.client(patience=3) as client:
            probe(client)
    except FAULTS as error:
        if problem := refusal(address, error):
            raise InputError(problem) from None


def run_worker(url: str, threads: int) -> None:
    """Threads, since the kernels release the GIL and Windows cannot fork."""
    address, name = parse_address(url), presence.new_name()
    _refuse_bad_settings(address)

    def stop() -> None:
        presence.withdraw(name)
        leave()

    class PromptConsumer(Consumer):
        def ensure_connected(self, conn: Any) -> Any:
            """Celery's own pauses grow to half a minute, while the worker would seem present."""
            while True:
                with suppress(*UNREACHABLE, *FAULTS), address.client(patience=3) as client:
                    probe(client)
                    conn.ensure_connection(max_retries=0)
                    # Handing messages back over a lost connection would end the worker.
                    conn.default_channel.do_restore = False
                    return conn
                time.sleep(presence.HEARTBEAT_SECONDS)

    class PromptWorker(Worker):
        def install_platform_tweaks(self, worker: Any) -> None:
            """Celery's signal handlers wait for tasks to end, and Docker kills what waits."""

    on_stop(stop)
    celery = create_celery(url)
    # It logs a traceback and a warning whenever Redis goes away, which the watch says in words.
    logging.getLogger("celery.worker.consumer.consumer").setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", category=CPendingDeprecationWarning)
    threading.Thread(target=warm_up, daemon=True).start()
    threading.Thread(target=_keep_watch, args=(celery, address, name), daemon=True).start()
    worker = PromptWorker(
        app=celery,
        hostname=name,
        pool_cls="threads",
        consumer_cls=PromptConsumer,
        concurrency=threads,
        loglevel="WARNING",
        quiet=True,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    try:
        worker.start()
    finally:
        presence.withdraw(name)
    raise SystemExit(worker.exitcode)
