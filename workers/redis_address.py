"""The one reader of GHAT_REDIS_URL, so that Celery, redis-py and the page cache connect alike.

Left to themselves they take different options, and only redis-py verifies a certificate. No message
here quotes a value from the address, since a mistyped password may land in any part of it.
"""

import os
import re
import ssl
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote, unquote

from ghat_engine.errors import InputError, Message

if TYPE_CHECKING:
    from redis import Redis

_SERVER = re.compile(r"(?P<host>[\w.-]+|\[[0-9a-fA-F:.]+\])(:(?P<port>[^/]*))?(/(?P<db>.*))?", re.S)
_FORM = Message("Expected an address such as redis://host:6379/0.")
_ESCAPES = Message("In a password or an option, write ? as %3F, @ as %40, & as %26 and % as %25.")


def redis_url() -> str:
    return os.environ.get("GHAT_REDIS_URL", "").strip()


def _whole(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise ValueError
    return int(text)


def _seconds(text: str) -> float:
    if not 0 < float(text) <= 86_400:
        raise ValueError
    return float(text)


def _switch(text: str) -> bool:
    words = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
    return words[text.lower()]


def _verification(text: str) -> ssl.VerifyMode:
    """kombu writes CERT_REQUIRED where redis-py writes required."""
    return ssl.VerifyMode["CERT_" + text.upper().removeprefix("SSL.").removeprefix("CERT_")]


def _existing(text: str) -> str:
    if not (text and os.access(path := Path(text).expanduser(), os.R_OK)):
        raise ValueError
    return str(path)


class _Kind(NamedTuple):
    read: Callable[[str], Any]
    expected: Message


_TEXT = _Kind(str, _ESCAPES)
_WHOLE = _Kind(_whole, Message("Expected a whole number, from 0."))
_SECONDS = _Kind(_seconds, Message("Expected a number of seconds, above 0 and at most a day."))
_SWITCH = _Kind(_switch, Message("Expected true or false."))
_PATH = _Kind(_existing, Message("Nothing can be read at that path."))
_OPTIONS = {
    "db": _WHOLE,
    "username": _TEXT,
    "password": _TEXT,
    "client_name": _TEXT,
    "socket_timeout": _SECONDS,
    "socket_connect_timeout": _SECONDS,
    "socket_keepalive": _SWITCH,
    "retry_on_timeout": _SWITCH,
    "health_check_interval": _WHOLE,
    "ssl_cert_reqs": _Kind(_verification, Message("Expected required, optional or none.")),
    "ssl_check_hostname": _SWITCH,
    "ssl_ca_certs": _PATH,
    "ssl_ca_path": _PATH,
    "ssl_certfile": _PATH,
    "ssl_keyfile": _PATH,
    "ssl_password": _TEXT,
}


@dataclass(frozen=True)
class RedisAddress:
    host: str
    port: int
    db: int
    username: str = field(repr=False)
    password: str = field(repr=False)
    sockets: dict[str, Any]  # Options that kombu and redis-py name alike.
    tls: dict[str, Any] = field(repr=False)  # Empty without TLS.

    @property
    def server(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def client(self, patience: float = 1) -> "Redis":
        """It waits for `patience` seconds, unless the address says otherwise."""
        import redis

        pool = redis.ConnectionPool(
            connection_class=redis.SSLConnection if self.tls else redis.Connection,
            host=self.host,
            port=self.port,
            db=self.db,
            username=self.username or None,
            password=self.password or None,
            **{"socket_connect_timeout": patience, "socket_timeout": patience} | self.sockets,
            **self.tls,
        )
        return redis.Redis.from_pool(pool)

    def celery_settings(self) -> dict[str, Any]:
        login = f"{quote(self.username, safe='')}:{quote(self.password, safe='')}@"
        sockets = {"socket_connect_timeout": 2, "socket_timeout": 10} | self.sockets
        return {
            "broker_url": f"redis://{login.removeprefix(':@')}{self.server}/{self.db}",
            "broker_use_ssl": self.tls or False,
            "broker_connection_timeout": sockets["socket_connect_timeout"],
            "broker_transport_options": sockets,
        }


def _options(query: str) -> dict[str, Any]:
    found = {}
    for name, _, text in (each.partition("=") for each in query.split("&") if each):
        if name not in _OPTIONS:
            unknown = Message("Unknown option. These are known: {all}.", all=", ".join(_OPTIONS))
            may_be_secret = "password=" in query or not name.isidentifier()
            raise InputError(*([unknown, _ESCAPES] if may_be_secret else [unknown.at(name)]))
        try:
            found[name] = _OPTIONS[name].read(unquote(text))
        except (ValueError, KeyError, RuntimeError):
            raise InputError(_OPTIONS[name].expected.at(name)) from None
    return found


def _split(rest: str) -> tuple[str, str, str]:
    """The login, the server and the options. A password runs to the last @ before the options."""
    first = re.search(r"\?(\w+)=", rest)
    if first and first[1] in _OPTIONS:
        login, _, server = rest[: first.start()].rpartition("@")
        return login, server, rest[first.start() + 1 :]
    login, _, tail = rest.rpartition("@")
    # If a server could also end at that ?, a wrong guess would send the password to a stranger.
    if first and first.start() < len(login) and re.match(r"[^:]*[/?]|.*@", rest[: first.end()]):
        raise InputError(_ESCAPES)
    server, _, query = tail.partition("?")
    return login, server, query


def _parse(url: str) -> RedisAddress:
    scheme, _, rest = url.strip().partition("://")
    if scheme.lower() not in ("redis", "rediss") or not url.isprintable():
        raise InputError(_FORM)
    login, server, query = _split(rest)
    if not (parts := _SERVER.fullmatch(server)):
        raise InputError(_FORM)
    port, db = parts["port"] or "6379", (parts["db"] or "").rstrip("/") or "0"
    if not (re.fullmatch(r"[0-9]{1,5}", port) and 0 < int(port) < 2**16):
        raise InputError(Message("The port must be a whole number from 1 to 65535."), _FORM)
    if not re.fullmatch(r"[0-9]{1,9}", db):
        raise InputError(Message("The database, after the /, must be a whole number."), _FORM)
    options = _options(query)
    tls = {name: options.pop(name) for name in list(options) if name.startswith("ssl_")}
    if scheme.lower() == "rediss":
        tls = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True} | tls
        tls["ssl_check_hostname"] &= tls["ssl_cert_reqs"] != ssl.CERT_NONE
    elif tls:
        raise InputError(Message("This needs an address that begins with rediss://.").at(min(tls)))
    username, _, password = map(unquote, login.partition(":"))
    number = options.pop("db", int(db))
    named, secret = options.pop("username", ""), options.pop("password", "")
    host = parts["host"].strip("[]")
    return RedisAddress(
        host, int(port), number, username or named, password or secret, options, tls
    )


def parse_address(url: str) -> RedisAddress:
    try:
        return _parse(url.strip())
    except InputError as error:
        raise error.at("GHAT_REDIS_URL") from None
