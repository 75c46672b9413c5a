"""How firm a sum over places is: whether a few make up most of it, and how far a count may vary."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from ghat_engine.model.parameters import Array
from ghat_engine.planning.summaries import INTERVAL

FEW = 5  # At most this many places, and at most one in this many.
_IN_A_GROUP = 8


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


def count_interval(chances: Array) -> Array:
    """Of the number of independent events that happen: exact, by convolution."""
    # Groups of events are worked out side by side, which takes far fewer steps.
    groups = np.append(chances, np.zeros(-len(chances) % _IN_A_GROUP)).reshape(_IN_A_GROUP, -1)
    each = np.zeros((1 + _IN_A_GROUP, groups.shape[1]))
    each[0] = 1
    for chance in groups:
        moving = each[:-1] * chance
        each[:-1] -= moving
        each[1:] += moving
    masses = reduce(np.convolve, each.T, np.ones(1))
    return np.searchsorted(np.cumsum(masses), INTERVAL)
