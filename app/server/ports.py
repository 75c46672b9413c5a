"""Taking a port for this server alone."""

import errno
import http.client
import ipaddress
import socket
from contextlib import ExitStack, closing

from waitress.adjustments import Adjustments

from ghat_engine.errors import InputError, Message

SERVER_NAME = "ghat"  # In the `Server` header, by which a second ghat knows the first.
_CONNECT_SECONDS = 0.25  # Windows takes two seconds to say that nothing listens.
_ANSWER_SECONDS = 15  # The first ghat may itself be starting.


class AlreadyServing(InputError):
    """Another ghat has the port."""

    def __init__(self, address: str) -> None:
        text = Message(
            "ghat is already running at {address}. Use that one, stop it, or choose another port "
            "with --port.",
            address=address,
        )
        super().__init__(text)
        self.address = address


def _reached_at(host: str) -> str:
    """No browser can open the address that stands for every interface."""
    return {"0.0.0.0": "127.0.0.1", "*": "127.0.0.1", "::": "::1"}.get(host, host)


def web_address(host: str, port: int) -> str:
    name = _reached_at(host.strip("[]"))
    return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"


def _is_listening(address: str, port: int) -> bool:
    """Windows and macOS let one program have 0.0.0.0 and another 127.0.0.1, on the same port."""
    if not port or not ipaddress.ip_address(address).is_loopback:
        return False
    try:
        socket.create_connection((address, port), _CONNECT_SECONDS).close()
    except OSError:
        return False
    return True


def _taken(address: str, port: int) -> InputError:
    try:
        with closing(http.client.HTTPConnection(address, port, _ANSWER_SECONDS)) as connection:
            connection.request("GET", "/healthz")
            if connection.getresponse().getheader("Server") == SERVER_NAME:
                return AlreadyServing(f"{web_address(address, port)}/")
    except (OSError, http.client.HTTPException):
        pass
    text = Message(
        "Port {port} is taken by another program. Stop it, or choose another port with --port.",
        port=str(port),
    )
    return InputError(text)


def _listen(taken: socket.socket, address: tuple[object, ...]) -> None:
    # On Windows, SO_REUSEADDR shares a busy port. Elsewhere it only allows a prompt restart.
    alone = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
    taken.setsockopt(socket.SOL_SOCKET, alone, 1)
    if taken.family == socket.AF_INET6:
        taken.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
    taken.bind(address)
    taken.listen()


def take_port(host: str, port: int) -> list[socket.socket]:
    """A listening socket for each of the host's addresses. Waitress's own would share the port."""
    sockets, reached = [], host
    try:
        with ExitStack() as unless_all:
            for family, kind, protocol, (name, _, *scope) in Adjustments(host=host, port=0).listen:
                if _is_listening(reached := _reached_at(name), port):
                    raise OSError(errno.EADDRINUSE, "in use")
                sockets.append(unless_all.enter_context(socket.socket(family, kind, protocol)))
                _listen(sockets[-1], (name, port, *scope))
                port = sockets[-1].getsockname()[1]
            unless_all.pop_all()
    except (OSError, ValueError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise _taken(reached, port) from None
        text = Message(
            "{address} cannot be used ({reason}). Choose another with --port or --host.",
            address=f"{host}:{port}",
            reason=str(error),
        )
        raise InputError(text) from None
    return sockets
