"""Doing one task of a job, on whichever kind of worker."""

import logging
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ghat_engine.errors import InputError, Message
from workers.board import HEARTBEAT_SECONDS, Job
from workers.request import JobRequest

log = logging.getLogger("ghat")

_MOST_ATTEMPTS = 3


@contextmanager
def _heartbeat(mark: Path) -> Iterator[None]:
    stop = threading.Event()

    def beat() -> None:
        while not stop.wait(HEARTBEAT_SECONDS):
            with suppress(OSError):
                mark.touch()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _problems_of(job: Job, number: int) -> list[Message]:
    def checkpoint() -> None:
        if job.cancelled:
            raise CancelledError

    try:
        JobRequest.check(job.order["request"]).perform(job.tasks[number], checkpoint)
    except CancelledError:
        raise
    except InputError as error:
        return list(error.problems)
    except OSError as error:
        return [Message("The result could not be saved ({reason}).", reason=error.strerror)]
    except Exception:
        log.exception(f"Task {number} of job {job.id} failed.")
        return [Message("The calculation failed unexpectedly. The worker's log has the details.")]
    return []


def perform(job: Job, number: int) -> bool:
    """Do the task, unless it is over or another worker has it. Returns whether it was taken.

    The operating system frees the lock of a worker that dies, so another can then take over.
    """
    running = job.mark(number, "running")
    try:
        with FileLock(job.mark(number, "lock"), timeout=0):
            if job.cancelled or any(job.mark(number, end).exists() for end in ("done", "failed")):
                return False
            with running.open("ab") as attempts:
                attempts.write(b".")
            if running.stat().st_size > _MOST_ATTEMPTS:
                problems = [Message("Its worker stopped each time. It may be short of memory.")]
            else:
                with _heartbeat(running):
                    problems = _problems_of(job, number)
            if problems:
                place = job.tasks[number].place
                job.fail(number, [each.at(place) if place else each for each in problems])
            else:
                job.mark(number, "done").touch()
    except Timeout:
        return False
    except CancelledError:
        pass
    except OSError as error:  # The disk is too full even to say so. The task stays open, for later.
        log.error(f"Task {number} of job {job.id} could not be recorded: {error}")
        with suppress(OSError):
            running.unlink()  # This was no fault of the task's, so it is not counted as an attempt.
        time.sleep(HEARTBEAT_SECONDS)
        return False
    return True


def warm_up() -> None:
    """Compile the solvers, or load them from their cache, before anyone waits for them."""
    from ghat_engine.study.steps.warm_up import run_everything_once

    try:
        run_everything_once()
    except Exception:
        log.exception("The solvers could not be warmed up.")
