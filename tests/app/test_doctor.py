import shutil
import socket
import sys
from types import SimpleNamespace

import pytest

import ghat_engine as ghat
from app.doctor import Diagnosis, computer, pool, trial
from app.doctor.findings import Finding
from ghat_engine.errors import Message
from ghat_engine.study.analyses import self_test
from tests.processes import free_port
from workers.board import post
from workers.dispatch import NO_WORKER, submit
from workers.request import order_for
from workers.task import perform

TEST_JOB = {"kind": "self-test", "study": "demo"}


def runner(obstacle=None, notify=lambda job: None):
    return SimpleNamespace(obstacle=lambda: obstacle, notify=notify)


def faults(findings):
    return str(Diagnosis(tuple(x.without_passwords() for x in findings if x.level == "fault")))


def test_the_version_is_printed(command):
    assert command("--version") == (0, f"ghat {ghat.__version__}\n", "")


def test_a_sound_installation_passes_and_the_users_own_jobs_are_left_alone(command, home):
    post(order_for(TEST_JOB))
    before = set(home.rglob("*"))
    done = command("doctor", "--port", free_port(), "--lang", "fr")
    assert done.code == 0, done.out
    assert "a donné le bon résultat" in done.out and f"ghat {ghat.__version__}" in done.out
    assert set(home.rglob("*")) == before


def test_a_pool_that_dies_is_reported_with_its_last_words_and_no_password(
    command, tmp_path, monkeypatch
):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\nif 'workers.local' in sys.orig_argv:\n"
        "    os.write(2, b'DLL load failed, for open sesame'); os._exit(1)"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("GHAT_PASSWORD", "open sesame")
    done = command("doctor", "--port", free_port())
    assert done.code == 1
    assert "stops as soon as it starts" in done.out and "| DLL load failed, for ***" in done.out


def test_a_check_that_crashes_is_reported(monkeypatch):
    monkeypatch.setattr(pool, "TRIAL", [sys.executable, "-c", "exit('Illegal instruction')"])
    assert "stopped or hung (code 1).\n       | Illegal instruction" in faults(pool.findings(1))


@pytest.mark.parametrize(
    ("obstacle", "cause"), [(None, "The workers hang"), (NO_WORKER, "No worker is running")]
)
def test_a_job_that_nobody_takes_is_not_waited_for(obstacle, cause):
    job = submit(stuck := runner(obstacle), TEST_JOB)
    assert cause in faults([trial.outcome(stuck, job, wait=0.1, patience=15)])


def test_a_wrong_answer_is_a_fault(monkeypatch):
    monkeypatch.setattr(self_test, "_NEW_INFECTIONS", 1800)
    job = submit(direct := runner(notify=lambda job: perform(job, 0)), TEST_JOB)
    assert "infections where 1800 are right" in faults([trial.outcome(direct, job, 60, 0)])


@pytest.mark.parametrize("password", ["sesame", "ses/ame", "ses%40ame"])
def test_a_redis_that_is_away_is_a_fault_that_shows_no_password(password, monkeypatch):
    monkeypatch.setenv("GHAT_REDIS_URL", url := f"redis://:{password}@127.0.0.1:{free_port()}/0")
    leak = Finding("fault", Message("{x}", x=url), (f"AUTH {password}",))
    (found,) = trial.findings(1)
    assert found.level == "fault" and "Redis" in str(found.text)
    assert password not in faults([found, leak])


def test_a_workspace_that_cannot_be_written_to_is_a_fault(home):
    home.write_text("A file is in its place.")
    assert f"Workspace, {home}: It cannot be written to" in faults(computer.findings(0))


def test_a_full_disk_is_a_fault(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=2e7))
    assert "nearly full, with 0.02 GB free" in faults(computer.findings(0))


def test_a_busy_port_and_the_lack_of_mat_io_are_noted_but_are_no_faults(monkeypatch, home):
    monkeypatch.setattr(computer, "_version", lambda name: None if name == "mat-io" else "1")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        found = Diagnosis(tuple(computer.findings(port := busy.getsockname()[1])))
    assert found.healthy and not home.exists()
    assert f"NOTE   Port {port} cannot" in str(found) and "NOTE   mat-io is absent" in str(found)


@pytest.mark.parametrize("option", [("--lang", "de"), ("--wait", "nan"), ("--port", 70000)])
def test_a_bad_option_is_named(option, command):
    done = command("doctor", *option)
    assert (done.code, done.err.partition(":")[0]) == (2, option[0][2:])
