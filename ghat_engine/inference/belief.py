"""A Gaussian belief about how far a run has strayed from the deterministic model.

It is about z and a, the logs of the run's ill people and ill animals over the deterministic ones,
and w, the drift. Each number is a vector, with a lane for each parameter set.
"""

import math
from typing import NamedTuple

from ghat_engine.model.jit import helper, inlined
from ghat_engine.model.outbreaks import MEDIAN_YEARS, MOST_PEOPLE, SPREAD
from ghat_engine.model.parameters import Record
from ghat_engine.model.reports import STRAY_CASES
from ghat_engine.model.simd import Vector, doubles
from ghat_engine.model.special import log_risings, logs

TINY = 1e-12
_WIDEST_STEP = 0.5  # Of a log, in variance. Below a few people, the Gaussian picture fails.
_WIDER = math.exp(SPREAD)


class Belief(NamedTuple):
    """The means, and the covariance."""

    z: Vector
    a: Vector
    w: Vector
    zz: Vector
    za: Vector
    zw: Vector
    aa: Vector
    aw: Vector
    ww: Vector


class Course(NamedTuple):
    """A year of the deterministic model, at the model's population."""

    ill: Vector
    births: Vector  # New infections for each ill person.
    animals: Vector  # That are ill.
    animal_births: Vector
    animal_share: Vector  # Of the flies that become infected.
    crowding: Vector  # The share of transmission that is lost on those already infected.


class Expected(NamedTuple):
    """One source's cases in the deterministic model, and the excess variance of its report."""

    others: Vector  # False positives and strays,
    others_late: Vector  # and those of them in stage 2.
    stage1: Vector
    stage2: Vector
    excess: Vector
    ill: Vector  # The people among whom they are found.


@inlined
def exps(x: Vector) -> Vector:
    """Roughly, and only within ±30."""
    x = min(max(x, -30.0), 30.0) * (1 / 64)
    result = 1 + x * (1 + x * (0.5 + x * (1 / 6)))
    for _ in range(6):
        result *= result
    return result


@inlined
def at_equilibrium() -> Belief:
    none, little = doubles(0.0), doubles(1e-3)
    return Belief(none, none, none, little, none, none, little, none, doubles(1.0))


@helper
def updated(now: Belief, report: Record, cases: Expected) -> tuple[Belief, Vector]:
    """By Laplace's method. Also gives the log-probability, less what no parameter changes."""
    seen, true, excess = report.total, cases.stage1 + cases.stage2 + TINY, cases.excess
    z, own, information, log_spread = now.z, true * exps(now.z), doubles(0.0), logs(1 + excess)
    for _ in range(3):
        # The score and information of a noisy report, with a rough digamma function.
        mean = own + cases.others
        shape, own_share = mean / excess, own / mean
        score = 1 + shape * logs((seen + shape - 0.5) / (shape + 0.5)) if seen else doubles(0.0)
        information = own * own_share * (log_spread / excess + shape / (1 + excess)) / (1 + shape)
        slope = own_share * (score - shape * log_spread) - (z - now.z) / now.zz
        step = min(max(slope / (information + 1 / now.zz), -1.0), 1.0)
        z, own = z + step, own * exps(step)
    kept, moved, shape = 1 / (1 + now.zz * information), z - now.z, (own + cases.others) / excess
    found = (logs(kept) - moved * moved / now.zz) / 2 - shape * log_spread
    if seen:
        found += log_risings(shape, doubles(seen)) + seen * (logs(excess) - log_spread)
    if report.stage1 + report.stage2:
        late = own / true * cases.stage2 + cases.others_late + STRAY_CASES
        late = late / (own + cases.others + 2 * STRAY_CASES)
        # The stages of a few ill people vary by chance, and a large report shares that chance.
        staged, ill = report.stage1 + report.stage2, cases.ill * exps(z)
        best, wider = (report.stage2 + 1e-3) / (staged + 2e-3), 1 + staged / (ill + 2)
        gap = report.stage1 * logs((1 - late) / (1 - best)) + report.stage2 * logs(late / best)
        found += gap / wider - logs(wider) / 2
    to_a, to_w, lost = now.za / now.zz, now.zw / now.zz, 1 - kept
    a, w = now.a + moved * to_a, now.w + moved * to_w
    aa, aw = now.aa - lost * to_a * now.za, now.aw - lost * to_a * now.zw
    ww = now.ww - lost * to_w * now.zw
    return Belief(z, a, w, kept * now.zz, kept * now.za, kept * now.zw, aa, aw, ww), found


@inlined
def _with(now: Belief, z: Vector, a: Vector, w: Vector) -> tuple[Vector, Vector, Vector]:
    """The covariance of so much of z, a and w together, with each of them."""
    return (
        z * now.zz + a * now.za + w * now.zw,
        z * now.za + a * now.aa + w * now.aw,
        z * now.zw + a * now.aw + w * now.ww,
    )


@helper
def a_year_on(now: Belief, year: Course, drift: Vector, correlation: float) -> Belief:
    """Each kind of host moves towards the ratio of infected flies, as its ill are replaced."""
    people, animals = exps(now.z), exps(now.a)
    from_z, from_a = (1 - year.animal_share) * people, year.animal_share * animals
    force = exps(drift * now.w) / (1 + year.crowding * (from_z + from_a - 1))
    flies = force * (from_z + from_a)
    new_z = year.births / (1 + year.births / 2)
    new_a = year.animal_births / (1 + year.animal_births / 2)
    z, a = people + new_z * (flies - people) + TINY, animals + new_a * (flies - animals) + TINY
    # The slopes of the new logs on the old z, a and w.
    z_a, z_w = new_z * force * from_a / z, new_z * flies * drift / z
    a_z, a_w = new_a * force * from_z / a, new_a * flies * drift / a
    of_z, of_a = _with(now, 1 - z_a, z_a, z_w), _with(now, a_z, 1 - a_z, a_w)
    # Only births scatter the ill more than a Poisson count does. People's risks differ, too.
    chance_z = min(3 * year.births / (year.ill * people), _WIDEST_STEP) + 1e-4
    chance_a = min(2 * year.animal_births / (year.animals * animals), _WIDEST_STEP)
    return Belief(
        logs(z),
        logs(a),
        correlation * now.w,
        (1 - z_a) * of_z[0] + z_a * of_z[1] + z_w * of_z[2] + chance_z,
        a_z * of_z[0] + (1 - a_z) * of_z[1] + a_w * of_z[2],
        correlation * of_z[2],
        a_z * of_a[0] + (1 - a_z) * of_a[1] + a_w * of_a[2] + chance_a,
        correlation * of_a[2],
        correlation**2 * (now.ww - 1) + 1,
    )


@helper
def after_outbreak(now: Belief, year: Course, population: float) -> Belief:
    flies = 1 + year.animal_share * (exps(now.a - now.z) - 1)  # For each ill person.
    gain = MEDIAN_YEARS * year.births * flies
    most = MOST_PEOPLE * population / (year.ill * exps(now.z))
    # The sizes at one standard deviation stand for all.
    low, high = logs(1 + min(gain / _WIDER, most)), logs(1 + min(gain * _WIDER, most))
    z, zz = now.z + (low + high) / 2, now.zz + (high - low) * (high - low) / 4
    return Belief(z, now.a, now.w, zz, now.za, now.zw, now.aa, now.aw, now.ww)


@helper
def merged(x: Belief, y: Belief, share: Vector) -> Belief:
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
