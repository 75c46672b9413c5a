"""Doing one task of a job, on whichever kind of worker."""

import logging
import time
from concurrent.futures import CancelledError
from contextlib import suppress

from filelock import FileLock, Timeout

from ghat_engine.errors import InputError, Message
from workers.attempts import MOST_DEATHS, attempt, deaths
from workers.board import Job, open_jobs
from workers.request import JobRequest

log = logging.getLogger("ghat")

_PAUSE_SECONDS = 1


def _problems_of(job: Job, number: int) -> list[Message]:
    def checkpoint() -> None:
        if job.cancelled:
            raise CancelledError

    try:
        checkpoint()  # It may have waited for its turn.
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


def _record(job: Job, number: int, problems: list[Message]) -> None:
    if problems:
        place = job.tasks[number].place
        job.fail(number, [each.at(place) if place else each for each in problems])
    else:
        job.mark(number, "done").touch()


def perform(job: Job, number: int) -> bool:
    """Do the task, unless it is over or another worker has it. Returns whether it was taken.

    The operating system frees the lock of a worker that dies, so another can then take over.
    """
    running, lock = job.mark(number, "running"), job.mark(number, "lock")
    try:
        with FileLock(lock, timeout=0):
            if job.cancelled or any(job.mark(number, end).exists() for end in ("done", "failed")):
                return False
            if deaths(running) >= MOST_DEATHS:
                gave_up = Message("Its worker stopped each time. It may be short of memory.")
                _record(job, number, [gave_up])
            else:
                with job.busy_lock(number), attempt(running):
                    _record(job, number, _problems_of(job, number))
    except Timeout:
        return False
    except CancelledError:
        pass
    except OSError as error:  # The disk is too full even to say so. The task stays open, for later.
        log.error(f"Task {number} of job {job.id} could not be recorded: {error}")
        time.sleep(_PAUSE_SECONDS)
        return False
    for path in (lock, job.mark(number, "busy")):
        with suppress(OSError):
            path.unlink()  # The task is over, and every poll of the job lists its folder.
    return True


def warm_up() -> None:
    """Compile the solvers, or load them from their cache, before anyone waits for them.

    Jobs that are waiting already go first, since they need only some of the solvers.
    """
    try:
        while open_jobs():
            time.sleep(_PAUSE_SECONDS)
        from ghat_engine.study.steps.warm_up import run_everything_once

        run_everything_once()
    except Exception:
        log.exception("The solvers could not be warmed up.")
