"""Model I's calibration: find maxima of the likelihood, then sample around them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ghat_engine.errors import InputError, Message
from ghat_engine.model.parameters import Array

# From [point, dimension] to [residual, point]. Half their sum of squares is −log-likelihood.
Residuals = Callable[[Array], Array]

ACCEPTANCE = 0.2
_MARGIN = 10.0  # A maximum whose log-likelihood is further below the best is left out.
_RIDGE = 0.1  # Keeps a parameter that the data do not fix from drifting to its prior's end.
_NUDGE = 1e-5
_TRIALS = 100
_MOST_BATCHES = 50


class Optimum(NamedTuple):
    point: Array
    cost: float
    root: Array  # Of the covariance that its curvature suggests.


class Sampled(NamedTuple):
    points: Array
    optima: int
    acceptance: float


def _costs(residuals: Residuals, points: Array) -> Array:
    return np.nan_to_num((residuals(points) ** 2).sum(axis=0) / 2, nan=np.inf)


def _climb(residuals: Residuals, start: Array, iterations: int) -> Optimum:
    def ridged(points: Array) -> Array:
        return np.concatenate([residuals(points), _RIDGE * points.T])

    def slopes(point: Array) -> Array:
        found = ridged(np.vstack([point, point + _NUDGE * np.eye(len(point))]))
        return np.nan_to_num((found[:, 1:] - found[:, :1]) / _NUDGE, posinf=0, neginf=0)

    best = least_squares(
        lambda point: ridged(point[np.newaxis])[:, 0], start, slopes, max_nfev=iterations, ftol=1e-6
    )
    curvatures, directions = np.linalg.eigh(best.jac.T @ best.jac)
    root = directions / np.sqrt(np.maximum(curvatures, 0) + 1)  # The 1 stands for the prior.
    return Optimum(best.x, float(_costs(residuals, best.x[np.newaxis])[0]), root)


def _around(
    residuals: Residuals, optimum: Optimum, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """`count` accepted points, and whether each proposal was accepted."""

    def propose(noise: Array, scale: float) -> tuple[Array, Array]:
        points = optimum.point + scale * noise @ optimum.root.T
        return points, np.exp(np.minimum(optimum.cost - _costs(residuals, points), 0))

    trials, least, most = rng.standard_normal((_TRIALS, len(optimum.point))), 1e-5, 10.0
    for _ in range(9):
        scale = np.sqrt(least * most)
        wider = propose(trials, scale)[1].mean() > ACCEPTANCE
        least, most = (scale, most) if wider else (least, scale)
    kept, verdicts = [], []
    for _ in range(_MOST_BATCHES):
        points, chances = propose(rng.standard_normal((2 * count, len(optimum.point))), scale)
        verdicts.append(rng.random(len(points)) < chances)
        kept += list(points[verdicts[-1]])
        if len(kept) >= count:
            break
    return np.array(kept[:count] or [optimum.point]), np.concatenate(verdicts)


def sample_around_optima(
    residuals: Residuals,
    starts: Array,
    iterations: int,
    draws: int,
    rng: np.random.Generator,
    checkpoint: Callable[[], None],
) -> Sampled:
    """Normal proposals, each accepted with the ratio of its likelihood to its maximum's."""
    optima = []
    for start in starts[np.isfinite(_costs(residuals, starts))]:
        checkpoint()
        optima.append(_climb(residuals, start, iterations))
    if not optima:
        raise InputError(Message("The priors give almost no parameters that the model can run."))
    best = min(each.cost for each in optima)
    good = [each for each in optima if each.cost <= best + _MARGIN]
    parts = []
    for optimum in good:
        checkpoint()
        parts.append(_around(residuals, optimum, -(-draws // len(good)), rng))
    points, verdicts = map(np.concatenate, zip(*parts, strict=True))
    return Sampled(rng.permutation(points)[:draws], len(good), float(verdicts.mean()))
