"""The names, ports and sub-path by which a server is reached."""

import ipaddress
import re
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from ghat_engine.errors import InputError, Message

USUAL_PORTS = {"http": 80, "https": 443}
# Under one of these, a request would not show whether the proxy had taken the sub-path off.
OWN_FOLDERS = ("api", "assets", "download", "files", "geometry", "healthz", "report", "uploads")


def ip_address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    address = ip_address(name)
    return address.is_loopback if address else name == "localhost"


class Site(NamedTuple):
    name: str
    port: int | None = None  # None if neither it nor a scheme was stated.
    scheme: str = ""
    path: str = ""

    @classmethod
    def read(cls, text: str) -> "Site | None":
        """From NAME, NAME:PORT or a web address. None if it is none of them."""
        if address := ip_address(text):
            return cls(str(address))
        try:
            parts = urlsplit(text if "://" in text else f"//{text}")
            name = (parts.hostname or "").encode("idna").decode()
            port = parts.port or USUAL_PORTS.get(parts.scheme)
        except ValueError:
            return None
        is_name = ip_address(name) or re.fullmatch(r"[\w.-]+", name)
        if not is_name or "@" in parts.netloc or parts.scheme not in ("", *USUAL_PORTS):
            return None
        return cls(name, port, parts.scheme, parts.path.rstrip("/"))


def allowed_site(text: str) -> Site:
    if site := Site.read(text):
        return site
    problem = Message(
        '"{name}" is not a host name. Expected one like ghat.example.org, ghat.example.org:8443 '
        "or https://example.org/ghat/.",
        name=text[:80],
    )
    raise InputError(problem.at("--allow-host"))


def one_base_path(given: Iterable[str]) -> str:
    """As "/ghat", or "" for none."""
    paths = sorted({f"/{each.strip('/')}" for each in given if each.strip("/")})
    if len(paths) > 1:
        problem = Message("A server has one sub-path, not {paths}.", paths=", ".join(paths))
        raise InputError(problem.at("--base-path"))
    for path in paths:
        if not re.fullmatch(r"(/[A-Za-z0-9~][A-Za-z0-9._~-]*)+", path):
            problem = Message(
                '"{path}" is not a sub-path. Expected one like /ghat, with no accents or spaces.',
                path=path[:80],
            )
            raise InputError(problem.at("--base-path"))
        if path.split("/")[1] in OWN_FOLDERS:
            problem = Message('ghat uses "{path}" itself. Choose another.', path=path[:80])
            raise InputError(problem.at("--base-path"))
    return "".join(paths)


def mounted(application: WSGIApplication, base_path: str) -> WSGIApplication:
    """Routes then see the same path, whether or not the proxy took the sub-path off."""

    def answer(request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        path = request.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{base_path}/"):
            path = path.removeprefix(base_path)
        request.update(SCRIPT_NAME=base_path, PATH_INFO=path or "/")
        return application(request, respond)

    return answer
