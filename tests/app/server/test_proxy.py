"""Through a real nginx. Every connection is to loopback, whatever name the request carries."""

import base64
import http.client
import json
import re
import socket
import ssl
from contextlib import closing
from typing import NamedTuple

import pytest

from ghat_engine.study.store.archives import MOST_BYTES
from tests.nginx import MANUAL, NAME, PASSWORD, documented_server, nginx, upstream
from tests.processes import free_port

FORWARDED = """proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
    proxy_set_header X-Forwarded-Proto $scheme;"""
# What a location says after `proxy_pass http://`.
USUAL = {
    "bare": "{to};",
    "bare, taking the sub-path off": "{to}/;",
    "named upstream": "ghat_backend;",
    "$host": "{to}; proxy_set_header Host $host;",
    "$host, in HTTP/1.1": "{to}/; proxy_set_header Host $host; proxy_http_version 1.1;",
    "$host:$server_port": "{to}; proxy_set_header Host $host:$server_port;",
    "$http_host": "{to}/; proxy_set_header Host $http_host;",
    "X-Forwarded-Host": "{to}/; proxy_set_header X-Forwarded-Host $host;" + FORWARDED,
    "Debian's proxy_params": "{to}; proxy_set_header Host $host;"
    "proxy_set_header X-Real-IP $remote_addr;" + FORWARDED,
}
DRAW = {
    "output": "page.children",
    "outputs": {"id": "page", "property": "children"},
    "inputs": [
        {"id": "address", "property": "pathname", "value": "/ghat/data"},
        {"id": "address", "property": "search", "value": ""},
        {"id": "redraw", "property": "data"},
    ],
    "changedPropIds": [],
}


class Proxy(NamedTuple):
    port: int
    trusted: ssl.SSLContext | None = None

    @property
    def origin(self):
        return f"{'https' if self.trusted else 'http'}://{NAME}:{self.port}"

    def ask(self, path, body=None, password=PASSWORD, **headers):
        """With the headers of a browser that is at `NAME`."""
        sent = {"Host": f"{NAME}:{self.port}", "Content-Type": "application/json"}
        sent["Authorization"] = "Basic " + base64.b64encode(f"me:{password}".encode()).decode()
        sent |= {"Origin": self.origin} if body else {}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.sock = socket.create_connection(("127.0.0.1", self.port))
            if self.trusted:
                connection.sock = self.trusted.wrap_socket(connection.sock, server_hostname=NAME)
            data = json.dumps(body) if isinstance(body, dict) else body
            connection.request("POST" if body else "GET", path, data, sent | headers)
            answer = connection.getresponse()
            answer.text = answer.read().decode()
            return answer


def usual_servers(to, location):
    ports = set()
    while len(ports) < len(USUAL):
        ports.add(free_port())
    proxies = dict(zip(USUAL, map(Proxy, ports), strict=True))
    blocks = [
        f"server {{ listen 127.0.0.1:{proxies[name].port};"
        f"location {location} {{ proxy_pass http://{text.format(to=to)} }} }}"
        for name, text in USUAL.items()
    ]
    return proxies, "\n".join([f"upstream ghat_backend {{ server {to}; }}", *blocks])


@pytest.fixture(scope="module")
def proxies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nginx")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GHAT_HOME", str(folder / "home"))
        with upstream([NAME], "/ghat/") as to:
            found, servers = usual_servers(to, "/ghat/")
            while (port := free_port()) in {each.port for each in found.values()}:
                pass
            with nginx(folder, servers + documented_server(folder, port, to), port):
                trusted = ssl.create_default_context(cafile=folder / "certificate.pem")
                yield found | {"the manual's": Proxy(port, trusted)}


@pytest.mark.parametrize("name", [*USUAL, "the manual's"])
def test_an_allowed_host_works_under_a_sub_path_and_others_are_refused(name, proxies):
    proxy = proxies[name]
    linked = re.findall(r'(?:src|href|content)="(/[^"]*)"', proxy.ask("/ghat/data").text)
    assert len(linked) > 10
    assert all(each.startswith("/ghat/") for each in linked)
    assert "window.ghat" in proxy.ask("/ghat/assets/address.js").text
    drawn = proxy.ask("/ghat/_dash-update-component", DRAW)
    assert (drawn.status, "Choose a file" in drawn.text) == (200, True)
    assert json.loads(proxy.ask("/ghat/api/openapi.json").text)["servers"] == [{"url": "/ghat"}]

    assert proxy.ask("/ghat/api/studies", password="wrong").status == 401
    refused = proxy.ask("/ghat/_dash-update-component", DRAW, Origin="http://other.example")
    assert (refused.status, "--allow-host http://other.example" in refused.text) == (403, True)
    # A page whose own name now points at the proxy. The browser gives it no password.
    rebound = {"Host": f"other.example:{proxy.port}", "password": ""}
    is_hidden = name.startswith(("bare", "named"))
    assert proxy.ask("/ghat/api/studies", **rebound).status == (401 if is_hidden else 403)
    rebound["Origin"] = f"http://other.example:{proxy.port}"
    assert proxy.ask("/ghat/_dash-update-component", DRAW, **rebound).status == 403


def test_the_manuals_configuration_passes_jobs_large_uploads_and_long_addresses(proxies, example):
    proxy = proxies["the manual's"]
    job = proxy.ask("/ghat/api/jobs", {"kind": "run", "study": example}).getheader("Location")
    assert job.startswith("/ghat/api/jobs/")
    assert json.loads(proxy.ask(job).text)["state"] == "waiting"
    assert proxy.ask("/ghat/uploads?name=a.csv", bytes(3_000_000)).status == 200
    assert proxies["bare"].ask("/ghat/uploads", b"a", **{"Content-Length": "3000000"}).status == 413
    assert int(re.search(r"client_max_body_size (\d+)m", MANUAL)[1]) * 2**20 >= MOST_BYTES
    assert proxy.ask("/ghat/budget?" + "pin.Kikongo=status-quo&" * 519).status == 200
    assert proxy.ask("/ghat").getheader("Location") == f"{proxy.origin}/ghat/"


def test_a_whole_site_works_and_a_server_with_no_password_refuses_the_proxy(tmp_path):
    with upstream([NAME]) as to:
        proxies, servers = usual_servers(to, "/")
        with nginx(tmp_path, servers, proxies["bare"].port):
            assert {x.ask("/uploads?name=a", b"a").status for x in proxies.values()} == {200}
    with upstream(password="") as to:
        proxies, servers = usual_servers(to, "/")
        with nginx(tmp_path, servers, proxies["bare"].port):
            assert {x.ask("/").status for x in proxies.values()} == {403}
            assert proxies["bare"].ask("/api/studies").status == 200
            assert "Set GHAT_PASSWORD" in proxies["bare"].ask("/").text
            assert proxies["bare"].ask("/healthz").status == 200
