"""A quick stand-in for the stochastic model's likelihood, which proposes parameters for its fit.

The logs of a run's ill people and ill animals, over the deterministic ones, are taken to wander as
a Gaussian process, pushed by chance, outbreaks and any drift. A Kalman filter follows them through
the counts. The particle filter divides this out again, so it decides only the fit's speed.
"""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.likelihood import Target, solved
from ghat_engine.inference.moves import Chains, Moves, Tuning, move
from ghat_engine.model import timeline as rows
from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.outbreaks import MEDIAN_YEARS, MOST_PEOPLE, SPREAD, is_leap
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array, Biology, Record
from ghat_engine.model.rates import bites_per_host
from ghat_engine.model.reports import excess_variance, log_noisy_stages, log_noisy_total

# The likelihood is flattened a little, so that the proposal reaches past the posterior.
POWER = 0.85
_WIDEST_STEP = 0.5  # Of the log, in variance. Below a few people, the Gaussian picture fails.
_WIDER = math.exp(SPREAD)
_TINY = 1e-12


class Belief(NamedTuple):
    """The means and covariance of the log ratios in people, z, and animals, a, and the drift, w."""

    z: float
    a: float
    w: float
    zz: float
    za: float
    zw: float
    aa: float
    aw: float
    ww: float


class Course(NamedTuple):
    """A year of the deterministic model, at the model's population."""

    ill: float
    births: float  # New infections for each ill person.
    animals: float  # That are ill.
    animal_births: float
    animal_share: float  # Of the flies that become infected.
    crowding: float  # The share of transmission that is lost on those already infected.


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
    to_a, to_w, lost = now.za / now.zz, now.zw / now.zz, 1 - kept
    a, w = now.a + moved * to_a, now.w + moved * to_w
    aa, aw = now.aa - lost * to_a * now.za, now.aw - lost * to_a * now.zw
    ww = now.ww - lost * to_w * now.zw
    return Belief(z, a, w, kept * now.zz, kept * now.za, kept * now.zw, aa, aw, ww), found


@helper
def _course(
    out: Array, scale: float, draw: Record, b: Biology, first_ill: float, animals: float
) -> Course:
    ill = (out[rows.YEARS_1] + out[rows.YEARS_2]) / scale + _TINY
    infections = out[rows.INFECTIONS] / scale
    bites, at_high_risk = bites_per_host(draw, b), draw.r * (1 - draw.k1)
    of_people = ill * (draw.k1 * bites.low + at_high_risk * bites.high) / (draw.k1 + at_high_risk)
    of_animals = animals * bites.animals
    return Course(
        ill,
        min(infections / ill, 2.0),
        animals + _TINY,
        min(infections * draw.f_A / b.human_bite_share / (animals + _TINY), 2.0),
        of_animals / (of_animals + of_people),
        (1 - 1 / draw.R0**2) * min(ill / first_ill, 1.0),
    )


@inlined
def _through(now: Belief, of_z: float, of_a: float, of_w: float) -> tuple[float, float, float]:
    """The covariance of such a sum of z, a and w with each of them."""
    return (
        of_z * now.zz + of_a * now.za + of_w * now.zw,
        of_z * now.za + of_a * now.aa + of_w * now.aw,
        of_z * now.zw + of_a * now.aw + of_w * now.ww,
    )


@helper
def _a_year_on(now: Belief, year: Course, drift: float, b: Biology) -> Belief:
    """Each kind of host moves towards the ratio of infected flies, as its ill are replaced."""
    people, animals, kept = math.exp(now.z), math.exp(now.a), b.drift_correlation
    from_z, from_a = (1 - year.animal_share) * people, year.animal_share * animals
    force = math.exp(drift * now.w) if drift else 1.0
    force /= 1 + year.crowding * (from_z + from_a - 1)
    flies = force * (from_z + from_a)
    new, new_a = year.births / (1 + year.births / 2), year.animal_births / (1 + year.animal_births / 2)
    z, a = people + new * (flies - people), animals + new_a * (flies - animals)
    # The slopes of the new logs on the old z, a and w.
    z_a, z_w = new * force * from_a / z, new * flies * drift / z
    a_z, a_w = new_a * force * from_z / a, new_a * flies * drift / a
    on_z, on_a = _through(now, 1 - z_a, z_a, z_w), _through(now, a_z, 1 - a_z, a_w)
    # Only births scatter the ill more than a Poisson count does, and people's risks differ.
    chance = min(3 * year.births / (year.ill * people), _WIDEST_STEP) + 1e-4
    return Belief(
        math.log(min(max(z, 1e-9), 1e9)),
        math.log(min(max(a, 1e-9), 1e9)) if year.animal_share else 0.0,
        kept * now.w,
        (1 - z_a) * on_z[0] + z_a * on_z[1] + z_w * on_z[2] + chance,
        a_z * on_z[0] + (1 - a_z) * on_z[1] + a_w * on_z[2],
        kept * on_z[2],
        a_z * on_a[0] + (1 - a_z) * on_a[1] + a_w * on_a[2]
        + min(2 * year.animal_births / (year.animals * animals), _WIDEST_STEP),
        kept * on_a[2],
        kept * kept * now.ww + 1 - kept * kept,
    )


