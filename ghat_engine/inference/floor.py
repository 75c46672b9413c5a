"""The bound on gamma_pre, as a change of coordinates that takes it to minus infinity.

Posteriors pile up against the bound, and a smooth proposal fits such an edge badly. In the new
coordinate there is no edge, and no proposal is wasted beyond it.
"""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.priors import score_of, value_at
from ghat_engine.model.jit import helper, inlined
from ghat_engine.model.parameters import Array

_WIDTH = 0.5  # In scores. Far above this, the coordinate is the score itself.
_NEAREST = 1e-12  # A point may have been rounded onto the floor.


class Floor(NamedTuple):
    """One parameter is at least (1 − a second) times a third."""

    scores: Array  # The position of each of the three, or none if there is no floor.
    tables: Array  # Theirs, from `priors`. That of a fixed one is constant.


NO_FLOOR = Floor(np.zeros(0, np.int64), np.zeros((0, 0)))


@inlined
def _lowest(floor: Floor, x: Array, n: int) -> float:
    share = value_at(floor.tables, 1, x[floor.scores[1], n])
    rate = value_at(floor.tables, 2, x[floor.scores[2], n])
    return score_of(floor.tables, 0, (1 - share) * rate)


@helper
def open_up(floor: Floor, x: Array, log_slopes: Array) -> None:
    """Change `x`, as [dimension, point], in place. Below the floor, the slope is 0."""
    for n in range(x.shape[1] if len(floor.scores) else 0):
        own = floor.scores[0]
        height = (x[own, n] - _lowest(floor, x, n)) / _WIDTH
        log_slope = -math.log(-math.expm1(-max(height, _NEAREST)))
        x[own, n] -= _WIDTH * log_slope
        log_slopes[n] = log_slope if height > -_NEAREST else -math.inf


@helper
def close_up(floor: Floor, x: Array, log_slopes: Array) -> None:
    """The inverse of `open_up`, with the same slopes."""
    for n in range(x.shape[1] if len(floor.scores) else 0):
        own = floor.scores[0]
        depth = (_lowest(floor, x, n) - x[own, n]) / _WIDTH
        log_slopes[n] = max(depth, 0.0) + math.log1p(math.exp(-abs(depth)))
        x[own, n] += _WIDTH * log_slopes[n]
