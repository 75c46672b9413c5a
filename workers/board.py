"""The job board: a folder in the workspace that holds every job and the state of its tasks.

It is the one record of what has been asked and done. A queue only tells workers where to look, so a
lost or repeated message costs time and nothing else. Nothing here reads a clock or a file's date,
since the machines that share the board may disagree about the time.
"""

import json
import os
import re
import secrets
import shutil
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout

from ghat_engine.errors import InputError, Message
from ghat_engine.files import read_stored, workspace, write_atomically
from ghat_engine.study.analyses.analysis import Task

MOST_TASKS = 5000
MOST_OPEN_JOBS = 20
_KEPT_JOBS = 200
_ID = re.compile(r"[0-9a-f]{28}")  # Twelve digits of its place in line, and then a secret.

State = Literal["waiting", "running", "done", "failed", "cancelled"]


@dataclass(frozen=True)
class Status:
    state: State
    done: int
    total: int
    problems: list[Message]

    @property
    def finished(self) -> bool:
        return self.state not in ("waiting", "running")


@dataclass(frozen=True)
class Job:
    id: str
    folder: Path

    @cached_property
    def order(self) -> dict[str, Any]:
        """What was asked: the `request`, its `tasks`, and whether it is `urgent`."""
        return json.loads(read_stored(self.folder / "job.json"))

    @cached_property
    def tasks(self) -> list[Task]:
        return [Task(*each) for each in self.order["tasks"]]

    def mark(self, task: int, state: str) -> Path:
        return self.folder / f"{task}.{state}"

    @property
    def cancelled(self) -> bool:
        return (self.folder / "cancelled").exists()

    def cancel(self) -> None:
        """Running tasks stop at their next checkpoint. Finished results stay."""
        if not self.status().finished:
            (self.folder / "cancelled").touch()

    def fail(self, task: int, problems: list[Message]) -> None:
        text = json.dumps([each.to_json() for each in problems])
        write_atomically(self.mark(task, "failed"), text.encode())

    def _marks(self) -> dict[str, set[int]]:
        marks: dict[str, set[int]] = {"done": set(), "failed": set(), "running": set()}
        for name in _names_in(self.folder):
            number, _, state = name.partition(".")
            if state in marks and number.isdecimal():
                marks[state].add(int(number))
        return marks

    def busy_lock(self, task: int) -> FileLock:
        """Held while the task runs. It is not the claim on the task, which a poll would disturb."""
        return FileLock(self.mark(task, "busy"), poll_interval=0.005)

    def _is_held(self, task: int) -> bool:
        """A dead worker leaves its mark, but the operating system frees its lock."""
        try:
            with self.busy_lock(task).acquire(timeout=0):
                return False
        except OSError as error:
            return isinstance(error, Timeout)

    def unfinished(self) -> list[int]:
        marks, total = self._marks(), len(self.order["tasks"])
        ended = marks["done"] | marks["failed"]
        return [] if self.cancelled else [n for n in range(total) if n not in ended]

    def status(self) -> Status:
        marks, total = self._marks(), len(self.order["tasks"])
        ended = marks["done"] | marks["failed"]
        stored = [
            each
            for n in sorted(marks["failed"])
            for each in json.loads(read_stored(self.mark(n, "failed")))
        ]
        problems = list({str(text): text for text in map(Message.from_json, stored)}.values())
        state: State
        if self.cancelled:
            state = "cancelled"
        elif len(ended) == total:
            state = "failed" if problems else "done"
        else:
            state = "running" if any(map(self._is_held, marks["running"] - ended)) else "waiting"
        return Status(state, len(ended), total, problems)


def _names_in(folder: Path) -> list[str]:
    return os.listdir(folder)  # noqa: PTH208  Making a path of each would be most of a poll's cost.


def _board() -> Path:
    return workspace() / "jobs"


def find_job(job_id: str) -> Job | None:
    found = _ID.fullmatch(job_id) and (_board() / job_id / "job.json").exists()
    return Job(job_id, _board() / job_id) if found else None


def _job_ids(board: Path) -> list[str]:
    """Oldest first."""
    try:
        return sorted(filter(_ID.fullmatch, _names_in(board)))
    except OSError:
        return []


_closed: dict[Path, set[str]] = {}  # A finished job never reopens, so it need not be read again.


def open_jobs() -> list[Job]:
    """Those with work left: urgent ones first, and then the oldest."""
    board, found = _board(), []
    closed = _closed.setdefault(board, set())
    for job in (Job(name, board / name) for name in _job_ids(board) if name not in closed):
        # One that is being posted or pruned, or is damaged, is passed over.
        with suppress(OSError, ValueError, LookupError, TypeError):
            if job.unfinished():
                found.append((not job.order["urgent"], job.id, job))
            else:
                closed.add(job.id)
    return [job for *_, job in sorted(found)]


def last_posted() -> bytes:
    """It changes with each new job, and costs far less to read than the board."""
    try:
        return (_board() / "latest").read_bytes()
    except OSError:
        return b""


def post(order: dict[str, Any]) -> Job:
    if len(order["tasks"]) > MOST_TASKS:
        raise InputError(
            Message("A job may have {most:,} tasks. Choose fewer places.", most=MOST_TASKS)
        )
    waiting = open_jobs()
    if len(waiting) >= MOST_OPEN_JOBS:
        raise BoardFull(
            Message("{most} jobs are waiting already. Try again later.", most=MOST_OPEN_JOBS)
        )
    board, kept = _board(), {job.id for job in waiting}
    earlier = _job_ids(board)
    for old in set(earlier[:-_KEPT_JOBS]) - kept:
        shutil.rmtree(board / old, ignore_errors=True)
    place = int(earlier[-1][:12], 16) + 1 if earlier else 0
    job_id = f"{place:012x}{secrets.token_hex(8)}"
    write_atomically(board / job_id / "job.json", json.dumps(order).encode())
    with suppress(OSError):  # The job is then found a little later.
        (board / "latest").write_bytes(job_id.encode())
    return Job(job_id, board / job_id)


class BoardFull(InputError):
    """Nothing is wrong with the job, but it must be sent again later."""
