"""Which workers are there, by no machine's clock.

A worker keeps a file in the workspace, which shows that it sees this one, and a key in Redis, which
shows that it can use Redis and which Redis drops once the worker falls silent.
"""

import socket
import uuid
from contextlib import suppress
from pathlib import Path

from redis import Redis

from ghat_engine.files import workspace

HEARTBEAT_SECONDS = 1.0
SILENT_SECONDS = 10.0  # After which a worker is taken for dead.
_KEY = "ghat-worker:"


def _folder() -> Path:
    return workspace() / "workers"


def new_name() -> str:
    return f"{uuid.uuid4().hex[:8]}@{socket.gethostname()}"


def show_presence(client: Redis, name: str) -> None:
    client.set(_KEY + name, 1, px=round(1000 * SILENT_SECONDS))
    _folder().mkdir(parents=True, exist_ok=True)
    (_folder() / name).touch()


def withdraw(name: str) -> None:
    with suppress(OSError):
        (_folder() / name).unlink()


def forget_the_dead(client: Redis) -> None:
    for path in _folder().glob("*@*"):
        if not client.exists(_KEY + path.name):
            withdraw(path.name)


def workers_present(client: Redis, host: str = "") -> int:
    """On one machine, or on any. Raises if Redis cannot be used."""
    keys = [_KEY + path.name for path in _folder().glob(f"*@{host or '*'}")]
    return client.exists(*keys) if keys else 0
