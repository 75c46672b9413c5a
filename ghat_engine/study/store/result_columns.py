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
_Decoded = dict[tuple[Path, int], pa.Table]  # By file, and the id of what is wanted.
_AHEAD: ContextVar[_Decoded | None] = ContextVar("ahead", default=None)
_MANY_FILES = 20


@dataclass(frozen=True)
class Arrays:
    """Part of a result, with an array for each column."""

    about: dict[str, Any]
    tables: dict[str, dict[str, Array]]


def _leaves(file: pq.ParquetReader) -> dict[tuple[str, str], int]:
    """The position of each table's columns. Files of one kind mostly have the same."""
    schema = file.metadata.schema
    known = _SCHEMAS.get(len(schema))
    if known is None or not known[0].equals(schema):
        leaves = {(path[0], path[-1]): n for n, path in enumerate(file.column_paths)}
        known = _SCHEMAS[len(schema)] = schema, leaves
    return known[1]


def _decoded(data: bytes, wanted: Wanted) -> pa.Table:
    """Arrow does nearly all of this without Python's lock."""
    file = pq.ParquetReader()
    file.open(pa.BufferReader(data))
    found = [
        position
        for (table, name), position in _leaves(file).items()
        if table in wanted and name in (wanted[table] or (name,))
    ]
    return file.read_all([0, *found], use_threads=False)


@contextmanager
def reading_ahead(files: Iterable[tuple[Path, Wanted]]) -> Iterator[None]:
    """Decode these on two cores, for `read_columns` to take.

    Nothing else is done meanwhile, since that would only hand Python's lock to and fro.
    """
    whole = [(path, wanted, data) for path, wanted in files if (data := undamaged(path))]

    def decode(part: int) -> _Decoded:
        return {(path, id(x)): _decoded(data, x) for path, x, data in whole[part::2]}

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(decode, 1) if len(whole) >= _MANY_FILES else None
        found = decode(0) | (other.result() if other else decode(1))
    whole.clear()
    token = _AHEAD.set(found)
    try:
        yield
    finally:
        _AHEAD.reset(token)


def read_columns(path: Path, wanted: Wanted) -> Arrays | None:
    """As `read_result`, for some columns of each table. Those that the file lacks are left out."""
    if (row := (_AHEAD.get() or {}).pop((path, id(wanted)), None)) is None:
        if (data := undamaged(path)) is None:
            return None
        row = _decoded(data, wanted)
    first, *rest = (column.chunk(0) for column in row.columns)
    about, tables = json.loads(first[0].as_py()), {}
    for table, rows in zip(row.column_names[1:], (each.values for each in rest), strict=True):
        columns = (each.to_numpy(zero_copy_only=False) for each in rows.flatten())
        tables[table] = dict(zip(rows.type.names, columns, strict=True))
    return Arrays(about, tables) if about["key"] == path.stem else None
