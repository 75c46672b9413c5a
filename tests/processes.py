"""Real servers on loopback, for the length of a `with` block."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress

import psutil
import pytest

GHAT = [sys.executable, "-m", "app"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition, seconds=120, pause=0.05):
    """The condition's first true value. The limit only stops a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if value := condition():
                return value
        time.sleep(pause)
    raise AssertionError("The condition never held.")


def has_ended(process):
    """An orphan may never be reaped."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill_family(process):
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        for member in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


@contextmanager
def running(arguments, apart=False, **environment):
    """Linux shares the cores between sessions first, so one `apart` is not starved by other tests.

    Ctrl-C does not reach it, so it must end by itself when its input does.
    """
    settings = os.environ | {name: str(value) for name, value in environment.items()}
    own = {"start_new_session": True, "stdin": subprocess.PIPE} if apart else {}
    process = subprocess.Popen(list(map(str, arguments)), env=settings, **own)
    try:
        yield process
    finally:
        kill_family(process)
        if process.stdin:
            process.stdin.close()


@contextmanager
def serving(home, *options, lazy=True, **environment):
    """`ghat serve`, as its address. If `lazy`, pages and the pool wait until they are asked for."""
    port = free_port()
    command = [sys.executable, "-m", "tests.served", "serve", "--port", port]
    command += [*options, *(["--lazy"] if lazy else [])]
    with running(command, apart=True, GHAT_HOME=home, **environment):
        address = f"http://127.0.0.1:{port}"
        eventually(lambda: ask(f"{address}/healthz"))
        yield address


def redis_server(port, *more):
    """Without persistence, so that stopping it loses everything that it held."""
    if not shutil.which("redis-server"):
        pytest.skip("Redis is not installed")
    options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--loglevel", "warning"]
    return running(["redis-server", *options, *more])


def redis_address(port):
    return f"redis://127.0.0.1:{port}/0"


def worker(home, port, **environment):
    return running(
        [*GHAT, "worker"], GHAT_HOME=home, GHAT_REDIS_URL=redis_address(port), **environment
    )


def ask(address, data=None, method=None):
    """A JSON route's answer."""
    body = data and json.dumps(data).encode()
    request = urllib.request.Request(
        address, body, {"Content-Type": "application/json"}, method=method
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)
