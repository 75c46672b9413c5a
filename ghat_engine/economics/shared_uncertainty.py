"""The part of their uncertainty that places share, by a Gaussian copula with one factor.

Each place's fortune is √ρ times a normal variable that all share, plus √(1 − ρ) times its own.
That changes only how places add up, and never the distribution of one of them. Where a function
takes `correlations`, it has each place's ρ, which is 0 for a place that stands alone.
"""

import math
from statistics import NormalDist

import numpy as np

from ghat_engine.economics.parameters import stream
from ghat_engine.model.parameters import Array

# Between real health zones, of their departures from their own trends (docs/uncertainty.md).
ZONE_CORRELATION = 0.25

_FACTORS = np.linspace(-5, 5, 51)  # The values of the shared variable that are integrated over.
_WEIGHTS = np.exp(-(_FACTORS**2) / 2) / np.exp(-(_FACTORS**2) / 2).sum()
_NEARLY = 1e-15  # A chance is kept this far from 0 and 1, where its normal score is infinite.


def correlation_under(method: str) -> float:
    """The published method keeps the independent sums of Antillon et al."""
    return ZONE_CORRELATION if method == "stochastic" else 0.0


def shared_order(burden: Array, correlation: float, seed: int, place: str) -> Array:
    """An order of a place's runs in which the heavy ones tend to meet those of other places."""
    count, own = len(burden), stream(seed, f"fortune of {place}")
    shared = stream(seed, "shared fortune").standard_normal(count)
    fortune = correlation**0.5 * shared + (1 - correlation) ** 0.5 * own.standard_normal(count)
    lightest_first = np.lexsort((own.random(count), burden))
    return lightest_first[np.argsort(np.argsort(fortune))]


def conditional_chances(chances: Array, correlations: Array) -> tuple[Array, Array]:
    """Given the shared variable, events in different places are independent.

    This returns their chances at each of its values, as [value, place], and the values' weights.
    """
    if np.count_nonzero(correlations) < 2:
        return chances[np.newaxis], np.ones(1)
    scores = np.array([*map(NormalDist().inv_cdf, np.clip(chances, _NEARLY, 1 - _NEARLY))])
    moved = (np.outer(_FACTORS, correlations**0.5) - scores) / np.sqrt(2 * (1 - correlations))
    given = np.fromiter(map(math.erfc, moved.ravel().tolist()), float).reshape(moved.shape) / 2
    return np.where((chances > 0) & (chances < 1), given, chances), _WEIGHTS


def chance_of_all(chances: Array, correlations: Array) -> Array:
    """The chance that an event happens in every place. The first axis of `chances` is places."""
    if np.count_nonzero(correlations) < 2:
        return chances.prod(axis=0)

    def together(own: Array) -> float:
        given, weights = conditional_chances(own.astype(float), correlations)
        return min(float((weights * given.prod(axis=1)).sum()), own.min())

    return np.apply_along_axis(together, 0, chances).astype(chances.dtype)[()]


def variance_of_sum(deviations: Array, correlations: Array) -> Array:
    """From each place's standard deviation. The first axis of `deviations` is places."""
    own = (np.square(deviations.T) * (1 - correlations)).T.sum(axis=0)
    return own + np.square((deviations.T * correlations**0.5).T.sum(axis=0))
