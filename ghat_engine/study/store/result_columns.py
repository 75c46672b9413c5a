"""Reading a few columns of stored results, as arrays. Tables over many places need no more."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa
import pyarrow.parquet as pq

from ghat_engine.model.parameters import Array
from ghat_engine.study.store.results import undamaged

T = TypeVar("T")
Wanted = Mapping[str, Sequence[str] | None]  # Each table's columns, or None for all.
_SCHEMAS: dict[int, tuple[pq.ParquetSchema, dict[tuple[str, str], int]]] = {}  # By their size.
_Read = dict[tuple[Path, int], "Arrays | None"]  # By file, and the id of what is wanted.
_AHEAD: ContextVar[_Read | None] = ContextVar("ahead", default=None)
_BATCH, _HELD_AT_ONCE = 16, 128  # Files.


@dataclass(frozen=True)
class Arrays:
    """Part of a result, with an array for each column."""

    about: dict[str, Any]
    tables: dict[str, dict[str, Array]]


def _leaves(file: pq.ParquetReader) -> dict[tuple[str, str], int]:
    """The position of each table's columns. Files of one kind mostly have the same."""
    schema = pq.ParquetSchema(file.metadata)  # `metadata.schema` makes a cycle that keeps the file.
    known = _SCHEMAS.get(len(schema))
    if known is None or not known[0].equals(schema):
        leaves = {(path[0], path[-1]): n for n, path in enumerate(file.column_paths)}
        known = _SCHEMAS[len(schema)] = schema, leaves
    return known[1]


def _opened(data: bytes) -> pq.ParquetReader:
    file = pq.ParquetReader()
    file.open(pa.BufferReader(data), pre_buffer=False)
    return file


def _row(file: pq.ParquetReader, wanted: Wanted) -> pa.Table:
    found = [
        position
        for (table, name), position in _leaves(file).items()
        if table in wanted and name in (wanted[table] or (name,))
    ]
    return file.read_all([0, *found], use_threads=False)


def _arrays(row: pa.Table, key: str) -> Arrays | None:
    first, *rest = (column.chunk(0) for column in row.columns)
    about, tables = json.loads(first[0].as_py()), {}
    for table, rows in zip(row.column_names[1:], (each.values for each in rest), strict=True):
        # Copies, since a view would keep a buffer many times its size.
        columns = (each.to_numpy(zero_copy_only=False, writable=True) for each in rows.flatten())
        tables[table] = dict(zip(rows.type.names, columns, strict=True))
    return Arrays(about, tables) if about["key"] == key else None


def _rows(batch: Sequence[tuple[bytes, Wanted]]) -> list[pa.Table]:
    """Each step for all the files before the next, so that its code stays in the processor."""
    files = [(_opened(data), wanted) for data, wanted in batch]
    return [_row(file, wanted) for file, wanted in files]


def _read(files: Sequence[tuple[Path, Wanted]]) -> _Read:
    """Arrow decodes without Python's lock, so many files are decoded on two cores.

    Nothing else is done meanwhile, since that would only hand the lock to and fro.
    """
    stored = {(x, id(wanted)): (data, wanted) for x, wanted in files if (data := undamaged(x))}
    batches = _in_parts([*stored.values()], _BATCH)
    with ThreadPoolExecutor(2) as pool:  # It starts no thread unless it is used.
        rows = [*chain(*(pool.map if len(batches) > 1 else map)(_rows, batches))]
    return {key: _arrays(row, key[0].stem) for key, row in zip(stored, rows, strict=True)}


def _in_parts(items: list[T], size: int) -> list[list[T]]:
    return [items[n : n + size] for n in range(0, len(items), size)]


@contextmanager
def reading_ahead(files: Iterable[tuple[Path, Wanted]]) -> Iterator[None]:
    """Read these together, for `read_columns` to take."""
    parts = _in_parts(list(files), _HELD_AT_ONCE)
    token = _AHEAD.set({key: found for part in parts for key, found in _read(part).items()})
    try:
        yield
    finally:
        _AHEAD.reset(token)


def read_columns(path: Path, wanted: Wanted) -> Arrays | None:
    """As `read_result`, for some columns of each table. Those that the file lacks are left out."""
    key = path, id(wanted)
    return (_AHEAD.get() or {}).pop(key, None) or _read([(path, wanted)]).get(key)
