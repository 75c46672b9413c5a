"""A quick stand-in for the stochastic model's likelihood, which proposes parameters for its fit.

A Kalman filter follows a `Belief` through the counts, as chance, outbreaks and any drift push a run
away from the deterministic model. The particle filter divides this out again, so it decides only
the fit's speed.
"""

import math

import numpy as np

from ghat_engine.inference import belief
from ghat_engine.inference.belief import TINY, Belief, Course, Expected, exps
from ghat_engine.inference.likelihood import Target, solved
from ghat_engine.inference.moves import Chains, Moves, Tuning, move
from ghat_engine.inference.strays import strays_of
from ghat_engine.model import timeline as rows
from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array, Record
from ghat_engine.model.reports import LEAST_EXCESS
from ghat_engine.model.simd import DOUBLES, Vector, anywhere, doubles, gather, sqrt, store_at, where
from ghat_engine.model.special import logs

# The likelihood is flattened a little, so that the proposal reaches past the posterior.
POWER = 0.85


@helper
def _through_year(
    now: Belief,
    target: Target,
    year: int,
    cases: tuple[Expected, Expected],
    course: Course,
    drift: Vector,
) -> tuple[Belief, Vector]:
    found = doubles(0.0)
    if not math.isnan(target.active[year].total):
        now, found = belief.updated(now, target.active[year], cases[0])
    now = belief.a_year_on(now, course, drift, target.biology.drift_correlation)
    if not math.isnan(target.passive[year].total):
        now, more = belief.updated(now, target.passive[year], cases[1])
        found += more
    return now, found


@inlined
def _counted(now: Belief, report: Record, cases: Expected) -> tuple[float, Vector]:
    if math.isnan(report.total):
        return 0.0, doubles(0.0)
    return report.total, cases.others + exps(now.z) * (cases.stage1 + cases.stage2)


@helper
def _follow(
    target: Target,
    draws: Record,
    screened: Array,
    out: Array,
    strays: Array,
    first: int,
    terms: Array,
) -> None:
    """A vector's worth of parameter sets. `terms` are as [year, point]."""
    b, calendar, now = target.biology, target.calendar, belief.at_equilibrium()
    k1, r, r0 = gather(draws.k1, first), gather(draws.r, first), gather(draws.R0, first)
    drift, chance = gather(draws.drift_sd, first), gather(draws.outbreak_chance, first)
    # Animals' infections for each of a person, and bites on an ill animal over an ill person's.
    alongside, risk = gather(draws.f_A, first) / b.human_bite_share, k1 + r * (1 - k1)
    bitten = alongside / gather(draws.k_A, first) * risk * risk / (k1 + r * r * (1 - k1))
    dying = DAYS_PER_YEAR * b.animal_death_rate
    animals = first_ill = doubles(0.0)
    for year, scale in enumerate(calendar.scale):
        own = out[:, year]
        ill = (gather(own[rows.YEARS_1], first) + gather(own[rows.YEARS_2], first)) / scale + TINY
        new = gather(own[rows.INFECTIONS], first) / scale
        if year == 0:
            first_ill = ill
            animals = alongside * new / dying * exps(gather(draws.early_fall, first))
        animals -= math.expm1(-dying) * (alongside * new / dying - animals)
        course = Course(
            ill,
            min(new / ill, 2.0),
            animals + TINY,
            min(alongside * new / (animals + TINY), 2.0),
            bitten * animals / (bitten * animals + ill),
            (1 - 1 / (r0 * r0)) * min(ill / first_ill, 1.0),
        )
        false = gather(own[rows.FALSE_POSITIVES], first)
        people = gather(screened[:, year], first), scale * calendar.population
        late = (
            gather(strays[rows.ACTIVE_2, year], first),
            gather(strays[rows.PASSIVE_2, year], first),
        )
        active = Expected(
            false + gather(strays[rows.ACTIVE_1, year], first) + late[0],
            late[0],
            max(gather(own[rows.ACTIVE_1], first) - false, 0.0),
            gather(own[rows.ACTIVE_2], first),
            max(gather(draws.active_overdispersion, first) * people[0], LEAST_EXCESS),
            ill / 3,  # Teams reach those at low risk, who are the fewer of the ill.
        )
        passive = Expected(
            gather(strays[rows.PASSIVE_1, year], first) + late[1],
            late[1],
            gather(own[rows.PASSIVE_1], first),
            gather(own[rows.PASSIVE_2], first),
            max(gather(draws.passive_overdispersion, first) * people[1], LEAST_EXCESS),
            ill,
        )
        before, cases = now, (active, passive)
        now, term = _through_year(before, target, year, cases, course, drift)
        seen, expected = _counted(before, target.active[year], active)
        more = _counted(before, target.passive[year], passive)
        seen, expected = seen + more[0], expected + more[1]
        leaps = (chance > 0) & (expected + 2 + 2 * sqrt(expected) < seen)
        if anywhere(leaps):
            before = belief.after_outbreak(before, course, calendar.population)
            other, rare = _through_year(before, target, year, cases, course, drift)
            gain = rare - term + logs(chance + TINY)  # The log of the odds on an outbreak.
            lesser = exps(min(gain, 0 - gain))
            share = where(gain > 0, 1, lesser) / (1 + lesser)
            now = belief.merged(now, other, where(leaps, share, 0))
            term += where(leaps, max(gain, 0.0) + logs(1 + lesser), 0)
        store_at(terms, year, first, POWER * term)


@kernel
def yearly_terms(target: Target, scores: Array) -> Array:
    """Each year's log-probability given the years before, as [point, year]."""
    draws, screened, out, possible = solved(target, scores, True)
    terms = np.empty((screened.shape[1], len(scores) + DOUBLES))
    strays, told = strays_of(target, draws, screened)
    for first in range(0, len(scores), DOUBLES):
        _follow(target, draws, screened, out, strays, first, terms)
    for n in range(len(scores)):
        terms[0, n] += told[n]
        if not possible[n]:
            terms[:, n] = 0.0
            terms[0, n] = -np.inf
    return terms[:, : len(scores)].T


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
