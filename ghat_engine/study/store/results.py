"""Results on disk. Each is one Parquet file, named by a hash of everything that it depends on.

The file has one row. Its column `about` is JSON, and every other column holds a whole table.
"""

import json
import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ghat_engine.files import digest, read_stored
from ghat_engine.model.parameters import MODEL_VERSION
from ghat_engine.study.store.contents import FORMAT
from ghat_engine.study.store.folders import write_in_study
from ghat_engine.study.store.format_1 import format_1_key

KEY = re.compile(r"[a-z]+-[0-9a-f]+")
_LARGE = 500_000  # Cells, from which writing quickly matters more than the last few kilobytes.
_SEAL = b"ghat-crc32:"
# Of vector control, among the user's inputs. Earlier versions' projections did not depend on them.
LENGTHS = "control_lengths"
# The same for any input on which results have come to depend since format 2. It is always given,
# even if blank, so that no new result is listed where the earlier ones are.
NEWER = "since_format_2"
Stated = Mapping[str, Any]


def _without(part: str, stated: Stated) -> dict[str, Any]:
    return {
        name: _without(part, value) if isinstance(value, Mapping) else value
        for name, value in stated.items()
        if name != part
    }


@dataclass(frozen=True)
class Recipe:
    """A kind of result, and all of its inputs and settings as JSON can hold them."""

    kind: str
    inputs: Mapping[str, Any]
    # What is `stated`, or how to work that out. Reading a current result never needs it.
    given: Stated | Callable[[], Stated] | None = field(default=None, compare=False)
    # The keys of an earlier version's fits, where it would have to be made from those.
    earlier_fits: tuple[str, ...] = ()
    # Whether its runs set out from finer fits. None in a place that has never had any.
    refined: bool | None = None

    @cached_property
    def stated(self) -> Stated | None:
        """The user's part of the inputs, by which another version's result is found."""
        return self.given() if callable(self.given) else self.given

    @cached_property
    def key(self) -> str:
        """Of the result as this version makes it, from the data on."""
        return f"{self.kind}-{digest([MODEL_VERSION, self.inputs])}"

    @cached_property
    def saved_as(self) -> str:
        """One that rests on earlier fits has another key, so that it is never taken as current."""
        if not self.earlier_fits:
            return self.key
        return f"{self.kind}-{digest([self.key, self.earlier_fits])}"

    @cached_property
    def user_key(self) -> str | None:
        return None if self.stated is None else f"{self.kind}-{digest(self.stated)}"

    @cached_property
    def former_user_keys(self) -> list[str]:
        """Under which earlier versions listed the result. Nothing more is listed there."""
        before = _without(NEWER, self.stated or {})
        keys = (f"{self.kind}-{digest(each)}" for each in (before, _without(LENGTHS, before)))
        return [key for key in dict.fromkeys(keys) if self.stated and key != self.user_key]

    @cached_property
    def format_1_key(self) -> str | None:
        return (
            None if self.stated is None else format_1_key(self.kind, _without(NEWER, self.stated))
        )

    def leading_to(
        self,
        kind: str,
        inputs: Mapping[str, Any],
        more: Callable[[], Stated] = dict,
        **stated: object,
    ) -> "Recipe":
        """Of something that is made from this result, and from these further inputs of the user."""

        def given() -> Stated:
            return {**(self.stated or {}), **more(), **stated}

        return type(self)(kind, inputs, given, self.earlier_fits, self.refined)


@dataclass(frozen=True)
class Result:
    about: dict[str, Any]
    tables: dict[str, pd.DataFrame]


def _nested(table: pd.DataFrame) -> pa.Array:
    # Column by column, since converting a whole table starts threads and describes it in JSON.
    arrays = [pa.array(each, from_pandas=True) for _, each in table.items()]
    whole = pa.Table.from_arrays(arrays, list(map(str, table.columns)))
    rows = whole.to_struct_array().combine_chunks()
    return pa.ListArray.from_arrays([0, len(rows)], rows)


def encode(recipe: Recipe, result: Result) -> bytes:
    about = {"format": FORMAT, "model_version": MODEL_VERSION, "key": recipe.saved_as}
    about |= {"inputs": recipe.inputs, "refined": bool(recipe.refined), **result.about}
    columns = {name: _nested(table) for name, table in result.tables.items()}
    numbers = [
        f"{name}.list.element.{column}"
        for name, table in result.tables.items()
        for column, kind in table.dtypes.items()
        if kind.kind == "f"
    ]
    large = sum(table.size for table in result.tables.values()) > _LARGE
    row, sink = pa.table({"about": [json.dumps(about)], **columns}), pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        row.schema,
        compression="zstd",
        compression_level=1 if large else 9,
        use_dictionary=large,
        use_byte_stream_split=not large and numbers,
        write_statistics=False,
        store_schema=False,
    ) as writer:
        writer.write_table(row)
        writer.add_key_value_metadata({"checksum": _SEAL + b"0" * 8})
    return _sealed(sink.getvalue().to_pybytes())


def _sealed(data: bytes) -> bytes:
    """With a checksum of all its other bytes. Parquet's own leave the footer unguarded."""
    before, seal, after = data.rpartition(_SEAL)
    return b"%b%b%08x%b" % (before, seal, zlib.crc32(after[8:], zlib.crc32(before)), after[8:])


def write_result(folder: Path, recipe: Recipe, result: Result) -> None:
    write_in_study(folder / f"{recipe.saved_as}.parquet", encode(recipe, result))


def is_superseded(stored: Result | None, recipe: Recipe) -> bool:
    """Whether this version made it from the place's other fits: finer ones, or the first."""
    about = stored.about if stored else {}
    return (about.get("model_version"), about.get("refined")) == (MODEL_VERSION, not recipe.refined)


def undamaged(path: Path) -> bytes | None:
    """The file's bytes, unless it is missing or fails its checksum."""
    try:
        data = read_stored(path)
    except FileNotFoundError:
        return None
    return data if data == _sealed(data) else None


def read_result(path: Path, tables: Sequence[str] | None = None) -> Result | None:
    """The named tables, or all. None if the file is missing or damaged: it is made again."""
    if (data := undamaged(path)) is None:
        return None
    file = pq.ParquetFile(pa.BufferReader(data))
    names = file.schema_arrow.names[1:] if tables is None else tables
    row = file.read(["about", *names], use_threads=False)
    about = json.loads(row["about"][0].as_py())
    found = {
        name: pa.Table.from_struct_array(row[name][0].values).to_pandas(use_threads=False)
        for name in names
        if name in row.column_names
    }
    return Result(about, found) if about["key"] == path.stem else None
