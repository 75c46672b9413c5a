"""Real pools, workers and servers' runners, whose tasks only do what their place is called."""

import ctypes
import io
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from unittest.mock import Mock

import psutil

from tests.forks import forked
from tests.processes import eventually
from workers import celery_worker, local, local_pool, presence, stopping, task
from workers.board import post


def job_of(*places, urgent=False):
    return post({"request": {}, "tasks": [[place, ""] for place in places], "urgent": urgent})


def starts(job, number=0):
    """The process of each attempt at this task."""
    path = job.mark(number, "starts")
    return list(map(int, path.read_text().split())) if path.exists() else []


def let_finish(job):
    (job.folder / "finish").touch()


def ended(job):
    return eventually(lambda: (status := job.status()).finished and status, pause=0.01)


def _act(job, number):
    """A "slow" task waits to be let finish. A "killer" kills its process once another has begun."""
    with job.mark(number, "starts").open("a") as file:
        print(os.getpid(), file=file)
    place, last = job.tasks[number].place, len(starts(job, number)) >= 3
    if place == "killer":
        eventually(lambda: last or os.getpid() in starts(job, 1 - number), pause=0.01)
        os.kill(os.getpid(), signal.SIGKILL)
    elif place == "bystander":
        time.sleep(0.1 if last else 120)
    elif place == "slow":
        eventually((job.folder / "finish").exists, pause=0.01)
    return []


def _enter(role, arguments):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # Even if the tests ignore it.
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
    tempfile.tempdir = None  # To be found again, from TMPDIR.
    task._problems_of = _act
    local.warm_up = celery_worker.warm_up = lambda: None
    local._LIFELINE_SECONDS = presence.HEARTBEAT_SECONDS = celery_worker._IDLE_SECONDS = 0.05
    local._SEARCH_SECONDS = 1000  # So a new job is taken only if the pool hears of it.
    role(*arguments)


def started(home, role, *arguments):
    return forked(_enter, role, arguments, GHAT_HOME=home, GHAT_THREADS=2, TMPDIR=home)


def worker(url, log=None, skew=0):
    clock = time.time
    time.time = lambda: clock() + skew
    if log:
        os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT), 2)
    celery_worker.run_worker(url, 2)


def _as_on_windows():
    """Its parent's id never changes, and it may neither probe a process nor touch its input."""
    parent = os.getppid()
    os.getppid = lambda: parent
    os.kill = lambda *_: os.abort()
    sys.stdin = Mock(io.TextIOBase, **{f"{x}.side_effect": os.abort for x in ("read", "fileno")})
    del os.nice


class _Forked(psutil.Process):
    """In place of Popen. On "Windows" the pool is the child of a redirector, as in a venv."""

    returncode = None

    def __init__(self, command, stdin, env, creationflags):
        windows = local_pool.sys.platform == "win32"
        assert stdin == subprocess.DEVNULL and creationflags == (0x4000 if windows else 0)
        if not (child := os.fork()):
            for file in psutil.Process().open_files():
                if file.path.endswith(".lock"):  # As starting a program would.
                    os.close(file.fd)
            if windows and (pool := os.fork()):
                os._exit(os.waitstatus_to_exitcode(os.waitpid(pool, 0)[1]))
            if windows:
                _as_on_windows()
            local.main(Path(command[-1]))
        super().__init__(child)

    def poll(self):
        with suppress(psutil.TimeoutExpired):
            self.returncode = self.wait(0)
        return self.returncode

    def terminate(self):
        assert local_pool.sys.platform != "win32"
        if self.poll() is None:
            super().terminate()


def _simulate_console():
    """SIGUSR1 stands for closing the window: Windows calls the handler, and then kills."""

    def register(handler, _):
        signal.signal(signal.SIGUSR1, lambda *_: (handler(2), signal.raise_signal(signal.SIGKILL)))

    local_pool.sys = stopping.sys = Mock(platform="win32")
    ctypes.WINFUNCTYPE = ctypes.CFUNCTYPE
    ctypes.windll = Mock(**{"kernel32.SetConsoleCtrlHandler": register})


def server(windows=False):
    """All that `ghat serve` does with its pool, while a page polls a job."""
    if windows:
        _simulate_console()
    subprocess.Popen, local_pool._RESTART_SECONDS = _Forked, 0
    local_pool.atexit = Mock()  # A fork of multiprocessing's skips these handlers.
    pool = local_pool.LocalPool()
    pool.start()
    with suppress(KeyboardInterrupt):
        while True:
            pool.obstacle()
            time.sleep(0.02)
    local_pool.atexit.register.call_args.args[0]()
