"""A quick stand-in for the stochastic model's likelihood, which proposes parameters for its fit.

The log of a run's prevalence over the deterministic one is taken to wander as a Gaussian process,
pushed by chance and by the drift in transmission, and a Kalman filter follows it through the
counts. The particle filter divides this out again, so it decides only the fit's speed.
"""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.likelihood import Target, solved
from ghat_engine.inference.moves import Chains, Moves, Tuning, move
from ghat_engine.model import timeline as rows
from ghat_engine.model.jit import helper, kernel
from ghat_engine.model.parameters import Array, Record
from ghat_engine.model.reports import excess_variance, log_noisy_stages, log_noisy_total

# The likelihood is flattened a little, so that the proposal reaches past the posterior.
POWER = 0.85
_WIDEST_STEP = 0.5  # Of the log, in variance. Below a few people, the Gaussian picture fails.
_FELT = 0.8
_TINY = 1e-12


class Belief(NamedTuple):
    """The means and covariance of the log ratio, z, and of the drift, w."""

    z: float
    w: float
    zz: float
    zw: float
    ww: float


@helper
def _updated(
    now: Belief, report: Record, false: float, stage1: float, stage2: float, excess: float
) -> tuple[Belief, float]:
    """By Laplace's method. Also gives the log-probability, less what no parameter changes."""
    seen, true = report.total, stage1 + stage2 + _TINY
    z, own, information, log_spread = now.z, true * math.exp(now.z), 0.0, math.log1p(excess)
    for _ in range(3):
        # The score and information of a noisy report, with a rough digamma function.
        mean = own + false
        shape, own_share = mean / excess, own / mean
        score = 1 + shape * math.log((seen + shape - 0.5) / (shape + 0.5)) if seen else 0.0
        spread = (log_spread / excess + shape / (1 + excess)) / (1 + shape)
        information = own * own_share * spread
        slope = own_share * (score - shape * log_spread) - (z - now.z) / now.zz
        step = min(max(slope / (information + 1 / now.zz), -1.0), 1.0)
        z, own = z + step, own * math.exp(step)
        if abs(step) < 0.1:
            break
    kept, moved, ratio = 1 / (1 + now.zz * information), z - now.z, own / true
    found = log_noisy_total(seen, own + false, excess) + (math.log(kept) - moved**2 / now.zz) / 2
    found += log_noisy_stages(report.stage1, report.stage2, ratio * stage1 + false, ratio * stage2)
    ww = now.ww - (1 - kept) * now.zw * now.zw / now.zz
    return Belief(z, now.w + moved * now.zw / now.zz, now.zz * kept, now.zw * kept, ww), found


@helper
def _a_year_on(now: Belief, out: Array, scale: float, drift: float, correlation: float) -> Belief:
    ill = out[rows.YEARS_1] + out[rows.YEARS_2] + _TINY
    births = min(out[rows.INFECTIONS] / ill, 2.0)
    ends = min((out[rows.DEATHS] + out[rows.PASSIVE_1] + out[rows.PASSIVE_2]) / ill, 2.0)
    chance = min((2 * births + ends) * scale / (ill * math.exp(now.z)), _WIDEST_STEP) + 1e-4
    # New infections take months to be seen, which blunts the drift's effect within a year.
    force = math.exp(drift * now.w)
    push = _FELT * births * drift * force
    return Belief(
        min(max(now.z + _FELT * births * (force - 1), -20.0), 20.0),
        correlation * now.w,
        now.zz + 2 * push * now.zw + push * push * now.ww + chance,
        correlation * (now.zw + push * now.ww),
        correlation**2 * now.ww + 1 - correlation**2,
    )


@kernel
def yearly_terms(target: Target, scores: Array) -> Array:
    """Each year's log-probability given the years before, as [point, year]."""
    draws, screened, out, possible = solved(target, scores)
    terms = np.zeros(screened.shape)
    for n in range(len(scores)):
        if not possible[n]:
            terms[n, 0] = -np.inf
            continue
        draw, now = draws[n], Belief(0.0, 0.0, 1e-3, 0.0, 1.0)
        for year in range(screened.shape[1]):
            own, active, passive = out[:, year, n], target.active[year], target.passive[year]
            scale = target.calendar.scale[year]
            if not math.isnan(active.total) and screened[n, year] > 0:
                false = own[rows.FALSE_POSITIVES]
                early = max(own[rows.ACTIVE_1] - false, 0.0)
                excess = excess_variance(draw.active_overdispersion, screened[n, year])
                now, term = _updated(now, active, false, early, own[rows.ACTIVE_2], excess)
                terms[n, year] += POWER * term
            now = _a_year_on(now, own, scale, draw.drift_sd, target.biology.drift_correlation)
            if not math.isnan(passive.total):
                early, people = own[rows.PASSIVE_1], scale * target.calendar.population
                excess = excess_variance(draw.passive_overdispersion, people)
                now, term = _updated(now, passive, 0.0, early, own[rows.PASSIVE_2], excess)
                terms[n, year] += POWER * term
    return terms


@kernel
def log_likelihood(target: Target, scores: Array) -> Array:
    result = yearly_terms(target, scores).sum(axis=1)
    for n in range(len(result)):
        if not math.isfinite(result[n]):
            result[n] = -np.inf
    return result


@kernel
def move_chains(
    target: Target,
    chains: Chains,
    tuning: Tuning,
    draws: int,
    thinning: int,
    rng: np.random.Generator,
) -> Moves:
    return move(log_likelihood, target, chains, tuning, draws, thinning, rng)
