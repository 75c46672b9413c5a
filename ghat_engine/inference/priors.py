"""Priors as maps from standard normal scores to parameter values.

The sampler works on the scores. There every prior is the same standard normal, whatever its
family or bounds, and no Jacobian is needed.
"""

import math
import warnings
from functools import lru_cache

import numpy as np
from scipy import special

from ghat_engine.inputs.distributions import Distribution
from ghat_engine.model.jit import inlined
from ghat_engine.model.parameters import Array

# Data can pull a parameter far into its prior's tail, so the tables reach a long way.
WIDEST_SCORE = 24.0
_PER_UNIT = 128
SCORES = np.linspace(-WIDEST_SCORE, WIDEST_SCORE, int(2 * WIDEST_SCORE * _PER_UNIT) + 1)

# SciPy may give up far out, where the edge is near enough. A local filter is not safe in threads.
warnings.filterwarnings("ignore", "Error in function boost::math", RuntimeWarning)


@lru_cache(maxsize=256)
def quantile_table(prior: Distribution, most: float) -> Array:
    """The prior's value at each of `SCORES`, with the prior cut short at `most`."""
    frozen = prior.frozen()
    beyond = frozen.sf(most)
    tail = special.ndtr(-np.abs(SCORES)) * (1 - beyond)
    below = SCORES < 0
    with np.errstate(all="ignore"):
        values = np.concatenate([frozen.ppf(tail[below]), frozen.isf(beyond + tail[~below])])
    found = np.isfinite(values)
    values = np.interp(SCORES, SCORES[found], values[found])
    return np.clip(values, np.nextafter(prior.support[0], most) + 1e-30, most)


def negatives_table(mean: float) -> Array:
    """The same for imputed negative tests. Rounding these down gives a geometric distribution."""
    return -special.log_ndtr(-SCORES) / math.log1p(1 / mean)


@inlined
def value_at(tables: Array, row: int, score: float) -> float:
    position = (min(max(score, -WIDEST_SCORE), WIDEST_SCORE) + WIDEST_SCORE) * _PER_UNIT
    index = min(int(position), tables.shape[1] - 2)
    left = tables[row, index]
    return left + (position - index) * (tables[row, index + 1] - left)


@inlined
def score_of(tables: Array, row: int, value: float) -> float:
    """The inverse of `value_at`, within the table."""
    index, span = 0, tables.shape[1] - 1
    while span > 1:
        half = span >> 1
        index, span = index + half * (tables[row, index + half] < value), span - half
    left, right = tables[row, index], tables[row, index + 1]
    part = min(max((value - left) / max(right - left, 1e-300), 0.0), 1.0)
    return (index + part) / _PER_UNIT - WIDEST_SCORE
