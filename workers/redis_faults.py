"""Whether a Redis can be used, and if not, why not, in words that never hold its password."""

import ssl
from collections.abc import Iterator

import redis

from ghat_engine.errors import Message
from workers.redis_address import RedisAddress

FAULTS = (redis.RedisError, OSError, UnicodeError)  # The last is for a host that cannot be a name.
_WRONG_NAME = (62, 64)  # OpenSSL's codes for another host's name, and another's IP address.


def probe(client: redis.Redis) -> None:
    """A write, since a Redis that is read-only or full would answer a ping."""
    client.set("ghat-probe", 1, px=1000)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__


def _tls_fault(address: RedisAddress, error: ssl.SSLError) -> Message:
    if not isinstance(error, ssl.SSLCertVerificationError):
        return Message(
            "TLS with Redis failed ({reason}). Check that this port takes TLS, and the files in "
            "ssl_ca_certs, ssl_certfile and ssl_keyfile.",
            reason=getattr(error, "reason", None) or "SSL",
        )
    if error.verify_code in _WRONG_NAME:
        return Message(
            "The certificate of Redis is not for {host}. Put the name that it bears in "
            "GHAT_REDIS_URL.",
            host=address.host,
        )
    return Message(
        "The certificate of Redis is not trusted ({reason}). If it is your own, add "
        "?ssl_ca_certs=FILE to GHAT_REDIS_URL.",
        reason=error.verify_message,
    )


def refusal(address: RedisAddress, error: Exception) -> Message | None:
    """The fault in the settings. None if Redis is merely away, and waiting may be enough."""
    text = str(error)
    if isinstance(error, redis.AuthenticationError) or "WRONGPASS" in text or "NOAUTH" in text:
        if not address.password:
            return Message(
                "Redis needs a password. Write GHAT_REDIS_URL as redis://:PASSWORD@host:6379/0."
            )
        return Message("Redis refused the login: wrong password or user name in GHAT_REDIS_URL.")
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLError) and not isinstance(cause, ssl.SSLEOFError):
            return _tls_fault(address, cause)
    if isinstance(error, redis.InvalidResponse):
        return Message("What answers at {server} is not Redis.", server=address.server)
    if not isinstance(error, redis.ResponseError):
        return None
    if "DB index" in text:
        return Message("Redis has no database {number}.", number=address.db)
    reason = text.partition(", with args")[0]  # Redis quotes a command that it does not know.
    hidden = reason.replace(address.password, "…") if address.password else reason
    return Message("Redis refuses to be used ({reason}).", reason=hidden.rstrip("."))


def explained(address: RedisAddress, error: Exception) -> Message:
    return refusal(address, error) or Message(
        "Redis cannot be reached at {server}. Check that it is running, and that the address "
        "begins with rediss:// if it takes TLS, or redis:// if not.",
        server=address.server,
    )
