"""Adaptive MCMC that runs until it has converged.

A cloud of points is tempered from the prior to the posterior, which finds the posterior's modes
without a starting guess. Chains then set out from the cloud and run in ever longer rounds. The
proposal is refitted only between rounds, so adaptation dies away.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import brentq

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.diagnostics import LEAST_ESS, Diagnostics, diagnose
from ghat_engine.inference.floor import Floor
from ghat_engine.inference.mixture import Mixture, fit_mixture
from ghat_engine.inference.moves import JUMP, STEP, Chains, Moves, Tuning
from ghat_engine.model.parameters import Array

CHAINS = 16
MOST_EVALUATIONS = 4_000_000
_CLOUD = 512
_DRAWS_PER_ROUND = 256  # From each chain. Rounds grow longer by thinning more.
_FITTED_POINTS = 4096


class Density(Protocol):
    """A likelihood over scores whose prior is standard normal."""

    size: int
    floor: Floor  # Below which the likelihood is 0.

    def log_likelihood(self, scores: Array) -> Array: ...

    def move(
        self, chains: Chains, tuning: Tuning, draws: int, thinning: int, rng: np.random.Generator
    ) -> Moves: ...

    def values(self, scores: Array) -> Array:
        """The quantities that must converge, as [point, quantity]."""


class Sample(NamedTuple):
    scores: Array  # [draw, dimension], from all chains
    diagnostics: Diagnostics
    mixture: Mixture  # The last proposal, which resembles the posterior.
    evaluations: int


def _retuned(tuning: Tuning, moves: Moves, mixture: Mixture, power: float = 1.0) -> Tuning:
    rates = (moves.accepted + 0.5) / (moves.tried + 1)
    step_size = np.clip(tuning.step_size * np.exp(2 * (rates[STEP] - 0.3)), 0.01, 0.9)
    return Tuning(mixture, power, float(np.clip(2 * rates[JUMP], 0.1, 0.7)), float(step_size))


def _next_power(log_likelihoods: Array, power: float) -> tuple[float, Array]:
    """The highest power at which reweighting keeps half of the cloud, and the weights."""
    possible = np.isfinite(log_likelihoods)
    relative = log_likelihoods[possible] - log_likelihoods[possible].max()

    def surplus(rise: float) -> float:
        weights = np.exp(rise * relative)
        return weights.sum() ** 2 / (weights**2).sum() - len(relative) / 2

    done = surplus(1 - power) >= 0
    rise = 1 - power if done else brentq(surplus, 0, 1 - power, xtol=1e-14, rtol=1e-3)
    weights = np.zeros(len(possible))
    weights[possible] = np.exp(rise * relative)
    return 1.0 if done else power + rise, weights / weights.sum()


def _temper(density: Density, rng: np.random.Generator) -> tuple[Chains, Tuning, int]:
    if density.size == 0:
        raise InputError(Message("The profile fixes every parameter, so there is nothing to fit."))
    scores = rng.standard_normal((_CLOUD, density.size))
    cloud, evaluations = Chains(scores, density.log_likelihood(scores)), _CLOUD
    if np.isfinite(cloud.log_likelihoods).sum() < _CLOUD / 10:
        raise InputError(Message("The priors give almost no parameters that the model can run."))
    tuning = Tuning(fit_mixture(scores, 1, rng), 0.0, 0.5, 0.7)
    while tuning.power < 1:
        power, weights = _next_power(cloud.log_likelihoods, tuning.power)
        kept = rng.choice(_CLOUD, _CLOUD, p=weights)
        cloud = Chains(cloud.scores[kept], cloud.log_likelihoods[kept])
        tuning = tuning._replace(
            mixture=fit_mixture(cloud.scores, 1, rng, density.floor), power=power
        )
        moves = density.move(cloud, tuning, 1, 4, rng)
        tuning = _retuned(tuning, moves, tuning.mixture, power)
        evaluations += int(moves.tried.sum())
        if evaluations > MOST_EVALUATIONS:
            tuning = tuning._replace(power=1.0)
    for _ in range(2):
        moves = density.move(cloud, tuning, 4, 3, rng)
        points = moves.trace.reshape(-1, density.size)
        tuning = _retuned(tuning, moves, fit_mixture(points, _CLOUD, rng, density.floor))
        evaluations += int(moves.tried.sum())
    return cloud, tuning, evaluations


def rough_mixture(density: Density, rng: np.random.Generator) -> Mixture:
    """Something like the posterior, for a proposal. It need not have converged."""
    cloud, tuning, _ = _temper(density, rng)
    points = density.move(cloud, tuning, 8, 2, rng).trace.reshape(-1, density.size)
    return fit_mixture(points, 2 * _CLOUD, rng, density.floor)


def sample(
    density: Density,
    rng: np.random.Generator,
    most_evaluations: int = MOST_EVALUATIONS,
    checkpoint: Callable[[], None] = lambda: None,
) -> Sample:
    """Run until converged, or until `most_evaluations`. `checkpoint` may raise, to cancel."""
    cloud, tuning, evaluations = _temper(density, rng)
    first = rng.choice(_CLOUD, CHAINS, replace=False)
    chains = Chains(cloud.scores[first], cloud.log_likelihoods[first])
    rounds: list[Array] = []
    thinning = 4
    while True:
        checkpoint()
        moves = density.move(chains, tuning, _DRAWS_PER_ROUND, thinning, rng)
        evaluations += int(moves.tried.sum())
        rounds = [*rounds[-1:], moves.trace]
        trace = np.concatenate(rounds)
        scores = trace.reshape(-1, density.size)
        diagnostics = diagnose(density.values(scores).reshape(len(trace), CHAINS, -1))
        if diagnostics.converged or evaluations >= most_evaluations:
            return Sample(scores, diagnostics, tuning.mixture, evaluations)
        points = scores[rng.choice(len(scores), _FITTED_POINTS, replace=False)]
        effective = float(np.clip(np.nanmedian(diagnostics.ess), _CLOUD, 2 * LEAST_ESS))
        tuning = _retuned(tuning, moves, fit_mixture(points, effective, rng, density.floor))
        thinning = min(int(np.ceil(1.5 * thinning)), 200)
