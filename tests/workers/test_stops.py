"""A clean stop costs a task nothing, and three deaths fail it."""

import os
import signal
import sys
from signal import SIGHUP, SIGINT, SIGKILL, SIGTERM, SIGUSR1

import psutil
import pytest

from tests.processes import eventually, has_ended
from tests.workers import pretend
from tests.workers.pretend import ended, job_of, let_finish, started, starts
from workers.local_pool import NO_POOL, LocalPool


def process_of(job, attempt):
    eventually(lambda: len(starts(job)) > attempt, pause=0.01)
    return psutil.Process(starts(job)[attempt])


def finishes(job, home, *role):
    let_finish(job)
    with started(home, *role):
        return ended(job).state == "done"


@pytest.mark.parametrize(
    ("send", "number", "windows"),
    [
        (os.kill, SIGTERM, False),
        (os.kill, SIGINT, False),
        (os.killpg, SIGTERM, False),
        (os.killpg, SIGINT, False),
        (os.killpg, SIGHUP, False),
        (os.kill, SIGUSR1, True),
    ],
)
def test_three_clean_stops_of_the_server_do_not_fail_a_task(send, number, windows, home):
    """All that outlasts the server is killed at once, as in a container."""
    job = job_of("slow")
    for attempt in range(3):
        with started(home, pretend.server, windows) as server:
            pool = process_of(job, attempt)
            send(server.pid, number)
            server.join()
            assert has_ended(pool)
    assert finishes(job, home, pretend.server)


@pytest.mark.parametrize("windows", [False, True])
def test_the_pool_leaves_by_itself_when_the_server_is_killed_and_that_is_no_death(windows, home):
    job = job_of("slow")
    for attempt in range(3):
        with started(home, pretend.server, windows) as server:
            pool = process_of(job, attempt)
            assert (pool.ppid() != server.pid) == windows
            assert windows or pool.nice() == min(os.nice(0) + 10, 19)
            assert job.status().state == "running"
            server.kill()
            eventually(lambda pool=pool: has_ended(pool))
        assert job.status().state == "waiting"
    assert not list(home.glob("*.lock"))
    assert finishes(job, home, pretend.server)


@pytest.mark.parametrize(
    ("signals", "windows", "state"),
    [
        ([SIGTERM] * 3, False, "done"),
        ([SIGUSR1] * 3, True, "done"),
        ([SIGKILL, SIGTERM, SIGKILL, SIGINT], False, "done"),
        ([SIGKILL, SIGTERM, SIGKILL, SIGINT, SIGKILL], False, "failed"),
    ],
)
def test_only_kills_of_the_pool_count_and_the_third_fails_the_task(signals, windows, state, home):
    job = job_of("slow")
    with started(home, pretend.server, windows):
        for attempt, number in enumerate(signals):
            (pool := process_of(job, attempt)).send_signal(number)
        eventually(lambda: has_ended(pool))
        let_finish(job)
        status = ended(job)
    assert status.state == state
    assert ("short of memory" in str(status.problems)) == (state == "failed")


@pytest.mark.parametrize("places", [("killer", "bystander"), ("bystander", "killer")])
def test_a_task_does_not_fail_for_running_beside_one_that_kills(places, home):
    job = job_of(*places)
    with started(home, pretend.server):
        (problem,) = ended(job).problems
    assert str(problem).startswith("killer: Its worker stopped each time.")
    assert len(starts(job, 0)) == len(starts(job, 1)) == 3


@pytest.mark.parametrize(
    ("number", "finished"), [(SIGTERM, True), (SIGINT, True), (SIGKILL, False)]
)
def test_a_worker_stops_without_waiting_and_only_its_kills_count(number, finished, home, secured):
    job = job_of("slow")
    for attempt in range(3):
        with started(home, pretend.worker, secured.url()) as worker:
            process_of(job, attempt).send_signal(number)
            worker.join()
            assert worker.exitcode == (0 if finished else -signal.SIGKILL)
    assert finishes(job, home, pretend.worker, secured.url()) == finished


def test_an_idle_pool_hears_of_a_job_and_a_what_if_does_not_wait_for_others(home):
    with started(home, pretend.server):
        ended(job_of("quick"))
        national = job_of("slow", "slow", "slow")
        eventually(lambda: starts(national, 0) and starts(national, 1))
        assert ended(job_of("quick", urgent=True)).state == "done"
        assert not starts(national, 2)


@pytest.mark.parametrize("python", ["false", "/no/such/python"])
def test_a_pool_that_cannot_stay_up_is_reported(python, monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr("workers.local_pool.log.propagate", True)
    assert eventually(LocalPool().obstacle) is NO_POOL
    assert "The background process" in caplog.text
