"""Reading a few columns of stored results, as arrays. Tables over many places need no more."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ghat_engine.model.parameters import Array
from ghat_engine.study.store.results import undamaged

Wanted = Mapping[str, Sequence[str] | None]  # Each table's columns, or None for all.
_SCHEMAS: dict[int, tuple[pq.ParquetSchema, dict[tuple[str, str], int]]] = {}  # By their size.
_Read = dict[tuple[Path, int], "Arrays | None"]  # By file, and the id of what is wanted.
_AHEAD: ContextVar[_Read | None] = ContextVar("ahead", default=None)
_MANY_FILES = 20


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


def _read(path: Path, wanted: Wanted) -> Arrays | None:
    if (data := undamaged(path)) is None:
        return None
    file = pq.ParquetReader()
    file.open(pa.BufferReader(data))
    found = [
        position
        for (table, name), position in _leaves(file).items()
        if table in wanted and name in (wanted[table] or (name,))
    ]
    row = file.read_all([0, *found], use_threads=False)
    first, *rest = (column.chunk(0) for column in row.columns)
    about, tables = json.loads(first[0].as_py()), {}
    for table, rows in zip(row.column_names[1:], (each.values for each in rest), strict=True):
        # Copies, since a view would keep a buffer many times its size.
        columns = (each.to_numpy(zero_copy_only=False, writable=True) for each in rows.flatten())
        tables[table] = dict(zip(rows.type.names, columns, strict=True))
    return Arrays(about, tables) if about["key"] == path.stem else None


@contextmanager
def reading_ahead(files: Iterable[tuple[Path, Wanted]]) -> Iterator[None]:
    """Read these on two cores, for `read_columns` to take. Arrow does most without Python's lock.

    Nothing else is done meanwhile, since that would only hand the lock to and fro.
    """
    files = list(files)

    def read(part: int) -> _Read:
        return {(path, id(wanted)): _read(path, wanted) for path, wanted in files[part::2]}

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(read, 1) if len(files) >= _MANY_FILES else None
        token = _AHEAD.set(read(0) | (other.result() if other else read(1)))
    try:
        yield
    finally:
        _AHEAD.reset(token)


def read_columns(path: Path, wanted: Wanted) -> Arrays | None:
    """As `read_result`, for some columns of each table. Those that the file lacks are left out."""
    return (_AHEAD.get() or {}).pop((path, id(wanted)), None) or _read(path, wanted)
