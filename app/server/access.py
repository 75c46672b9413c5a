"""Who may use the server. Surveillance data are confidential, so by default only this machine.

Anyone can write a proxy's headers, so none of them stands in for an allowed name or the password.
"""

import hmac
import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from flask import Request, Response, jsonify

from app.language import LANGUAGES, translator_for
from app.server.sites import USUAL_PORTS, Site, allowed_site, ip_address, is_loopback, one_base_path
from ghat_engine.errors import InputError, Message
from ghat_engine.study.store.studies import open_study

log = logging.getLogger("ghat")

_SHORTEST_PASSWORD = 8
_CLIENT_HEADERS = ("X-Forwarded-For", "X-Real-IP", "Forwarded")
_PROXY_HEADERS = (*_CLIENT_HEADERS, "X-Forwarded-Host", "X-Forwarded-Proto")
_EXPOSED = Message(
    "This request came through a proxy, so other machines could read the data. Set "
    "GHAT_PASSWORD or --public, and give the proxy's name with --allow-host."
)


@cache
def _warn_of_proxy() -> None:
    log.warning(_EXPOSED)


def _listed(request: Request, *headers: str) -> list[str]:
    values = ",".join(request.headers.get(name, "") for name in headers)
    return values.replace(",", " ").split()


def _is_proxied(request: Request) -> bool:
    """A bare `proxy_pass` adds no header, but speaks HTTP/1.0, which no browser does."""
    is_old = request.environ.get("SERVER_PROTOCOL") == "HTTP/1.0"
    return is_old or any(name in request.headers for name in _PROXY_HEADERS)


def is_from_this_machine(request: Request) -> bool:
    return is_loopback(request.remote_addr or "") and not _is_proxied(request)


