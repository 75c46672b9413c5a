import os
import time

import pytest

from tests.workers.pretend import job_of
from workers import board


@pytest.mark.parametrize("skew", [-3600, 3600])
def test_a_task_is_running_while_its_worker_lives_whatever_the_files_dates(skew):
    job = job_of("Kikongo")
    with job.busy_lock(0):
        job.mark(0, "running").touch()
        for path in job.folder.iterdir():
            os.utime(path, (time.time() + skew,) * 2)
        assert job.status().state == "running"
    assert job.status().state == "waiting"


@pytest.mark.parametrize("step", [-3600, 3600])
def test_jobs_are_taken_and_pruned_in_the_order_of_posting_whatever_the_clocks(step, monkeypatch):
    monkeypatch.setattr(board, "_KEPT_JOBS", 2)
    now, jobs = time.time(), []
    for count in range(5):
        monkeypatch.setattr(time, "time", lambda count=count: now + step * count)
        monkeypatch.setattr(time, "time_ns", lambda: int(time.time() * 1e9))
        jobs.append(job_of("Kikongo"))
        os.utime(jobs[-1].folder, (time.time(),) * 2)
    assert board.open_jobs() == jobs
    for job in jobs[1:]:
        job.cancel()
    urgent = job_of("Kikongo", urgent=True)
    assert [bool(board.find_job(job.id)) for job in jobs] == [True, False, False, True, True]
    assert board.open_jobs() == [urgent, jobs[0]]


def test_a_job_that_was_numbered_by_a_clock_keeps_its_place():
    folder = job_of("Kikongo").folder
    old = folder.rename(folder.with_name(f"{4_000_000_000_000:012x}{'f' * 16}"))
    new = job_of("Kikongo")
    assert [job.id for job in board.open_jobs()] == [old.name, new.id]
