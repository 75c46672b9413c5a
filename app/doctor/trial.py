"""A program that sends one tiny job the way the server does, and writes down what came of it."""

import faulthandler
import importlib
import json
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from app.doctor.findings import Finding
from ghat_engine.errors import InputError, Message
from ghat_engine.files import write_atomically

if TYPE_CHECKING:
    from workers.board import Job
    from workers.dispatch import Runner

_WORKER_SECONDS = 5  # For one that is just starting.
# Those with machine code, which a policy or a virus scanner may block, and which no job loads.
_OTHER_LIBRARIES = ("orjson", "brotli", "lxml.etree", "pyogrio", "pyproj", "matplotlib.ft2font")


def outcome(runner: "Runner", job: "Job", wait: float, patience: float) -> Finding:
    """An obstacle is a fault once it has lasted for `patience` seconds."""
    from workers.local_pool import NO_POOL

    began = clear = time.monotonic()
    while not (status := job.status()).finished:
        obstacle, now = runner.obstacle(), time.monotonic()
        clear = clear if obstacle else now
        if obstacle and (now - clear >= patience or now - began >= wait):
            stops = Message("The background process stops as soon as it starts.")
            cause = stops if obstacle.template == NO_POOL.template else obstacle
            return Finding("fault", cause.at(Message("The test job could not run")))
        if now - began >= wait:
            late = (
                Message(
                    "The test job began, but had not ended after {wait:.0f} s. Its process hangs, "
                    "or is still compiling: try a longer --wait.",
                    wait=wait,
                )
                if status.state == "running"
                else Message(
                    "No worker was doing the test job after {wait:.0f} s. The workers hang, keep "
                    "stopping, or are busy with other jobs.",
                    wait=wait,
                )
            )
            return Finding("fault", late)
        time.sleep(0.05)
    if status.state != "done":
        cause = status.problems[0] if status.problems else Message("It was cancelled.")
        return Finding("fault", cause.at(Message("The test job failed")))
    took = time.monotonic() - began
    return Finding("ok", Message("The test job gave the right answer, in {took:.0f} s.", took=took))


def _job_findings(wait: float) -> Iterator[Finding]:
    from ghat_engine.study.steps.batch import thread_count
    from workers.dispatch import create_runner, redis_problem, submit

    if url := os.environ.get("GHAT_REDIS_URL", "").strip():
        if problem := redis_problem(url):
            yield Finding("fault", problem)
            return
        yield Finding("ok", Message("Redis answers. Jobs go through it to the workers."))
    else:
        text = Message("Jobs run in the local pool. Threads: {threads}.", threads=thread_count())
        yield Finding("ok", text)
    (runner := create_runner()).start()
    job = submit(runner, {"kind": "self-test", "study": "demo"})
    try:
        yield outcome(runner, job, wait, _WORKER_SECONDS if url else 0)
    finally:
        job.cancel()


def findings(wait: float) -> Iterator[Finding]:
    try:
        for name in _OTHER_LIBRARIES:
            importlib.import_module(name)
    except ImportError as error:
        text = Message("{name} cannot be loaded ({reason}).", name=name, reason=str(error))
        yield Finding("fault", text)
    try:
        yield from _job_findings(wait)
    except InputError as error:
        yield from (Finding("fault", problem) for problem in error.problems)
    except (OSError, ImportError) as error:
        yield Finding("fault", Message("No job could be tried ({reason}).", reason=str(error)))


def main(verdict: str, wait: str, limit: str) -> None:
    faulthandler.dump_traceback_later(float(limit), exit=True)
    found = [(each.level, each.text.to_json()) for each in findings(float(wait))]
    write_atomically(Path(verdict), json.dumps(found).encode(), make_folder=False)
    time.sleep(10)  # Until it is ended with its pool, which Windows finds only through it.


if __name__ == "__main__":
    main(*sys.argv[1:])
