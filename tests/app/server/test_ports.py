import http.server
import queue
import socket
import threading

import pytest
import waitress

from app.cli.services import serve as serve_command
from app.server.access import Access
from app.server.main import serve
from app.server.ports import take_port, web_address
from ghat_engine.errors import InputError
from tests.app.server.in_thread import serving_in_thread
from tests.processes import ask


@pytest.fixture
def opened(monkeypatch):
    """The addresses that a browser was asked to open."""
    addresses = queue.Queue()
    monkeypatch.setattr("webbrowser.open", lambda address: addresses.put(address) or True)
    return addresses


@pytest.fixture
def windows_sockets(monkeypatch):
    """SO_REUSEADDR shares a busy port, as SO_REUSEPORT does here, unless its owner forbade it."""
    exclusive = ~socket.SO_REUSEADDR

    class Socket(socket.socket):
        is_exclusive = False

        def setsockopt(self, level, option, value):
            if (level, option) == (socket.SOL_SOCKET, exclusive):
                self.is_exclusive = True
            elif (level, option) != (socket.SOL_SOCKET, socket.SO_REUSEADDR):
                super().setsockopt(level, option, value)
            elif self.is_exclusive:
                raise OSError("An invalid argument was supplied")
            else:
                super().setsockopt(level, socket.SO_REUSEPORT, value)

    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", exclusive, raising=False)
    monkeypatch.setattr(socket, "socket", Socket)


def plain_waitress(port):
    return waitress.create_server(lambda *_: [], host="127.0.0.1", port=port, threads=0)


def test_on_windows_a_port_is_shared_neither_by_ghat_nor_with_it(windows_sockets, monkeypatch):
    monkeypatch.setattr("app.server.ports._ANSWER_SECONDS", 0.05)
    first = plain_waitress(0)
    port = int(first.effective_port)
    plain_waitress(port).close()  # The fault, which shows that the simulation has it.
    with pytest.raises(InputError, match=f"Port {port} is taken"):
        take_port("127.0.0.1", port)
    monkeypatch.setattr("app.server.ports._is_listening", lambda *_: False)  # Both start at once.
    with pytest.raises(InputError, match=f"Port {port} is taken"):
        take_port("127.0.0.1", port)
    first.close()
    with serving_in_thread(lambda ready: serve("127.0.0.1", 0, Access(), ready)) as address:
        with pytest.raises(OSError, match="in use"):
            plain_waitress(int(address.strip("/").rpartition(":")[2]))
        assert ask(f"{address}healthz") == {"status": "ok"}


def test_open_starts_the_browser_and_a_second_time_opens_the_same_server(command, opened):
    def start(ready):
        threading.Thread(target=lambda: ready(opened.get()), daemon=True).start()
        serve_command(port=0, open_browser=True)

    with serving_in_thread(start) as address:
        assert ask(f"{address}healthz") == {"status": "ok"}
        port = address.strip("/").rpartition(":")[2]
        again = command("serve", "--port", port, "--open")
        assert (again.code, opened.get_nowait()) == (0, address)
        assert "no other was started" in again.err
        for options in ((), ("--open", "--public", "demo")):
            refused = command("serve", "--port", port, *options)
            assert refused.code == 2
            assert f"ghat is already running at {address}" in refused.err
    assert opened.empty()


def test_another_programs_port_is_named_and_no_browser_opens_on_it(command, opened):
    with http.server.HTTPServer(("127.0.0.1", 0), http.server.BaseHTTPRequestHandler) as other:
        threading.Thread(target=other.serve_forever, args=(0.01,), daemon=True).start()
        refused = command("serve", "--port", other.server_port, "--open")
        other.shutdown()
    assert (refused.code, opened.empty()) == (2, True)
    assert f"Port {other.server_port} is taken by another program" in refused.err


@pytest.mark.parametrize(
    ("host", "name"), [("0.0.0.0", "127.0.0.1"), ("::", "[::1]"), ("localhost", "localhost")]
)
def test_the_address_is_one_that_a_browser_can_open(host, name):
    assert web_address(host, 8050) == f"http://{name}:8050"
