"""A forecast that needs no model: the trend in cases per person examined, carried on."""

import numpy as np

from ghat_engine.model.parameters import Array

_SLOPE_SD = 0.5  # A weak prior on the yearly change in the log, for series of two or three counts.
_DRAWS = 4000


def trend_forecast(
    years: Array, counts: Array, effort: Array, fitted: Array, rng: np.random.Generator
) -> Array:
    """Every year's counts as [year, draw], from a quasi-Poisson regression on the `fitted` ones.

    They include the error of the line, and the scatter about it. NaN if there is nothing to fit.
    """
    known = fitted & np.isfinite(counts) & (effort > 0)
    if not known.any():
        return np.full((len(years), 1), np.nan)
    terms = np.column_stack([np.ones(len(years)), years - years[known].mean()])
    x, offset, penalty = terms[known], effort[known], np.diag([0, _SLOPE_SD**-2])
    seen = counts[known] + 0.5 / known.sum()  # Half a case, so that a series of zeros has a level.
    line = np.array([np.log(seen.sum() / offset.sum()), 0.0])
    for _ in range(50):
        mean = offset * np.exp(x @ line)
        information = x.T @ (mean[:, np.newaxis] * x)
        step = np.linalg.solve(information + penalty, x.T @ (seen - mean) - penalty @ line)
        line += np.clip(step, -1, 1)
    spread = max(((seen - mean) ** 2 / mean).sum() / max(known.sum() - 2, 1), 1.001)
    lines = rng.multivariate_normal(line, np.linalg.inv(information / spread + penalty), _DRAWS)
    means = np.nan_to_num(effort)[:, np.newaxis] * np.exp(np.minimum(terms @ lines.T, 0))
    return rng.poisson(rng.gamma(means / (spread - 1), spread - 1))
