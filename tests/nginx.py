"""A real nginx on loopback, and the configuration that the manual prints."""

import os
import re
import shlex
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from app.server.access import access_for
from app.server.main import serve
from tests.app.server.in_thread import serving_in_thread
from tests.processes import eventually, running

MANUAL = (Path(__file__).parents[1] / "docs" / "server.md").read_text("utf-8")
NAME, PASSWORD = "health.example.org", "a long password"


def _program(name):
    path = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    return path or pytest.skip(f"{name} is not installed")


def documented_options():
    """Those of the manual's `ghat serve`."""
    return shlex.split(re.search(f"GHAT_PASSWORD='{PASSWORD}' ghat serve (.*)", MANUAL)[1])


def documented_server(folder, port, upstream):
    """The manual's `server` block. Only its two ports and the certificate's folder change."""
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    files = "-keyout key.pem -out certificate.pem"
    names = f"-subj /CN={NAME} -addext subjectAltName=DNS:{NAME}"
    arguments = [_program("openssl"), *f"{request} {files} {names}".split()]
    subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
    block = re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]
    changes = {"listen 443": f"listen 127.0.0.1:{port}", "127.0.0.1:8050": upstream}
    for printed, here in (changes | {"/etc/ssl/ghat": str(folder)}).items():
        assert printed in block
        block = block.replace(printed, here)
    return block


@contextmanager
def nginx(folder, servers, port):
    """It is ready once it listens on `port`."""
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {scratch}\n{servers}\n}}",
        "utf-8",
    )
    with running([_program("nginx"), "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        eventually(
            lambda: process.poll() or not socket.create_connection(("127.0.0.1", port)).close()
        )
        assert process.poll() is None
        yield


@contextmanager
def upstream(hosts=(), base_path="", password=PASSWORD):
    """A ghat in this process, as what follows `proxy_pass http://`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GHAT_PASSWORD", password)
        access = access_for("127.0.0.1", [], list(hosts), base_path)
    with serving_in_thread(lambda ready: serve("127.0.0.1", 0, access, ready)) as address:
        yield address.split("/")[2]
