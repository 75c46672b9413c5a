"""A worker is present while it is alive and can use Redis, whatever any clock says."""

import os
import time

import pytest

from tests.processes import eventually, free_port, redis_address, redis_server
from tests.workers import pretend
from tests.workers.pretend import ended, job_of, started
from workers import presence
from workers.dispatch import NO_REDIS, NO_WORKER, CeleryWorkers
from workers.redis_address import parse_address


@pytest.fixture
def check(command, monkeypatch):
    def run(url):
        monkeypatch.setenv("GHAT_REDIS_URL", url)
        return command("worker", "--check")

    return run


@pytest.mark.parametrize("skew", [-3600, 3600])
def test_presence_does_not_depend_on_clocks_or_file_dates(skew, home, secured, check, monkeypatch):
    url, name = secured.url(), presence.new_name()
    client, clock = parse_address(url).client(), time.time
    presence.show_presence(client, name)
    os.utime(home / "workers" / name, (clock() + skew,) * 2)
    monkeypatch.setattr(time, "time", lambda: clock() - skew)
    assert check(url).code == 0 and CeleryWorkers(url).obstacle() is None

    monkeypatch.setattr(presence, "SILENT_SECONDS", 0.01)
    presence.show_presence(client, name)  # Its last.
    os.utime(home / "workers" / name, (clock() + skew,) * 2)
    eventually(lambda: not presence.workers_present(client))
    assert check(url).code == 1 and CeleryWorkers(url).obstacle() is NO_WORKER
    presence.forget_the_dead(client)
    assert not list((home / "workers").iterdir())


@pytest.mark.parametrize("skew", [-3600, 3600])
def test_a_worker_with_a_wrong_clock_does_a_job_over_tls(skew, home, secured, check):
    url = secured.tls_url("TRUST&socket_timeout=5")
    with started(home, pretend.worker, url, None, skew) as worker:
        eventually(lambda: CeleryWorkers(url).obstacle() is None)
        assert check(url).code == 0
        assert ended(job_of("quick")).state == "done"  # Though its message was never sent.
        worker.terminate()
        worker.join()
        assert "No worker on this machine" in check(url).err


def test_a_worker_of_another_machine_or_workspace_fails_the_check(
    secured, check, monkeypatch, home
):
    client = parse_address(url := secured.url()).client()
    presence.show_presence(client, "abc@elsewhere")
    assert check(url).code == 1 and CeleryWorkers(url).obstacle() is None
    monkeypatch.setenv("GHAT_HOME", str(home / "other"))
    assert CeleryWorkers(url).obstacle() is NO_WORKER


def test_a_wrong_password_is_named_by_the_check_the_worker_and_the_page(secured, check, command):
    presence.show_presence(parse_address(secured.url()).client(), presence.new_name())
    wrong = secured.url(login=":s3cret@")
    checked, worker, runner = check(wrong), command("worker"), CeleryWorkers(wrong)
    runner.notify(job_of("quick"))
    assert (checked.code, worker.code) == (1, 2)
    for said in (checked.err, worker.err, str(runner.obstacle())):
        assert "wrong password" in said and "s3cret" not in said


@pytest.mark.parametrize(
    ("url", "cause"), [("", "Set GHAT_REDIS_URL"), ("redis://a:b", "The port")]
)
def test_the_check_fails_and_says_why_without_a_usable_address(url, cause, check):
    code, _, said = check(url)
    assert code == 1 and cause in said


def test_a_worker_is_absent_and_says_why_until_it_can_use_redis_again(home, tmp_path):
    port, log = free_port(), tmp_path / "log"
    url = redis_address(port).replace("//", "//:s3cret@")
    runner = CeleryWorkers(url)

    def has_said(words, times=1):
        return eventually(lambda: log.read_text().count(words) >= times)

    with started(home, pretend.worker, url, log):
        assert has_said("cannot be reached") and runner.obstacle() is NO_REDIS
        with redis_server(port, "--requirepass", "s3cret"):
            assert ended(job_of("quick")).state == "done"
        with redis_server(port, "--requirepass", "changed"):
            assert has_said("wrong password")
            assert CeleryWorkers(url.replace("s3cret", "changed")).obstacle() is NO_WORKER
        with redis_server(port, "--requirepass", "s3cret"):
            assert ended(job_of("quick")).state == "done" and runner.obstacle() is None
    assert "Traceback" not in log.read_text() and "s3cret" not in log.read_text()
