"""The likelihood of a place's reported cases (Antillon et al., A.5)."""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.priors import WIDEST_SCORE, value_at
from ghat_engine.inputs.scenario import MOST_SCREENINGS
from ghat_engine.model.deterministic import integrate
from ghat_engine.model.equilibrium import equilibrium
from ghat_engine.model.jit import allocating, helper, inlined, kernel
from ghat_engine.model.parameters import DRAW, Array, Biology, Record
from ghat_engine.model.simd import DOUBLES, Vector, doubles, gather, load_at, store_at
from ghat_engine.model.special import log_rising, log_risings, logs
from ghat_engine.model.timeline import ACTIVE_1, PASSIVE_1, Calendar
from ghat_engine.model.tsetse import Track

_RAREST = 1e-30  # Keeps a logarithm finite when the model has no case at all.


class Target(NamedTuple):
    """All that the likelihood needs. Scores are the fitted parameters, then the imputed years."""

    calendar: Calendar
    track: Track
    biology: Biology
    tables: Array  # [score, point], from `priors`
    fields: Array  # For each fitted parameter, its position in a draw.
    fixed: Array  # A draw's numbers, with everything that is not fitted.
    imputed: Array  # For each year, the score that gives its negative tests, or -1.
    active: Array  # REPORT for each year
    passive: Array
    imported: Array  # Each year's cases from elsewhere. NaN where they are not told apart.
    bounded: bool  # Whether people leave stage 2 at least as fast as they die of it.


@inlined
def _log_choose(n: float, k: float) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


@helper
def _report_constant(report: Record, people: float, overdispersion: float) -> float:
    """The part of a report's log-probability that does not depend on the parameters."""
    staging = _log_choose(report.stage1 + report.stage2, report.stage1)
    return staging + _log_choose(people, report.total) - log_rising(1 / overdispersion - 1, people)


@helper
def _report_given(
    report: Record, people: Vector, overdispersion: float, stage1: Vector, stage2: Vector
) -> Vector:
    """The rest: a beta-binomial total, and a binomial for stage among the staged cases."""
    stage1, stage2 = max(stage1, _RAREST), max(stage2, _RAREST)
    chance = min((stage1 + stage2) / people, 1 - 1e-12)
    size = 1 / overdispersion - 1
    result = log_risings((1 - chance) * size, people - report.total)
    if report.total > 0:
        result += log_risings(chance * size, doubles(report.total))
    if report.stage1 > 0:
        result += report.stage1 * logs(stage1 / (stage1 + stage2))
    if report.stage2 > 0:
        result += report.stage2 * logs(stage2 / (stage1 + stage2))
    return result


@helper
def _add_reports(target: Target, screened: Array, out: Array, result: Array) -> None:
    """`result` is one row, with room for whole vectors."""
    b, calendar = target.biology, target.calendar
    for year in range(len(calendar.scale)):
        for row in (PASSIVE_1, ACTIVE_1):
            passive = row == PASSIVE_1
            report = target.passive[year] if passive else target.active[year]
            spread = b.passive_overdispersion if passive else b.active_overdispersion
            seen = calendar.population * calendar.scale[year] if passive else screened[0, year]
            if math.isnan(report.total) or seen <= 0:
                continue
            constant = _report_constant(report, seen, spread)
            for first in range(0, len(screened), DOUBLES):
                people = doubles(seen) if passive else gather(screened[:, year], first)
                stage1, stage2 = gather(out[row, year], first), gather(out[row + 1, year], first)
                found = constant + _report_given(report, people, spread, stage1, stage2)
                store_at(result, 0, first, load_at(result, 0, first) + found)
            if not passive and target.imputed[year] >= 0:
                for n in range(len(screened)):
                    result[0, n] += _report_constant(report, screened[n, year], spread) - constant


@kernel
def decode(target: Target, scores: Array) -> tuple[Array, Array]:
    """The draws that `scores` stand for, and the people that each screens in each year."""
    calendar = target.calendar
    numbers = np.empty((len(scores), len(target.fixed)))
    screened = np.empty((len(scores), len(calendar.scale)))
    for n in range(len(scores)):
        for field in range(len(target.fixed)):
            numbers[n, field] = target.fixed[field]
        for row, field in enumerate(target.fields):
            numbers[n, field] = value_at(target.tables, row, scores[n, row])
        for year, row in enumerate(target.imputed):
            screened[n, year] = calendar.screened[0, year]
            if row >= 0:
                most = MOST_SCREENINGS * calendar.population * calendar.scale[year]
                screened[n, year] += math.floor(
                    min(value_at(target.tables, row, scores[n, row]), most)
                )
    draws = numbers.ravel().view(DRAW)
    for n in range(len(draws)):
        if draws[n].b > 0:
            draws[n].gamma_pre = draws[n].b * draws[n].gamma_post
    return draws, screened


@allocating
def screening_of(target: Target, screened: Array) -> Calendar:
    """Its calendar, with each draw's own screening."""
    c = target.calendar
    later = c.passive, c.lapse, c.specificity, c.algorithm, c.outside
    return Calendar(c.first_year, c.population, c.scale, screened, *later)


@allocating
def solved(target: Target, scores: Array, together: bool) -> tuple[Array, Array, Array, Array]:
    """The draws, their screening, the deterministic outputs, and which are possible at all."""
    draws, screened = decode(target, scores)
    c, b = screening_of(target, screened), target.biology
    out = integrate(c, target.track, b, draws, equilibrium(draws, b, c.population), together)
    possible = np.empty(len(scores), np.bool_)
    for n in range(len(scores)):
        too_slow = draws[n].gamma_pre < (1 - draws[n].u) * draws[n].gamma_post
        possible[n] = math.isfinite(out[PASSIVE_1, -1, n]) and not (target.bounded and too_slow)
        for score in scores[n]:
            possible[n] &= abs(score) < WIDEST_SCORE
    return draws, screened, out, possible


@kernel
def log_likelihood(target: Target, scores: Array) -> Array:
    """For each row of `scores`, with every constant, so that it also serves for the evidence."""
    _, screened, out, possible = solved(target, scores, False)
    sums, result = np.zeros((1, len(scores) + DOUBLES)), np.empty(len(scores))
    _add_reports(target, screened, out, sums)
    for n in range(len(scores)):
        result[n] = sums[0, n] if possible[n] and math.isfinite(sums[0, n]) else -np.inf
    return result
