"""`ghat` commands as forked processes. A server's pool is started as it always is."""

import multiprocessing
import os
import resource
import sys
from contextlib import contextmanager
from unittest.mock import patch

import pandas as pd

import ghat_engine as ghat
from app.cli import main
from ghat_engine.files import DATA
from tests.forks import forked
from tests.processes import ask, eventually, free_port


def import_zones(path, zones):
    rows = pd.read_csv(DATA / "examples" / "cases-template.csv").tail(6)  # Enough for one variant.
    pd.concat(rows.assign(place=name) for name in zones).to_csv(path, index=False)
    ghat.import_cases(path, "s")
    ghat.settings("s", runs=2000, method="published")


def _command(arguments, errors, most_bytes):
    if errors:
        sys.stderr = os.fdopen(os.dup(errors.fileno()), "w")
    if most_bytes:
        sys.dont_write_bytecode = True  # Python would keep a torn .pyc file, and then fail on it.
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, resource.RLIM_INFINITY))
    sys.argv = ["ghat", *map(str, arguments)]
    with patch("app.server.main.prepare_first_pages"):
        main()


def command(*arguments, errors=None, most_bytes=None, **environment):
    given = arguments, errors, most_bytes
    return forked(_command, *given, preload="tests.faults.loaded", **environment)


def finished(*arguments, most_bytes=None):
    """Its exit code and its messages."""
    reader, writer = multiprocessing.Pipe(duplex=False)
    with reader, command(*arguments, errors=writer, most_bytes=most_bytes) as process:
        writer.close()
        said = b"".join(iter(lambda: os.read(reader.fileno(), 4096), b""))
        process.join()
    return process.exitcode, said.decode()


@contextmanager
def serving(**environment):
    port = free_port()
    with command("serve", "--port", port, **environment):
        address = f"http://127.0.0.1:{port}"
        eventually(lambda: ask(f"{address}/healthz"))
        yield address
