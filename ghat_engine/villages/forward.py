"""Carrying a village's distribution forward in time, by uniformisation.

With Λ the fastest rate of leaving any state, exp(G·t) is a Poisson(Λ·t) mixture of the powers of
I + G/Λ. That matrix has five diagonals and no negative entry, so nothing cancels, and whatever
probability goes missing is exactly what passed the truncation.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np

from ghat_engine.model.parameters import Array
from ghat_engine.villages.chain import Chain

_POISSON_TAIL = 1e-15
_TINY = 1e-150  # Smaller probabilities are dropped, before they become slow subnormal numbers.


def _kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """These call nothing in another file, so numba's own cache sees every edit."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # No folder is writable, so every process compiles for itself.
        compiled.enable_caching()
    return compiled


@_kernel
def _uniformised(p: Array, up_low: Array, up_high: Array, removal: float, days: float) -> Array:
    """exp(G·days)·p, on the states that the rates of infection cover."""
    rows, columns = up_low.shape
    fastest = 1e-12
    for i in range(rows):
        for j in range(columns):
            fastest = max(fastest, up_low[i, j] + up_high[i, j] + removal * (i + j))

    # A border of empty states lets one loop with no branches cover every row.
    width = columns + 1
    size = rows * width
    stay, from_fewer_low, from_fewer_high, from_more_low, from_more_high = (
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
    )
    power, following = np.zeros(size + 2 * width), np.zeros(size + 2 * width)
    for i in range(rows):
        for j in range(columns):
            k = i * width + j
            stay[k] = 1 - (up_low[i, j] + up_high[i, j] + removal * (i + j)) / fastest
            from_fewer_low[k] = up_low[i - 1, j] / fastest if i else 0.0
            from_fewer_high[k] = up_high[i, j - 1] / fastest if j else 0.0
            from_more_low[k] = removal * (i + 1) / fastest
            from_more_high[k] = removal * (j + 1) / fastest
            if i < p.shape[0] and j < p.shape[1]:
                power[width + k] = p[i, j]

    mixture, mean, jumps, weights = np.zeros(size), fastest * days, 0, 0.0
    while True:
        weight = math.exp(jumps * math.log(mean) - mean - math.lgamma(jumps + 1))
        if jumps > mean and weight < _POISSON_TAIL:
            break
        here, new = power[width:], following[width:]
        fewer_high, more_high, more_low = power[width - 1 :], power[width + 1 :], power[2 * width :]
        for k in range(size):
            chance = (
                stay[k] * here[k]
                + from_fewer_low[k] * power[k]
                + from_fewer_high[k] * fewer_high[k]
                + from_more_low[k] * more_low[k]
                + from_more_high[k] * more_high[k]
            )
            new[k] = chance if chance > _TINY else 0.0
        if weight > _POISSON_TAIL:
            weights += weight
            for k in range(size):
                mixture[k] += weight * here[k]
        power, following, jumps = following, power, jumps + 1

    out = np.empty((rows, columns))
    for i in range(rows):
        for j in range(columns):
            out[i, j] = mixture[i * width + j] / weights
    return out


@_kernel
def _needed(masses: Array, allowance: float) -> int:
    """How many entries to keep, so that the rest add up to no more than the allowance."""
    kept = len(masses)
    while kept > 1 and masses[kept - 1] <= allowance:
        kept -= 1
        allowance -= masses[kept]
    return kept


def trimmed(p: Array, allowance: float) -> Array:
    """Without the highest states, which together have no more than this probability."""
    rows, columns = _needed(p.sum(axis=1), allowance / 2), _needed(p.sum(axis=0), allowance / 2)
    return np.ascontiguousarray(p[:rows, :columns])


def advance(
    chain: Chain, p: Array, psi: float, importation: float, days: float, allowance: float
) -> Array:
    """The distribution after some days at these rates, having lost no more than the allowance.

    The truncation follows it: up when a step would lose too much, and down as infection falls.
    """
    margins, before = [3 + math.isqrt(each) for each in p.shape], p.sum()
    while True:
        shape = chain.within_limits(p.shape[0] + margins[0], p.shape[1] + margins[1])
        up_low, up_high = chain.infections(shape, importation)
        after = _uniformised(p, up_low, up_high, chain.removal_rate(psi), days)
        whole = shape == (chain.groups[0] + 1, chain.groups[1] + 1)
        if whole or before - after.sum() <= allowance / 2:
            return trimmed(after, allowance / 2)
        margins = [2 * each for each in margins]
