"""The local pool: `python -m workers.local LIFELINE`. The server starts it, and it ends with it.

It is a process of its own, at low priority, so pages stay quick while it compiles and computes.

The lifeline is a lock that the server holds, and that the operating system frees however the server
ends. Nothing simpler works on Windows: a thread that reads standard input stalls the loading of
SciPy, and the parent process may be only a virtual environment's redirector.
"""

import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from ghat_engine.study.steps.batch import thread_count
from workers.attempts import leave
from workers.board import last_posted, open_jobs
from workers.stopping import on_stop
from workers.task import perform, warm_up

_LISTEN_SECONDS = 0.05
_LIFELINE_SECONDS = 0.5
_SEARCH_SECONDS = 5  # For work that was not just posted, such as another pool's that stopped.


def _work(urgent_only: bool, news: threading.Event) -> None:
    while True:
        news.clear()
        taken = False
        with suppress(OSError):  # The job was deleted, or the disk is away.
            jobs = (job for job in open_jobs() if job.order["urgent"] or not urgent_only)
            taken = any(perform(job, number) for job in jobs for number in job.unfinished())
        if not taken:
            news.wait(_SEARCH_SECONDS)


def _end_with_server(lifeline: Path) -> None:
    try:
        with FileLock(lifeline, poll_interval=_LIFELINE_SECONDS):
            pass
        lifeline.unlink(missing_ok=True)
    finally:
        leave()


def main(lifeline: Path) -> None:
    on_stop(leave)
    if hasattr(os, "nice"):  # On Windows, the server has set the priority.
        os.nice(10)
    threading.Thread(target=_end_with_server, args=(lifeline,), daemon=True).start()
    threading.Thread(target=warm_up, daemon=True).start()
    # One more thread is kept for what-ifs, so that they never queue behind a national job.
    threads = [(each, threading.Event()) for each in [False] * thread_count() + [True]]
    seen = last_posted()
    for each in threads:
        threading.Thread(target=_work, args=each, daemon=True).start()
    while True:
        time.sleep(_LISTEN_SECONDS)
        if (latest := last_posted()) != seen:
            seen = latest
            for _, news in threads:
                news.set()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
