"""Approximate Bayesian computation: the prior, cut to the points whose distance is tolerable.

Points are scores, whose prior is standard normal times the problem's own weight.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.diagnostics import Diagnostics, diagnose
from ghat_engine.model.parameters import Array

_CANDIDATES = 40  # Prior draws for each particle, before they are weighted.
_LEAST_GAIN = 0.02  # Halving the particles must lower the tolerance by this share, to go on.
_MOST_STAGES = 80
_CHAINS, _THINNING, _ROUND = 32, 10, 250


class Problem(NamedTuple):
    size: int
    log_weight: Callable[[Array], Array]  # Cheap. −inf outside the prior.
    distance: Callable[[Array], Array]  # Needs a simulation.
    # The distance of predicting no cases. Relative errors crowd below it, so a small gain there
    # is progress.
    plateau: float = np.inf


class Cloud(NamedTuple):
    points: Array
    log_priors: Array
    distances: Array

    def take(self, rows: Array) -> "Cloud":
        return Cloud(*(part[rows] for part in self))


class _Proposer:
    """Half of its proposals are differences between reference points, and half fresh draws."""

    def __init__(self, reference: Array) -> None:
        self._reference, self._mean = reference, reference.mean(axis=0)
        covariance = 1.3 * np.cov(reference.T) + 1e-8 * np.eye(reference.shape[1])
        self._root = np.linalg.cholesky(covariance)
        self._inverse = np.linalg.inv(self._root)

    def __call__(self, points: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """The proposals, and the log of each one's Hastings ratio."""
        count, noise = len(points), rng.standard_normal(points.shape)
        first, second = self._reference[rng.integers(len(self._reference), size=(2, count))]
        steps = 10 ** rng.uniform(-1, 0, (count, 1)) * (first - second) + 1e-3 * noise
        fresh = rng.random(count) < 0.5
        proposals = np.where(fresh[:, None], self._mean + noise @ self._root.T, points + steps)
        back = (points - self._mean) @ self._inverse.T
        return proposals, fresh * (noise**2 - back**2).sum(axis=1) / 2


def _log_priors(problem: Problem, points: Array) -> Array:
    return problem.log_weight(points) - (points**2).sum(axis=1) / 2


def _move(
    problem: Problem, cloud: Cloud, tolerance: float, propose: _Proposer, rng: np.random.Generator
) -> None:
    """One Metropolis-Hastings step, in place. What the prior refuses is never simulated."""
    points, hastings = propose(cloud.points, rng)
    priors = _log_priors(problem, points)
    gains = priors - cloud.log_priors + hastings
    tried = np.flatnonzero(-rng.standard_exponential(len(points)) < gains)
    if len(tried):
        distances = problem.distance(points[tried])
        near = distances <= tolerance
        moved = tried[near]
        cloud.points[moved], cloud.log_priors[moved] = points[moved], priors[moved]
        cloud.distances[moved] = distances[near]


def _from_prior(problem: Problem, particles: int, rng: np.random.Generator) -> Cloud:
    points = rng.standard_normal((_CANDIDATES * particles, problem.size))
    weights = np.exp(problem.log_weight(points))
    if weights.any():
        points = points[rng.choice(len(points), particles, p=weights / weights.sum())]
        cloud = Cloud(points, _log_priors(problem, points), problem.distance(points))
        if np.isfinite(cloud.distances).mean() > 0.5:
            return cloud._replace(distances=np.nan_to_num(cloud.distances, nan=np.inf))
    raise InputError(Message("The priors give almost no parameters that the model can run."))


def narrow(
    problem: Problem,
    wanted: float,
    particles: int,
    moves: int,
    rng: np.random.Generator,
    checkpoint: Callable[[], None],
) -> tuple[Cloud, float]:
    """Sequential ABC: drop the worse half, move the rest, and repeat down to `wanted`.

    Returns the particles and their tolerance, which exceeds `wanted` only if none ever met it.
    """
    cloud, tolerance = _from_prior(problem, particles, rng), np.inf
    for stage in range(_MOST_STAGES + 1):
        checkpoint()
        lower = max(float(np.median(cloud.distances)), wanted)
        least_gain = _LEAST_GAIN * min(lower, abs(problem.plateau - lower))
        if tolerance - lower <= least_gain or stage == _MOST_STAGES:
            if cloud.distances.min() > wanted:
                break
            lower = wanted
        tolerance, near = lower, np.flatnonzero(cloud.distances <= lower)
        # A few survivors cannot show the shape of the posterior, so their parents do.
        propose = _Proposer(cloud.points[near] if 4 * len(near) > particles else cloud.points)
        cloud = cloud.take(np.resize(rng.permutation(near), particles))
        for _ in range(moves * (3 if tolerance == wanted else 1)):
            _move(problem, cloud, tolerance, propose, rng)
        if tolerance == wanted:
            break
    return cloud, tolerance


def run_chains(
    problem: Problem,
    cloud: Cloud,
    tolerance: float,
    most_proposals: int,
    rng: np.random.Generator,
    checkpoint: Callable[[], None],
) -> tuple[Array, Diagnostics]:
    """ABC-MCMC at one tolerance, from some of the particles, until converged or out of effort."""
    chains = cloud.take(rng.choice(len(cloud.points), _CHAINS, replace=False))
    length = min(_ROUND, most_proposals // (_CHAINS * _THINNING))
    trace: list[Array] = []
    points = cloud.points
    while True:
        propose = _Proposer(points)
        for _ in range(length):
            checkpoint()
            for _ in range(_THINNING):
                _move(problem, chains, tolerance, propose, rng)
            trace.append(chains.points.copy())
        points, diagnostics = np.concatenate(trace), diagnose(np.array(trace))
        if diagnostics.converged or len(points) * _THINNING >= most_proposals:
            return points, diagnostics
