"""Real servers on loopback, for the length of a `with` block."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress

import psutil

GHAT = [sys.executable, "-m", "app"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition, seconds=120):
    """The condition's first true value. The limit only stops a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if value := condition():
                return value
        time.sleep(0.05)
    raise AssertionError("The condition never held.")


def kill_family(process):
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        for member in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


@contextmanager
def running(arguments, **environment):
    settings = os.environ | {name: str(value) for name, value in environment.items()}
    process = subprocess.Popen(list(map(str, arguments)), env=settings)
    try:
        yield process
    finally:
        kill_family(process)


@contextmanager
def serving(home, *options, **environment):
    """`ghat serve`, as its address."""
    port = free_port()
    with running([*GHAT, "serve", "--port", port, *options], GHAT_HOME=home, **environment):
        address = f"http://127.0.0.1:{port}"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        eventually(lambda: direct.open(f"{address}/healthz").close() is None)
        yield address
