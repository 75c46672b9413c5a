"""What it would be worth to know something before choosing a strategy.

Choosing each run's best strategy after the fact would count foreseeing luck as knowledge. Here a
regression on what would be known picks the strategy, and it is fitted to other posterior draws than
those that it is judged on. So luck adds nothing on average, and whatever the regression misses
makes the value a little low.
"""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ghat_engine.model.parameters import Array

_FOLDS = 10
_PENALTIES = (1e-6, 1e-3, 1e-2, 1e-1, 1.0, 10.0)  # Per run, on standardised features.
TAIL = 0.2  # The share of a parameter's values that counts as low, or as high.


class Value(NamedTuple):
    mean: float
    error: float


def _ranks(values: pd.DataFrame) -> pd.DataFrame:
    """From 0 to 1, for the columns that vary."""
    return (values.loc[:, values.nunique() > 1].rank() - 0.5) / len(values)


def curved(values: pd.DataFrame) -> Array:
    """Features for a smooth function of these: normal scores, their products and their cubes."""
    scores = list(special.ndtri(_ranks(values).to_numpy()).T)
    products = [a * b for a, b in combinations_with_replacement(scores, 2)]
    return np.reshape([*scores, *products, *(each**3 for each in scores)], (-1, len(values))).T


def _held_out(features: Array, targets: Array, folds: Array) -> Array:
    """Each fold's targets as ridge regression on the other folds predicts them."""
    features = features[:, features.std(axis=0) > 1e-9 * np.abs(features).max(axis=0)]
    x = np.column_stack([np.ones(len(folds)), (features - features.mean(0)) / features.std(0)])
    members = [np.flatnonzero(folds == fold) for fold in np.unique(folds)]
    grams, sums = ([x[own].T @ each[own] for own in members] for each in (x, targets))
    gram, total, best = sum(grams), sum(sums), (np.inf, targets)
    for penalty in _PENALTIES:
        ridge, guesses = np.diag([1e-9] + [penalty * len(x)] * (x.shape[1] - 1)), targets.copy()
        for own, own_gram, own_sum in zip(members, grams, sums, strict=True):
            guesses[own] = x[own] @ np.linalg.solve(gram - own_gram + ridge, total - own_sum)
        best = min(best, (((guesses - targets) ** 2).sum(), guesses), key=lambda each: each[0])
    return best[1]


def value_of_knowing(benefit: Array, features: Array, draw: Array) -> Value:
    """From `benefit` as [run, strategy], and `features` as [run, feature].

    Runs of one `draw` are not independent, so they stay together in folds and in the error.
    """
    groups = np.unique(draw, return_inverse=True)[1]
    extra = benefit - benefit[:, [benefit.mean(axis=0).argmax()]]
    if not features.size or not groups.any():
        return Value(0.0, 0.0)
    chosen = _held_out(features, extra, groups % _FOLDS).argmax(axis=1)
    gains = extra[np.arange(len(extra)), chosen]
    error = np.linalg.norm(np.bincount(groups, gains - gains.mean())) / len(gains)
    return Value(max(float(gains.mean()), 0.0), float(error))


def hindsight_value(benefit: Array) -> float:
    """The usual estimate, which foresees each run's luck too. It is an upper bound."""
    return float(benefit.max(axis=1).mean() - benefit.mean(axis=0).max())


def others_mean(values: Array, draw: Array) -> Array:
    """For each run, the mean of the other runs of its draw, or else of all. As [row, run]."""
    others = np.bincount(draw)[draw] - 1
    sums = np.array([np.bincount(draw, row) for row in values])[:, draw] - values
    return np.where(others > 0, sums / np.maximum(others, 1), values.mean(axis=1, keepdims=True))


def swings(advantage: Array, groups: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """How far the mean advantage moves when each parameter is low, and when it is high."""
    found = []
    for group, values in groups.items():
        for name, column in values.loc[:, values.nunique() > 1].items():
            low, high = column.quantile([TAIL, 1 - TAIL])
            # A parameter that is mostly one value is high where it is above that.
            ends = column <= low, column > low if low == high else column >= high
            if all(end.any() for end in ends):
                found.append(
                    (group, name, *(advantage[end].mean() - advantage.mean() for end in ends))
                )
    return pd.DataFrame(found, columns=["group", "parameter", "when_low", "when_high"])
