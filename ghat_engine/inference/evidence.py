"""The evidence for a model, by defensive importance sampling (Antillon et al., A.7)."""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.mixture import Mixture, fit_mixture, log_densities, sample_mixture
from ghat_engine.inference.sampler import Density
from ghat_engine.model.parameters import Array

_FROM_PRIOR = 0.05  # The defence: it bounds every weight, wherever the fitted mixture is thin.
_BATCH, _MOST_BATCHES = 5000, 20
_ERROR_SOUGHT = 0.02
_FITTED_POINTS, _EFFECTIVE_POINTS = 4096, 1500


class Evidence(NamedTuple):
    log_value: float
    error: float  # The Monte Carlo standard error of `log_value`.


def defensive_sample(mixture: Mixture, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Points from the mixture and the prior, and the log of the prior over that proposal."""
    size, defended = mixture.means.shape[1], round(_FROM_PRIOR * count)
    prior_points = rng.standard_normal((defended, size))
    points = np.vstack([prior_points, sample_mixture(mixture, count - defended, rng)])
    prior = -((points**2).sum(axis=1) + size * math.log(2 * math.pi)) / 2
    fitted = math.log1p(-defended / count) + log_densities(mixture, points)
    return points, prior - np.logaddexp(math.log(defended / count) + prior, fitted)


def estimate_evidence(density: Density, scores: Array, rng: np.random.Generator) -> Evidence:
    """`scores` are posterior draws in random order, to which the proposal is fitted."""
    mixture = fit_mixture(scores[:_FITTED_POINTS], _EFFECTIVE_POINTS, rng, density.floor)
    log_weights = np.empty(0)
    for _ in range(_MOST_BATCHES):
        points, ratio = defensive_sample(mixture, _BATCH, rng)
        log_weights = np.append(log_weights, density.log_likelihood(points) + ratio)
        top = log_weights.max()
        weights = np.exp(log_weights - top)
        error = weights.std() / weights.mean() / math.sqrt(len(weights))
        if error <= _ERROR_SOUGHT:
            break
    return Evidence(float(top + np.log(weights.mean())), float(error))
