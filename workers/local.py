"""The local pool: `python -m workers.local`, which the server starts and which ends with it.

It is a process of its own, at low priority, so pages stay quick while it compiles and computes.
"""

import os
import sys
import threading
import time

from ghat_engine.study.steps.batch import thread_count
from workers.board import open_jobs
from workers.task import perform, warm_up

_IDLE_SECONDS = 0.05


def _work(urgent_only: bool) -> None:
    while True:
        jobs = (job for job in open_jobs() if job.order["urgent"] or not urgent_only)
        try:
            taken = any(perform(job, number) for job in jobs for number in job.unfinished())
        except FileNotFoundError:  # The job was deleted.
            taken = False
        if not taken:
            time.sleep(_IDLE_SECONDS)


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=warm_up, daemon=True).start()
    # One more thread is kept for what-ifs, so that they never queue behind a national job.
    for urgent_only in [False] * thread_count() + [True]:
        threading.Thread(target=_work, args=(urgent_only,), daemon=True).start()
    try:
        sys.stdin.read()  # Until the server's end of the pipe closes, however the server ends.
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
