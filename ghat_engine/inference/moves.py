"""Metropolis-Hastings moves for many chains at once, under a standard normal prior.

Every proposal leaves the fitted mixture unchanged, so it is accepted by how the ratio of posterior
to mixture changes. A jump draws afresh from the mixture, and is what mixes fast once that fits. A
step goes part of the way within one component (a Crank-Nicolson step), and works where it does not.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ghat_engine.inference.mixture import FREEDOM, Mixture, distance, log_density
from ghat_engine.inference.reparameterisation import straightened, unstraightened
from ghat_engine.model.jit import inlined, kernel, template
from ghat_engine.model.parameters import Array

JUMP, STEP = range(2)


class Tuning(NamedTuple):
    mixture: Mixture
    power: float  # Of the likelihood: 1, except while warming up.
    jump_share: float
    step_size: float  # From 0, staying put, to 1, a fresh draw from the component.


class Chains(NamedTuple):
    scores: Array  # [chain, dimension]
    log_likelihoods: Array


class Moves(NamedTuple):
    trace: Array  # [draw, chain, dimension]
    tried: Array  # Jumps, then steps.
    accepted: Array


@inlined
def _pick(shares: Array, chance: float) -> int:
    for k in range(len(shares) - 1):
        chance -= shares[k]
        if chance < 0:
            return k
    return len(shares) - 1


@kernel
def _excesses(mixture: Mixture, scores: Array) -> tuple[Array, Array]:
    """Log of the prior over the mixture at each point, and each component's share there."""
    excess, shares = np.empty(len(scores)), np.empty((len(scores), len(mixture.weights)))
    for n, x in enumerate(straightened(mixture.transform, scores)):
        excess[n] = -log_density(mixture, x, shares[n])
        for score in scores[n]:
            excess[n] -= score * score / 2
    return excess, shares


@kernel
def _propose(
    tuning: Tuning, scores: Array, shares: Array, generator: np.random.Generator
) -> tuple[Array, Array]:
    mixture, size = tuning.mixture, scores.shape[1]
    scores = straightened(mixture.transform, scores)
    proposals, kinds, noise = np.empty_like(scores), np.empty(len(scores), np.int64), np.empty(size)
    for n in range(len(scores)):
        # A t distribution is a normal with a random variance. A step keeps one that suits the
        # current point, and a jump forgets it.
        if generator.random() < tuning.jump_share:
            kinds[n], reach, freedom, away = JUMP, 1.0, FREEDOM, 0.0
            k = _pick(mixture.weights, generator.random())
        else:
            k = _pick(shares[n], generator.random())
            kinds[n], freedom, away = STEP, FREEDOM + size, distance(mixture, k, scores[n])
            reach = min(1.0, tuning.step_size * (0.4 + 1.2 * generator.random()))
        spread = reach * math.sqrt((FREEDOM + away) / (2 * generator.standard_gamma(freedom / 2)))
        kept = math.sqrt(1 - reach * reach)
        for i in range(size):
            noise[i] = spread * generator.standard_normal()
            value = mixture.means[k, i] + kept * (scores[n, i] - mixture.means[k, i])
            for j in range(i + 1):
                value += mixture.roots[k, i, j] * noise[j]
            proposals[n, i] = value
    return unstraightened(mixture.transform, proposals), kinds


@template
def move(
    log_likelihood: Callable[[Any, Array], Array],
    target: Any,
    chains: Chains,
    tuning: Tuning,
    draws: int,
    thinning: int,
    generator: np.random.Generator,
) -> Moves:
    """Move `chains` in place, keeping every `thinning`th state."""
    scores, current = chains
    count, size = scores.shape
    moves = Moves(np.empty((draws, count, size)), np.zeros(2), np.zeros(2))
    excess, shares = _excesses(tuning.mixture, scores)
    for draw in range(draws):
        for _ in range(thinning):
            proposals, kinds = _propose(tuning, scores, shares, generator)
            proposed = log_likelihood(target, proposals)
            new_excess, new_shares = _excesses(tuning.mixture, proposals)
            for n in range(count):
                gain = tuning.power * (proposed[n] - current[n]) + new_excess[n] - excess[n]
                moves.tried[kinds[n]] += 1
                if -generator.standard_exponential() < gain:
                    moves.accepted[kinds[n]] += 1
                    current[n], excess[n] = proposed[n], new_excess[n]
                    for i in range(size):
                        scores[n, i] = proposals[n, i]
                    for k in range(shares.shape[1]):
                        shares[n, k] = new_shares[n, k]
        for n in range(count):
            for i in range(size):
                moves.trace[draw, n, i] = scores[n, i]
    return moves
