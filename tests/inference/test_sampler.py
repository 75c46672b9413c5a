"""The sampler on posteriors that are known exactly."""

import math

import numpy as np
import pytest
from scipy import stats

from ghat_engine.errors import InputError
from ghat_engine.inference.floor import NO_FLOOR
from ghat_engine.inference.moves import move
from ghat_engine.inference.sampler import sample
from ghat_engine.model.jit import kernel

RIDGE, WIDER_RIDGE, BANANA, TWO_MODES, WALL, NOWHERE = range(6)
# Each posterior's first two coordinates, turned into standard normals. The rest are the prior.
STANDARDISED = {
    RIDGE: lambda x, y: ((x - 4) / 0.2, (y + x) / 0.01),
    BANANA: lambda x, y: (x / 0.7, (y - x**2 + 1) / 0.05),
    TWO_MODES: lambda x, y: (
        stats.norm.ppf(0.3 * stats.norm.cdf(x, -1.5, 0.1) + 0.7 * stats.norm.cdf(x, 1.5, 0.3)),
        y,
    ),
    WALL: lambda x, y: (stats.norm.ppf(stats.halfnorm.cdf(x)), y),
}


@kernel
def _log_likelihood(kind, scores):
    result = np.full(len(scores), -np.inf)
    for n in range(len(scores)):
        x, y = scores[n, 0], scores[n, 1]
        if kind <= WIDER_RIDGE:
            squares = ((x - 4) / (0.2 if kind == RIDGE else 0.3)) ** 2 + ((y + x) / 0.01) ** 2
            result[n] = (x * x + y * y - squares) / 2
        elif kind == BANANA:
            result[n] = (x * x + y * y - (x / 0.7) ** 2 - ((y - x * x + 1) / 0.05) ** 2) / 2
        elif kind == TWO_MODES:
            left = math.log(0.3 / 0.1) - ((x + 1.5) / 0.1) ** 2 / 2
            right = math.log(0.7 / 0.3) - ((x - 1.5) / 0.3) ** 2 / 2
            result[n] = x * x / 2 + np.logaddexp(left, right)
        elif kind == WALL and x > 0:
            result[n] = 0.0
    return result


@kernel
def _move(kind, chains, tuning, draws, thinning, rng):
    return move(_log_likelihood, kind, chains, tuning, draws, thinning, rng)


class Known:
    size, floor = 5, NO_FLOOR

    def __init__(self, kind):
        self.kind = kind

    def log_likelihood(self, scores):
        return _log_likelihood(self.kind, scores)

    def move(self, chains, tuning, draws, thinning, rng):
        return _move(self.kind, chains, tuning, draws, thinning, rng)

    def values(self, scores):
        return scores


class Sticky(Known):
    """Its chains can take only tiny steps."""

    def move(self, chains, tuning, *others):
        return super().move(chains, tuning._replace(jump_share=0.0, step_size=1e-3), *others)


def matches(found, kind):
    """Kolmogorov's test at the 0.1% level on each coordinate, for the effective sample size."""
    x, y, *rest = found.scores.T
    distances = [
        stats.kstest(z, stats.norm.cdf).statistic for z in (*STANDARDISED[kind](x, y), *rest)
    ]
    return max(distances) < 1.95 / math.sqrt(found.diagnostics.ess.min())


@pytest.mark.parametrize("kind", STANDARDISED, ids=["ridge", "banana", "two modes", "wall"])
def test_the_sampler_converges_on_a_known_posterior(kind):
    found = sample(Known(kind), np.random.default_rng(0), 300_000)
    assert found.diagnostics.rhat.max() <= 1.01
    assert found.diagnostics.ess.min() >= 1000
    assert matches(found, kind)


def test_draws_from_a_wrong_posterior_fail_the_same_check():
    found = sample(Known(WIDER_RIDGE), np.random.default_rng(0), 300_000)
    assert found.diagnostics.converged
    assert not matches(found, RIDGE)


def test_chains_that_do_not_mix_run_to_the_cap_and_are_flagged():
    found = sample(Sticky(WALL), np.random.default_rng(0), most_evaluations=60_000)
    assert not found.diagnostics.converged
    assert 60_000 <= found.evaluations < 120_000


def test_a_checkpoint_can_cancel_the_run():
    def cancel():
        raise InterruptedError

    with pytest.raises(InterruptedError):
        sample(Known(WALL), np.random.default_rng(0), checkpoint=cancel)


def test_priors_under_which_nothing_can_run_are_refused():
    with pytest.raises(InputError, match="almost no parameters"):
        sample(Known(NOWHERE), np.random.default_rng(0))
