"""Metropolis-Hastings moves for many chains at once, under a standard normal prior.

Every proposal leaves the fitted mixture unchanged, so it is accepted by how the ratio of posterior
to mixture changes. A jump draws afresh from the mixture, and is what mixes fast once that fits. A
step goes part of the way within one component (a Crank-Nicolson step), and works where it does not.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ghat_engine.inference.mixture import FREEDOM, Densities, Mixture, densities
from ghat_engine.inference.reparameterisation import straightened, unstraightened
from ghat_engine.model.jit import helper, inlined, kernel, template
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


class _Points(NamedTuple):
    scores: Array  # [point, dimension]
    straight: Array  # [dimension, point]
    mixture: Densities
    excess: Array  # Log of the prior over the mixture.


@kernel
def _located(mixture: Mixture, scores: Array, straight: Array, log_slopes: Array) -> _Points:
    found, excess = densities(mixture, straight), np.empty(len(scores))
    for n in range(len(scores)):
        squares = 0.0
        for i in range(scores.shape[1]):
            squares += scores[n, i] * scores[n, i]
        excess[n] = -squares / 2 - found.logs[0, n] - log_slopes[n]
    return _Points(scores, straight, found, excess)


@kernel
def _propose(tuning: Tuning, now: _Points, generator: np.random.Generator) -> tuple[_Points, Array]:
    mixture, (count, size) = tuning.mixture, now.scores.shape
    straight, jumps, noise = now.straight.copy(), np.empty(count, np.bool_), np.empty(size)
    for n in range(count):
        # A t distribution is a normal with a random variance. A step keeps one that suits the
        # current point, and a jump forgets it.
        jumps[n] = generator.random() < tuning.jump_share
        if jumps[n]:
            k, reach, freedom, away = _pick(mixture.weights, generator.random()), 1.0, FREEDOM, 0.0
        else:
            k = _pick(now.mixture.shares[:, n], generator.random())
            freedom, away = FREEDOM + size, now.mixture.distances[k, n]
            reach = min(1.0, tuning.step_size * (0.4 + 1.2 * generator.random()))
        spread = reach * math.sqrt((FREEDOM + away) / (2 * generator.standard_gamma(freedom / 2)))
        kept = math.sqrt(1 - reach * reach)
        for i in range(size):
            noise[i] = spread * generator.standard_normal()
            value = mixture.means[k, i] + kept * (straight[i, n] - mixture.means[k, i])
            for j in range(i + 1):
                value += mixture.roots[k, i, j] * noise[j]
            straight[i, n] = value
    scores, log_slopes = unstraightened(mixture.transform, straight, count)
    return _located(mixture, scores, straight, log_slopes), jumps


def propose_once(tuning: Tuning, scores: Array, generator: np.random.Generator) -> Array:
    """What `move` would first propose to chains at `scores`."""
    now = _located(tuning.mixture, scores, *straightened(tuning.mixture.transform, scores))
    return _propose(tuning, now, generator)[0].scores


@helper
def _take(now: _Points, new: _Points, n: int) -> None:
    now.excess[n] = new.excess[n]
    for i in range(len(now.straight)):
        now.scores[n, i], now.straight[i, n] = new.scores[n, i], new.straight[i, n]
    for k in range(len(now.mixture.shares)):
        now.mixture.shares[k, n] = new.mixture.shares[k, n]
        now.mixture.distances[k, n] = new.mixture.distances[k, n]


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
    straight, log_slopes = straightened(tuning.mixture.transform, scores)
    now = _located(tuning.mixture, scores, straight, log_slopes)
    for draw in range(draws):
        for _ in range(thinning):
            new, jumps = _propose(tuning, now, generator)
            proposed = log_likelihood(target, new.scores)
            for n in range(count):
                gain = tuning.power * (proposed[n] - current[n]) + new.excess[n] - now.excess[n]
                kind = JUMP if jumps[n] else STEP
                moves.tried[kind] += 1
                if math.log(generator.random()) < gain:
                    moves.accepted[kind] += 1
                    current[n] = proposed[n]
                    _take(now, new, n)
        for n in range(count):
            for i in range(size):
                moves.trace[draw, n, i] = scores[n, i]
    return moves
