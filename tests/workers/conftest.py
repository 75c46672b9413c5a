import shutil
import socket
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.processes import eventually, free_port, redis_server

PASSWORD = "s3cret/with#odd?signs@and:more;+"


class Secured(NamedTuple):
    port: int
    tls_port: int
    certificate: Path

    def url(self, tail="/0", login=f":{PASSWORD}@"):
        return f"redis://{login}127.0.0.1:{self.port}{tail}"

    def tls_url(self, options="", host="127.0.0.1"):
        options = options.replace("TRUST", f"ssl_ca_certs={self.certificate}")
        return f"rediss://:{PASSWORD}@{host}:{self.tls_port}/0{options and '?'}{options}"


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    """A Redis with a password, and a second port whose certificate is for 127.0.0.1 alone."""
    if not shutil.which("openssl"):
        pytest.skip("OpenSSL is not installed")
    folder = tmp_path_factory.mktemp("redis")
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    named = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(["openssl", *request.split(), *named], check=True, capture_output=True)
    port, tls_port = free_port(), free_port()
    tls = ["--tls-port", tls_port, "--tls-cert-file", certificate, "--tls-key-file", key]
    reader = ["--user", "reader", "on", ">s3cret", "~*", "+@read", "+@connection"]
    with redis_server(port, "--requirepass", PASSWORD, *tls, "--tls-auth-clients", "no", *reader):
        eventually(lambda: socket.create_connection(("127.0.0.1", port)).close() is None)
        yield Secured(port, tls_port, certificate)
