"""The job board: a folder in the workspace that holds every job and the state of its tasks.

It is the one record of what has been asked and done. A queue only tells workers where to look, so a
lost or repeated message costs time and nothing else.
"""

import json
import re
import secrets
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from ghat_engine.errors import InputError, Message
from ghat_engine.files import workspace, write_atomically
from ghat_engine.study.analyses.analysis import Task

MOST_TASKS = 5000
MOST_OPEN_JOBS = 20
HEARTBEAT_SECONDS = 1.0
SILENT_SECONDS = 10.0  # After which a task's worker is taken for dead.
_KEPT_JOBS = 200
_ID = re.compile(r"[0-9a-f]{28}")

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
        return json.loads((self.folder / "job.json").read_bytes())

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
        for path in self.folder.iterdir():
            number, _, state = path.name.partition(".")
            if state in marks:
                with suppress(FileNotFoundError):
                    if state != "running" or time.time() - path.stat().st_mtime < SILENT_SECONDS:
                        marks[state].add(int(number))
        return marks

    def unfinished(self) -> list[int]:
        marks = self._marks()
        ended = marks["done"] | marks["failed"]
        return [] if self.cancelled else [n for n in range(len(self.tasks)) if n not in ended]

    def status(self) -> Status:
        marks, total = self._marks(), len(self.tasks)
        ended = marks["done"] | marks["failed"]
        stored = [
            each
            for n in sorted(marks["failed"])
            for each in json.loads(self.mark(n, "failed").read_bytes())
        ]
        problems = list({str(text): text for text in map(Message.from_json, stored)}.values())
        state: State
        if self.cancelled:
            state = "cancelled"
        elif len(ended) == total:
            state = "failed" if problems else "done"
        else:
            state = "running" if marks["running"] - ended else "waiting"
        return Status(state, len(ended), total, problems)


def _board() -> Path:
    return workspace() / "jobs"


def find_job(job_id: str) -> Job | None:
    found = _ID.fullmatch(job_id) and (_board() / job_id / "job.json").exists()
    return Job(job_id, _board() / job_id) if found else None


def _all_jobs() -> list[Job]:
    """Oldest first."""
    names = sorted(path.name for path in _board().glob("*"))
    return [Job(name, _board() / name) for name in names if _ID.fullmatch(name)]


_closed: set[Path] = set()  # A finished job never reopens, so it need not be read again.


def open_jobs() -> list[Job]:
    """Those with work left: urgent ones first, and then the oldest."""
    found = []
    for job in _all_jobs():
        # One that is being posted or pruned, or is damaged, is passed over.
        with suppress(OSError, ValueError, LookupError, TypeError):
            if job.folder not in _closed and job.unfinished():
                found.append(job)
            else:
                _closed.add(job.folder)
    return sorted(found, key=lambda job: not job.order["urgent"])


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
    for old in _all_jobs()[:-_KEPT_JOBS]:
        if old not in waiting:
            shutil.rmtree(old.folder, ignore_errors=True)
    job_id = f"{time.time_ns() // 10**6:012x}{secrets.token_hex(8)}"
    write_atomically(_board() / job_id / "job.json", json.dumps(order).encode())
    return Job(job_id, _board() / job_id)


class BoardFull(InputError):
    """Nothing is wrong with the job, but it must be sent again later."""
