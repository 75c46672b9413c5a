"""The cache of drawn pages: files, or Redis. It only ever saves time, so its faults are ignored."""

import time
import zlib
from collections.abc import Callable
from typing import Any

import orjson
import pyarrow as pa
from flask import Flask
from flask_caching import Cache
from flask_caching.backends import RedisCache
from plotly.io.json import to_json_plotly

from app.server.page_files import Files
from workers.redis_address import parse_address, redis_url

_DAY = 86_400
_REST_SECONDS = 10  # After a fault, so that every page does not wait on a Redis that is away.


class _Bytes:
    """In place of pickle, so that whoever can write to the cache cannot run code."""

    def dumps(self, value: bytes, *_: object) -> bytes:
        return value

    def loads(self, stored: bytes | None) -> bytes | None:
        return stored


class Redis(RedisCache):
    serializer: Any = _Bytes()


def _plain(value: Any) -> Any:
    """What orjson cannot write by itself. Plotly's encoder is slow, so it gets only the rarest."""
    if hasattr(value, "to_plotly_json"):
        return value.to_plotly_json()
    return orjson.Fragment(to_json_plotly(value))


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _packed(text: bytes) -> bytes:
    content = len(text).to_bytes(4) + pa.compress(text, "lz4", asbytes=True)
    return _checksum(content) + content


def _unpacked(stored: bytes) -> bytes | None:
    """None if it is missing or damaged."""
    if len(stored) <= 8 or stored[:4] != _checksum(stored[4:]):
        return None
    return pa.decompress(stored[8:], int.from_bytes(stored[4:8]), "lz4", asbytes=True)


class PageCache:
    def __init__(self, server: Flask) -> None:
        config: dict[str, Any] = {"CACHE_DEFAULT_TIMEOUT": _DAY, "CACHE_KEY_PREFIX": "ghat-page:"}
        if url := redis_url():
            config |= {
                "CACHE_TYPE": f"{__name__}.Redis",
                "CACHE_REDIS_HOST": parse_address(url).client(),
            }
        else:
            config |= {"CACHE_TYPE": f"{Files.__module__}.Files"}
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

    def get_or_make(self, key: str, make: Callable[[], Any]) -> bytes:
        """The page as JSON."""
        if text := _unpacked(self._guarded(lambda: self._store.get(key)) or b""):
            return text
        text = orjson.dumps(make(), _plain, orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)
        self._guarded(lambda: self._store.set(key, _packed(text)))
        return text
