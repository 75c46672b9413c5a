"""How firm a sum over places is: whether a few make up most of it, and how far a count may vary."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ghat_engine.economics.shared_uncertainty import conditional_chances
from ghat_engine.model.parameters import Array
from ghat_engine.planning.summaries import INTERVAL

FEW = 5  # At most this many places, and at most one in this many.


def dominant(name: str, places: Sequence[str], values: Array) -> dict[str, Any]:
    """The fewest places that make up over half of a sum, if they are few, and their share.

    Gains and losses both count by their size.
    """
    sizes = np.abs(values)
    order = np.argsort(-sizes, kind="stable")[: min(FEW, len(sizes) // FEW)]
    shares = np.cumsum(sizes[order]) / (sizes.sum() or 1)
    count = int(np.argmax(shares > 0.5)) + 1 if (shares > 0.5).any() else 0
    return {
        f"{name}_dominated_by": "; ".join(places[n] for n in order[:count]),
        f"{name}_dominant_share": shares[count - 1] if count else np.nan,
    }


def count_interval(chances: Array, correlations: Array | None = None) -> Array:
    """The 95% interval of the number of places in which an event happens, by convolution.

    Without `correlations`, the places are independent.
    """
    shared = np.zeros(len(chances)) if correlations is None else correlations
    given, weights = conditional_chances(chances, shared)
    masses = np.zeros((1 + len(chances), len(weights)))
    masses[0] = weights
    for count, chance in enumerate(given.T, 1):
        moving = masses[:count] * chance
        masses[:count] -= moving
        masses[1 : count + 1] += moving
    return np.searchsorted(np.cumsum(masses.sum(axis=1)), INTERVAL)