@helper
def _through_year(
    now: Belief, target: Target, draw: Record, year: int, screened: float, own: Array, course: Course
) -> tuple[Belief, float]:
    active, passive, scale = target.active[year], target.passive[year], target.calendar.scale[year]
    found = 0.0
    if not math.isnan(active.total) and screened > 0:
        false = own[rows.FALSE_POSITIVES]
        early = max(own[rows.ACTIVE_1] - false, 0.0)
        excess = excess_variance(draw.active_overdispersion, screened)
        now, found = _updated(now, active, false, early, own[rows.ACTIVE_2], excess)
    now = _a_year_on(now, course, draw.drift_sd, target.biology)
    if not math.isnan(passive.total):
        early, people = own[rows.PASSIVE_1], scale * target.calendar.population
        excess = excess_variance(draw.passive_overdispersion, people)
        now, term = _updated(now, passive, 0.0, early, own[rows.PASSIVE_2], excess)
        found += term
    return now, found


@helper
def _leaps(now: Belief, target: Target, year: int, own: Array) -> bool:
    """Whether the year has enough cases for an outbreak to be worth considering."""
    seen = expected = 0.0
    ratio, false = math.exp(now.z), own[rows.FALSE_POSITIVES]
    if not math.isnan(target.active[year].total):
        seen += target.active[year].total
        expected += false + ratio * (own[rows.ACTIVE_1] + own[rows.ACTIVE_2] - false)
    if not math.isnan(target.passive[year].total):
        seen += target.passive[year].total
        expected += ratio * (own[rows.PASSIVE_1] + own[rows.PASSIVE_2])
    return is_leap(seen, expected)


@helper
def _after_outbreak(now: Belief, year: Course, people: float) -> Belief:
    flies = 1 + year.animal_share * math.expm1(now.a - now.z)  # For each ill person.
    most = MOST_PEOPLE * people / (year.ill * math.exp(now.z))
    gain = MEDIAN_YEARS * year.births * flies
    # The sizes within one standard deviation stand for all.
    low, high = math.log1p(min(gain / _WIDER, most)), math.log1p(min(gain * _WIDER, most))
    z, zz = now.z + (low + high) / 2, now.zz + (high - low) ** 2 / 4
    return Belief(z, now.a, now.w, zz, now.za, now.zw, now.aa, now.aw, now.ww)


@helper
def _merged(x: Belief, y: Belief, share: float) -> Belief:
    """The moments of a mixture that has this share of `y`."""
    z, a, w, rest = y.z - x.z, y.a - x.a, y.w - x.w, 1 - share
    return Belief(
        x.z + share * z,
        x.a + share * a,
        x.w + share * w,
        rest * x.zz + share * (y.zz + rest * z * z),
        rest * x.za + share * (y.za + rest * z * a),
        rest * x.zw + share * (y.zw + rest * z * w),
        rest * x.aa + share * (y.aa + rest * a * a),
        rest * x.aw + share * (y.aw + rest * a * w),
        rest * x.ww + share * (y.ww + rest * w * w),
    )


@kernel
def yearly_terms(target: Target, scores: Array) -> Array:
    """Each year's log-probability given the years before, as [point, year]."""
    draws, screened, out, possible = solved(target, scores)
    terms, b, scales = np.zeros(screened.shape), target.biology, target.calendar.scale
    surviving = math.exp(-DAYS_PER_YEAR * b.animal_death_rate)
    for n in range(len(scores)):
        if not possible[n]:
            terms[n, 0] = -np.inf
            continue
        draw, now = draws[n], Belief(0.0, 0.0, 0.0, 1e-3, 0.0, 0.0, 1e-3, 0.0, 1.0)
        # The ill animals that would go with each yearly infection of a person, at equilibrium.
        alongside = draw.f_A / (b.human_bite_share * DAYS_PER_YEAR * b.animal_death_rate)
        animals = alongside * out[rows.INFECTIONS, 0, n] / scales[0] * math.exp(draw.early_fall)
        first_ill = (out[rows.YEARS_1, 0, n] + out[rows.YEARS_2, 0, n]) / scales[0] + _TINY
        for year in range(screened.shape[1]):
            own, before, chance = out[:, year, n], now, draw.outbreak_chance
            animals += (1 - surviving) * (alongside * own[rows.INFECTIONS] / scales[year] - animals)
            course = _course(own, scales[year], draw, b, first_ill, animals)
            now, term = _through_year(before, target, draw, year, screened[n, year], own, course)
            if chance > 0 and _leaps(before, target, year, own):
                before = _after_outbreak(before, course, target.calendar.population)
                other, rare = _through_year(before, target, draw, year, screened[n, year], own, course)
                rare += math.log(chance / (1 - chance))
                term = np.logaddexp(term, rare)
                now = _merged(now, other, math.exp(rare - term))
            terms[n, year] = POWER * term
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
