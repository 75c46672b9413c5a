"""The likelihood of a place's reported cases (Antillon et al., A.5)."""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.priors import WIDEST_SCORE, value_at
from ghat_engine.inputs.scenario import MOST_SCREENINGS
from ghat_engine.model.deterministic import integrate
from ghat_engine.model.equilibrium import equilibrium
from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.parameters import DRAW, Array, Biology, Record
from ghat_engine.model.timeline import ACTIVE_1, ACTIVE_2, PASSIVE_1, PASSIVE_2, Calendar
from ghat_engine.model.tsetse import Track

# One source's cases in one year. An unknown total is NaN; unstaged cases are in neither stage.
REPORT = np.dtype([(name, np.float64) for name in ("total", "stage1", "stage2")], align=True)
_STIRLING_FROM = 10  # Where the series is good to 1e-12.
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


@inlined
def _log_choose(n: float, k: float) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


@inlined
def _stirling(x: float) -> float:
    """log Γ(x), less a constant."""
    inverse = 1 / x
    square = inverse * inverse
    series = 1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))
    return (x - 0.5) * math.log(x) - x + inverse * series


@inlined
def _log_rising(x: float, count: float) -> float:
    """log Γ(x + count) − log Γ(x), for a whole count. It is quicker than two lgammas."""
    product = 1.0
    while count > 0 and (x < _STIRLING_FROM or count < _STIRLING_FROM):
        product, x, count = product * x, x + 1, count - 1
    result = math.log(product) if product != 1 else 0.0
    if count > 0:
        result += _stirling(x + count) - _stirling(x)
    return result


@helper
def _report_constant(report: Record, people: float, overdispersion: float) -> float:
    """The part of a report's log-probability that does not depend on the parameters."""
    staging = _log_choose(report.stage1 + report.stage2, report.stage1)
    return staging + _log_choose(people, report.total) - _log_rising(1 / overdispersion - 1, people)


@helper
def _report_given(
    report: Record, people: float, overdispersion: float, stage1: float, stage2: float
) -> float:
    """The rest: a beta-binomial total, and a binomial for stage among the staged cases."""
    stage1, stage2 = max(stage1, _RAREST), max(stage2, _RAREST)
    chance = min((stage1 + stage2) / people, 1 - 1e-12)
    size = 1 / overdispersion - 1
    result = _log_rising(chance * size, report.total)
    result += _log_rising((1 - chance) * size, people - report.total)
    if report.stage1 > 0:
        result += report.stage1 * math.log(stage1 / (stage1 + stage2))
    if report.stage2 > 0:
        result += report.stage2 * math.log(stage2 / (stage1 + stage2))
    return result


@helper
def _add_reports(target: Target, screened: Array, out: Array, result: Array) -> None:
    b, calendar = target.biology, target.calendar
    for year in range(len(calendar.scale)):
        population = calendar.population * calendar.scale[year]
        passive, active = target.passive[year], target.active[year]
        if not math.isnan(passive.total):
            constant = _report_constant(passive, population, b.passive_overdispersion)
            for n in range(len(result)):
                stages = out[PASSIVE_1, year, n], out[PASSIVE_2, year, n]
                result[n] += constant + _report_given(
                    passive, population, b.passive_overdispersion, *stages
                )
        if not math.isnan(active.total) and screened[0, year] > 0:
            constant = 0.0
            for n in range(len(result)):
                people = screened[n, year]
                if n == 0 or target.imputed[year] >= 0:
                    constant = _report_constant(active, people, b.active_overdispersion)
                stages = out[ACTIVE_1, year, n], out[ACTIVE_2, year, n]
                result[n] += constant + _report_given(
                    active, people, b.active_overdispersion, *stages
                )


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


@kernel
def log_likelihood(target: Target, scores: Array) -> Array:
    """For each row of `scores`, with every constant, so that it also serves for the evidence."""
    draws, screened = decode(target, scores)
    c, b = target.calendar, target.biology
    calendar = Calendar(
        c.first_year, c.population, c.scale, screened, c.passive, c.lapse, c.specificity
    )
    out = integrate(calendar, target.track, b, draws, equilibrium(draws, b, c.population))
    result = np.zeros(len(scores))
    _add_reports(target, screened, out, result)
    for n in range(len(scores)):
        possible = math.isfinite(result[n]) and math.isfinite(out[PASSIVE_1, -1, n])
        for score in scores[n]:
            possible &= abs(score) < WIDEST_SCORE
        if not possible:
            result[n] = -np.inf
    return result