@dataclass(frozen=True)
class Access:
    password: str = ""
    public: tuple[str, ...] = ()  # If any: the only studies that are shown, and nothing changes.
    hosts: frozenset[str] = frozenset()  # As `--allow-host` takes them.
    on_network: bool = False
    base_path: str = ""

    @cached_property
    def _sites(self) -> list[Site]:
        return list(map(allowed_site, self.hosts))

    @property
    def is_guarded(self) -> bool:
        return bool(self.password or self.public)

    def _is_ours(self, name: str) -> bool:
        """Another site can point its own name at this machine, but cannot pose as an address."""
        is_allowed = any(name == site.name for site in self._sites)
        return is_allowed or is_loopback(name) or bool(self.on_network and ip_address(name))

    def _is_upstream(self, name: str, request: Request) -> bool:
        """A proxy's own name for this server, such as a container's. No site has such a name."""
        return bool(self.hosts) and self.is_guarded and "." not in name and _is_proxied(request)

    def _is_own_page(self, origin: Site, asked: Sequence[Site], request: Request) -> bool:
        """`asked` is what the request says of its address, which a proxy may cut or replace."""
        ports = {site.port for site in asked if site.name == origin.name}
        allowed = [site for site in self._sites if site.name == origin.name]
        if origin.scheme == "http" and _listed(request, "X-Forwarded-Proto")[:1] == ["https"]:
            return False
        if origin.port in ports:
            return True
        if not allowed:
            return ports == {None} and origin.port == USUAL_PORTS[origin.scheme]
        if any(site.port == origin.port and site.scheme in ("", origin.scheme) for site in allowed):
            return True
        # A name that was allowed without a port has any, unless the request shows another.
        may_be = not any(ports) or request.headers.get("Sec-Fetch-Site") == "same-origin"
        return may_be and any(site.port is None for site in allowed)

    def _foreign(self, request: Request) -> Message | None:
        host, asked = request.headers.get("Host", ""), []
        for text in (host, *_listed(request, "X-Forwarded-Host")):
            site = Site.read(text)
            if not site or not (self._is_ours(site.name) or self._is_upstream(site.name, request)):
                return Message(
                    'The host name "{name}" is not allowed. If it is this server\'s, start ghat '
                    "with --allow-host {name}, or add it to GHAT_HOSTS.",
                    name=text[:80],
                )
            asked.append(site)
        elsewhere = Message("Requests from other sites are refused.")
        is_embedded = request.method != "GET" or request.headers.get("Sec-Fetch-Mode") != "navigate"
        if is_embedded and request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
            return elsewhere
        if (stated := request.headers.get("Origin")) is None:
            return None
        if not (origin := Site.read(stated)) or not origin.scheme:
            return elsewhere
        if self._is_own_page(origin, asked, request):
            return None
        return Message(
            "Requests from other sites are refused. If {origin} is this server's address behind a "
            "proxy, start ghat with --allow-host {origin}, or add it to GHAT_HOSTS.",
            origin=stated[:80],
        )

    def _exposed(self, request: Request) -> Message | None:
        """Listening on loopback protects nothing once a proxy passes requests on."""
        if self.is_guarded or request.path == "/healthz" or not _is_proxied(request):
            return None
        if self.hosts and all(map(is_loopback, _listed(request, *_CLIENT_HEADERS))):
            return None
        if request.path.startswith("/api/") and not self.hosts:
            _warn_of_proxy()  # Programs rely on these routes, perhaps behind the proxy's own login.
            return None
        return _EXPOSED

    def _misplaced(self, request: Request) -> Message | None:
        path = request.headers.get("X-Forwarded-Prefix", self.base_path).rstrip("/")
        if path in ("", self.base_path):
            return None
        return Message(
            "The proxy puts ghat under {path}. Start ghat with --base-path {path}, or set "
            "GHAT_BASE_PATH.",
            path=path[:80],
        )

    def refusal(self, request: Request) -> Response | None:
        if problem := self._foreign(request) or self._exposed(request) or self._misplaced(request):
            return _refused(request, problem, 403)
        given = (request.authorization and request.authorization.password) or ""
        admitted = not self.password or hmac.compare_digest(given.encode(), self.password.encode())
        if admitted or request.path == "/healthz":
            return None
        response = _refused(request, Message("The password is needed, with any user name."), 401)
        response.headers["WWW-Authenticate"] = 'Basic realm="ghat", charset="UTF-8"'
        return response


def _refused(request: Request, problem: Message, status: int) -> Response:
    if request.path.startswith("/api/"):
        response = jsonify(problems=[str(problem)])
    else:
        spoken = (tag[:2].lower() for tag in request.accept_languages.values())
        t = translator_for(next((each for each in spoken if each in LANGUAGES), "en"))
        response = Response(t(problem), mimetype="text/plain")
    response.status_code = status
    return response


def access_for(host: str, public: list[str], hosts: list[str], base_path: str = "") -> Access:
    password = os.environ.get("GHAT_PASSWORD", "")
    if password and len(password) < _SHORTEST_PASSWORD:
        problem = Message("Expected at least {least} characters.", least=_SHORTEST_PASSWORD)
        raise InputError(problem.at("GHAT_PASSWORD"))
    hosts = " ".join(hosts).replace(",", " ").split()
    sites = list(map(allowed_site, hosts))
    base_path = one_base_path([base_path, *(site.path for site in sites)])
    if not (password or public):
        # A name other than loopback's means that a proxy brings other people here.
        if not all(map(is_loopback, [host, *(site.name for site in sites)])):
            raise InputError(
                Message(
                    "Other machines could read the data. Set GHAT_PASSWORD, or name the studies "
                    "that anyone may read with --public."
                )
            )
        if hosts:
            log.warning(
                "There is no password, so whoever reaches a proxy in front of ghat may be able to "
                "read and change every study. Set GHAT_PASSWORD."
            )
    if not is_loopback(host) and not ip_address(host) and Site.read(host):
        hosts.append(host)
    shown = tuple(open_study(name).name for name in public)
    return Access(password, shown, frozenset(hosts), not is_loopback(host), base_path)
