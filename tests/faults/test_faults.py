"""Real processes are killed and starved. The results must be those of an undisturbed run."""

import random
import resource
import time
from contextlib import suppress

import psutil

import ghat_engine as ghat
from ghat_engine.study.store.results import read_result
from tests.faults.commands import command, finished, serving
from tests.processes import (
    ask,
    eventually,
    free_port,
    has_ended,
    kill_family,
    redis_address,
    redis_server,
)

RUN = ["run", "--study", "s"]


def succeed(*arguments):
    code, said = finished(*arguments)
    assert code == 0, said


def submitted(address):
    return f"{address}/api/jobs/" + ask(f"{address}/api/jobs", {"kind": "run", "study": "s"})["id"]


def ending(job):
    def ended():
        return (found := ask(job))["state"] not in ("waiting", "running") and found

    return eventually(ended, pause=0.3)  # Each answer takes the server's time.


def local_pool(home):
    def is_pool(process):
        with suppress(psutil.NoSuchProcess):
            named = "workers.local" in process.cmdline()
            return named and process.environ()["GHAT_HOME"] == str(home)

    return eventually(lambda: list(filter(is_pool, psutil.Process().children(recursive=True))))[0]


def test_a_run_that_is_killed_at_random_moments_goes_on_to_the_same_answer(stored):
    rng, kills = random.Random(0), 0
    while kills < 4 and not stored.is_whole():
        with command(*RUN, GHAT_THREADS=1):
            stored.wait_for_more()
            time.sleep(rng.random() ** 2)
        kills += 1
        assert all(read_result(path) for path in stored.folder.glob("*.parquet"))
    assert kills > 1
    succeed(*RUN)
    assert stored.is_whole()


def test_a_job_outlasts_a_killed_worker_and_a_restarted_redis(stored, monkeypatch):
    port = free_port()
    monkeypatch.setenv("GHAT_REDIS_URL", redis_address(port))
    with serving() as address, redis_server(port) as redis:
        job = submitted(address)
        with command("worker", GHAT_THREADS=1):
            eventually(stored.count)
        assert not stored.is_whole()
        with command("worker", GHAT_THREADS=1) as second:
            stored.wait_for_more()
            kill_family(redis)
            eventually(lambda: "Redis cannot be reached" in (ask(job)["obstacle"] or ""))
            with redis_server(port):
                assert ending(job)["state"] == "done"
            assert second.is_alive()
    assert stored.is_whole()


def test_a_job_outlasts_its_local_pool_and_then_the_whole_server(stored, home):
    with serving(GHAT_THREADS=1) as address:
        job = submitted(address).removeprefix(address)
        eventually(stored.count)
        local_pool(home).kill()
        stored.wait_for_more(lambda: ask(address + job))  # Polling makes the server start another.
    assert not stored.is_whole()
    with serving() as address:
        assert ending(address + job)["state"] == "done"
        (pool := local_pool(home)).parent().kill()
        eventually(lambda: has_ended(pool))
    assert stored.is_whole()


def test_a_full_disk_is_named_and_costs_only_what_could_not_be_saved(stored, home, snapshot):
    """A limit on the size of files makes writes fail half way, and needs no privileges."""

    succeed(*RUN, "--place", "Bagata")
    before = snapshot()
    for arguments in (RUN, ["settings", "--study", "s", "--runs", "7"]):
        code, said = finished(*arguments, most_bytes=500)
        assert code == 1
        assert "File too large. Finished results are kept." in said
        assert "Traceback" not in said
    assert snapshot() == before

    with serving(PYTHONDONTWRITEBYTECODE=1) as address:  # Or it would leave torn .pyc files.
        pool = local_pool(home)
        pool.rlimit(resource.RLIMIT_FSIZE, (500, resource.RLIM_INFINITY))
        assert "could not be saved" in ending(submitted(address))["problems"][0]
        assert snapshot() == before
        pool.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert ending(submitted(address))["state"] == "done"
        (server := pool.parent()).terminate()
        eventually(lambda: has_ended(server))
        assert has_ended(pool)
    assert stored.is_whole()


def test_two_jobs_and_a_command_on_one_study_agree(stored):
    with serving() as address, command(*RUN) as run:
        jobs = submitted(address), submitted(address)
        assert [ending(job)["state"] for job in jobs] == ["done", "done"]
        eventually(lambda: stored.count() and not run.is_alive())
        assert run.exitcode == 0
    assert stored.is_whole()


def test_a_damaged_stored_history_is_run_again(stored, home):
    ghat.settings("s", runs=10_000)
    ghat.fit("s", "Bagata")
    first = ghat.project("s", "Bagata", {})
    (history,) = (home / "studies" / "s" / "cache").iterdir()
    whole = history.read_bytes()
    history.write_bytes(whole[:1000] + b"\0" * 64 + whole[1064:])
    next(stored.folder.glob("projection-*")).unlink()
    assert ghat.project("s", "Bagata", {}).equals(first)
    assert history.read_bytes() == whole
