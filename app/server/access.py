"""Who may use the server. Surveillance data are confidential, so by default only this machine."""

import hmac
import ipaddress
import os
from dataclasses import dataclass
from urllib.parse import urlsplit

from flask import Request, Response

from ghat_engine.errors import InputError, Message
from ghat_engine.study.store.studies import open_study

_SHORTEST_PASSWORD = 8


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"


@dataclass(frozen=True)
class Access:
    password: str = ""
    public: tuple[str, ...] = ()  # If any: the only studies that are shown, and nothing changes.
    hosts: frozenset[str] = frozenset()
    on_network: bool = False

    def _is_ours(self, host: str) -> bool:
        """Another site can point its own name at this machine, but cannot pose as an address."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        return _is_loopback(name) or name in self.hosts or bool(self.on_network and _address(name))

    def refusal(self, request: Request) -> Response | None:
        host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
        if not self._is_ours(host):
            return _plain("This host name is not allowed. Start the server with --allow-host.", 403)
        same_site = origin is None or origin.lower() in (f"http://{host}", f"https://{host}")
        embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and (
            request.method != "GET" or request.headers.get("Sec-Fetch-Mode") != "navigate"
        )
        if embedded or not same_site:
            return _plain("Requests from other sites are refused.", 403)
        given = (request.authorization and request.authorization.password) or ""
        admitted = not self.password or hmac.compare_digest(given.encode(), self.password.encode())
        if admitted or request.path == "/healthz":
            return None
        response = _plain("The password is needed, with any user name.", 401)
        response.headers["WWW-Authenticate"] = 'Basic realm="ghat", charset="UTF-8"'
        return response


def _plain(text: str, status: int) -> Response:
    return Response(text, status, mimetype="text/plain")


def access_for(host: str, public: list[str], hosts: list[str]) -> Access:
    password = os.environ.get("GHAT_PASSWORD", "")
    if password and len(password) < _SHORTEST_PASSWORD:
        problem = Message("Expected at least {least} characters.", least=_SHORTEST_PASSWORD)
        raise InputError(problem.at("GHAT_PASSWORD"))
    # A name other than loopback's means that a proxy brings other people here.
    if (not _is_loopback(host) or not all(map(_is_loopback, hosts))) and not (password or public):
        raise InputError(
            Message(
                "Other machines could read the data. Set GHAT_PASSWORD, or name the studies that "
                "anyone may read with --public."
            )
        )
    shown = tuple(open_study(name).name for name in public)
    return Access(
        password, shown, frozenset(map(str.lower, [host, *hosts])), not _is_loopback(host)
    )
