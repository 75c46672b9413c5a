"""A table as a plain array for each column. On a few hundred rows, pandas is mostly overhead."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ghat_engine.model.parameters import Array

Columns = dict[str, Any]
Rows: TypeAlias = pd.DataFrame | Columns  # Read a column of either with `np.asarray`.


def as_frame(rows: Rows) -> pd.DataFrame:
    return pd.DataFrame(rows) if isinstance(rows, dict) else rows


def taken(columns: Columns, rows: Array) -> Columns:
    """By position, or by a mask."""
    rows = np.flatnonzero(rows) if rows.dtype == bool else rows
    return {name: values[rows] for name, values in columns.items()}


def joined(parts: Sequence[Columns]) -> Columns:
    return {name: _end_to_end([each[name] for each in parts]) for name in parts[0]}


def _end_to_end(parts: list[Any]) -> Any:
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)
    return pd.concat(map(pd.Series, parts)).array


def objects(values: Sequence[Any] | Array) -> Array:
    """A column of texts, or of whole arrays."""
    return np.fromiter(values, object, len(values))
