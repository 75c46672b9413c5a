"""The cache of drawn pages: files, or Redis. It only ever saves time, so its faults are ignored."""

import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import orjson
from flask import Flask
from flask_caching import Cache
from flask_caching.backends import FileSystemCache, RedisCache
from plotly.io.json import to_json_plotly

from ghat_engine.files import workspace
from workers.redis_address import parse_address, redis_url

_DAY = 86_400
_REST_SECONDS = 10  # After a fault, so that every page does not wait on a Redis that is away.


class _Bytes:
    """In place of pickle, so that whoever can write to the cache cannot run code."""

    def dumps(self, value: bytes | int, *_: object) -> bytes:
        return value if isinstance(value, bytes) else b"%d" % value

    def loads(self, stored: bytes | None) -> bytes | int | None:
        # The file cache keeps a count of its entries among them.
        return int(stored) if stored and stored.isdigit() else stored

    def dump(self, value: bytes | int, file: Any, *_: object) -> None:
        file.write(self.dumps(value))

    def load(self, file: Any) -> bytes | int | None:
        return self.loads(file.read())


class Files(FileSystemCache):
    serializer: Any = _Bytes()


class Redis(RedisCache):
    serializer: Any = _Bytes()


def _plain(value: Any) -> Any:
    """What orjson cannot write by itself. Plotly's encoder is slow, so it gets only the rarest."""
    if hasattr(value, "to_plotly_json"):
        return value.to_plotly_json()
    return orjson.Fragment(to_json_plotly(value))


class PageCache:
    def __init__(self, server: Flask) -> None:
        config: dict[str, Any] = {"CACHE_DEFAULT_TIMEOUT": _DAY, "CACHE_KEY_PREFIX": "ghat-page:"}
        if url := redis_url():
            config |= {
                "CACHE_TYPE": f"{__name__}.Redis",
                "CACHE_REDIS_HOST": parse_address(url).client(),
            }
        else:
            folder = str(workspace() / "cache")
            config |= {
                "CACHE_TYPE": f"{__name__}.Files",
                "CACHE_DIR": folder,
                "CACHE_THRESHOLD": 3000,
            }
        self._store = Cache(server, config=config)
        self._resting_until = 0.0

    def _guarded(self, use: Callable[[], Any]) -> Any:
        if time.monotonic() < self._resting_until:
            return None
        try:
            return use()
        except Exception:
            self._resting_until = time.monotonic() + _REST_SECONDS
            return None

    def get_or_make(self, key: str, make: Callable[[], Any]) -> Any:
        stored = self._guarded(lambda: self._store.get(key))
        with suppress(zlib.error, TypeError):  # It is missing, or fails its checksum.
            return orjson.loads(zlib.decompress(stored))
        text = orjson.dumps(make(), _plain, orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)
        self._guarded(lambda: self._store.set(key, zlib.compress(text, 1)))
        return orjson.loads(text)
