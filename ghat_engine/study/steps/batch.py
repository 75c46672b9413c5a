"""Running a step for many places at once. Kernels release the GIL, so threads are enough."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import TypeVar

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.study.steps.progress import counting

T = TypeVar("T")

_MOST_THREADS = 8  # Each holds a place's runs in memory.
_AHEAD = 8  # Places per thread that may finish while an earlier one is still running.


def thread_count() -> int:
    """`GHAT_THREADS`, or the cores that this process may use."""
    asked = os.environ.get("GHAT_THREADS", "").strip()
    if not asked:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, _MOST_THREADS)
    if not asked.isdecimal() or int(asked) < 1:
        raise InputError(Message("Expected at least {limit}.", limit=1).at("GHAT_THREADS"))
    return int(asked)


def for_each(
    sites: Sequence[Site], step: Callable[[Site, Callable[[], None]], T]
) -> Iterator[tuple[Site, T]]:
    """Each place's result, in order. One place's bad input is raised after the rest are done."""
    stop, threads = threading.Event(), thread_count()
    problems: list[Message] = []
    waiting, started = deque(sites), deque[tuple[Site, Future[T]]]()

    def checkpoint() -> None:
        if stop.is_set():
            raise CancelledError

    def counted(site: Site) -> T:
        try:
            return step(site, checkpoint)
        finally:
            count.advance()

    pool, count = ThreadPoolExecutor(threads), counting(len(sites))
    try:
        while waiting or started:
            while waiting and len(started) < _AHEAD * threads:
                site = waiting.popleft()
                started.append((site, pool.submit(counted, site)))
            site, future = started.popleft()
            try:
                yield site, future.result()
            except InputError as error:
                problems += error.at(site.place.name).problems
    finally:
        stop.set()
        count.close()
        pool.shutdown(cancel_futures=True)
    if problems:
        raise InputError(*problems)
