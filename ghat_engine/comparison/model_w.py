"""Model W: the engine's own model, under the parameters and likelihood of Castaño et al."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ghat_engine.comparison.series import Series
from ghat_engine.comparison.stepping import Schedule
from ghat_engine.inference.floor import NO_FLOOR
from ghat_engine.inference.moves import Chains, Moves, Tuning, move
from ghat_engine.inference.priors import WIDEST_SCORE, quantile_table, value_at
from ghat_engine.inputs.distributions import Distribution
from ghat_engine.model import timeline as rows
from ghat_engine.model.deterministic import integrate
from ghat_engine.model.equilibrium import equilibrium
from ghat_engine.model.jit import inlined, kernel
from ghat_engine.model.parameters import DRAW, Array, Biology, make_draws
from ghat_engine.model.timeline import PERFECT, USUAL, Calendar, Timeline, regular_deployments
from ghat_engine.model.tsetse import Track, f_max_for, track_of

# In the order of the scores. The last is fitted only if cases are staged after D_CHANGE.
NAMES = ("R0", "r", "k1", "d_1", "gamma_H", "u", "specificity", "disp_act", "disp_pass", "d_amp")
R0, R, K1, D_1, GAMMA_H, U, SPECIFICITY, DISP_ACT, DISP_PASS, D_AMP = range(len(NAMES))
_SIZE = len(NAMES)
D_CHANGE, D_STEEP = 2008.0, 1.0
_BIOLOGY = Biology()
_OUTPUTS = [rows.ACTIVE_1, rows.ACTIVE_2, rows.PASSIVE_1, rows.PASSIVE_2, rows.INFECTIONS]
_RAREST = 1e-30


class _Target(NamedTuple):
    calendar: Calendar
    track: Track
    biology: Biology
    tables: Array
    people: Array  # [source, year], among whom the cases were found.
    seen: Array
    cases: Array
    stages: Array


@kernel
def _values(tables: Array, scores: Array) -> Array:
    values = np.zeros((len(scores), _SIZE))
    for n in range(len(scores)):
        for row in range(len(tables)):
            values[n, row] = value_at(tables, row, scores[n, row])
    return values


@kernel
def _engine_draws(values: Array) -> Array:
    draws = np.zeros(len(values), DRAW)
    for n, v in enumerate(values):
        d = draws[n]
        d.R0, d.r, d.k1, d.u, d.specificity = v[R0], v[R], v[K1], v[U], v[SPECIFICITY]
        d.eta_post, d.gamma_post, d.gamma_pre = v[D_1], v[GAMMA_H], v[GAMMA_H]
        d.eta_amp, d.d_change, d.d_steep, d.k_A = v[D_AMP], D_CHANGE, D_STEEP, 1.0
    return draws


@inlined
def _log_beta_binomial(cases: float, people: float, chance: float, overdispersion: float) -> float:
    """Less the terms that no parameter changes."""
    size = 1 / overdispersion - 1
    a, b = chance * size, (1 - chance) * size
    result = math.lgamma(cases + a) - math.lgamma(a)
    result += math.lgamma(people - cases + b) - math.lgamma(b)
    return result + math.lgamma(size) - math.lgamma(people + size)


@kernel
def _log_likelihood(target: _Target, scores: Array) -> Array:
    values, b, calendar = _values(target.tables, scores), target.biology, target.calendar
    draws = _engine_draws(values)
    out = integrate(calendar, target.track, b, draws, equilibrium(draws, b, calendar.population))
    result = np.zeros(len(scores))
    for n in range(len(scores)):
        for source in range(2):
            overdispersion = values[n, DISP_PASS if source else DISP_ACT]
            first = rows.PASSIVE_1 if source else rows.ACTIVE_1
            for year in range(target.cases.shape[1]):
                cases, people = target.cases[source, year], target.people[source, year]
                if math.isnan(cases):
                    continue
                stage1, stage2 = out[first, year, n] + _RAREST, out[first + 1, year, n] + _RAREST
                total = stage1 + stage2
                chance = min(target.seen[source, year] * total / people, 1 - 1e-12)
                result[n] += _log_beta_binomial(cases, people, chance, overdispersion)
                result[n] += target.stages[source, 0, year] * math.log(stage1 / total)
                result[n] += target.stages[source, 1, year] * math.log(stage2 / total)
        possible = math.isfinite(result[n]) and math.isfinite(out[rows.PASSIVE_1, -1, n])
        for score in scores[n]:
            possible &= abs(score) < WIDEST_SCORE
        if not possible:
            result[n] = -np.inf
    return result


@kernel
def _move(
    target: _Target,
    chains: Chains,
    tuning: Tuning,
    draws: int,
    thinning: int,
    rng: np.random.Generator,
) -> Moves:
    return move(_log_likelihood, target, chains, tuning, draws, thinning, rng)


def _timeline(schedule: Schedule, years: slice, specificity: int, f_max: float = 0.0) -> Timeline:
    first, reference = schedule.first_year + (years.start or 0), float(schedule.population[0])
    scale = schedule.population[years] / reference
    calendar = Calendar(
        first,
        reference,
        scale,
        schedule.screened[np.newaxis, years].copy(),
        np.ones(len(scale)),
        np.zeros(len(scale)),
        np.full(len(scale), specificity, np.int64),
    )
    return Timeline(calendar, regular_deployments(first, first + len(scale), f_max, 2))


def solve(draws: Array, schedule: Schedule) -> Array:
    """False positives end with the data, as the other three models have none."""
    values = [draws[x] if x in (draws.dtype.names or ()) else np.zeros(len(draws)) for x in NAMES]
    before = _engine_draws(np.column_stack(values))
    after = make_draws({name: before[name] for name in DRAW.names or ()})
    if schedule.enhanced:
        after["u"] = (1 + after["u"]) / 2
        after["eta_post"] *= 2
        after["gamma_post"] *= 2
    past = _timeline(schedule, slice(schedule.start), USUAL)
    future = _timeline(
        schedule, slice(schedule.start, None), PERFECT, f_max_for(schedule.reduction)
    )
    states = equilibrium(before, _BIOLOGY, past.calendar.population)
    parts = [
        integrate(each.calendar, track_of(each, _BIOLOGY), _BIOLOGY, parameters, states)
        for each, parameters in ((past, before), (future, after))
        if len(each.years)
    ]
    return np.concatenate(parts, axis=1)[_OUTPUTS]


class Posterior:
    """A `sampler.Density`."""

    floor = NO_FLOOR

    def __init__(self, priors: Mapping[str, Distribution], data: Series) -> None:
        after_change = np.arange(data.first_year, data.end) > D_CHANGE
        self.names = NAMES if data.stages[..., after_change].any() else NAMES[:D_AMP]
        self.size = len(self.names)
        schedule = Schedule(data.first_year, data.population, data.screened, data.length)
        timeline = _timeline(schedule, slice(data.length), USUAL)
        self._target = _Target(
            timeline.calendar,
            track_of(timeline, _BIOLOGY),
            _BIOLOGY,
            np.array([quantile_table(priors[x], priors[x].support[1]) for x in self.names]),
            np.array([data.screened, data.population])[:, : data.length] * data.seen,
            *map(np.ascontiguousarray, (data.seen, data.cases, data.stages)),
        )

    def log_likelihood(self, scores: Array) -> Array:
        return _log_likelihood(self._target, scores)

    def move(
        self, chains: Chains, tuning: Tuning, draws: int, thinning: int, rng: np.random.Generator
    ) -> Moves:
        return _move(self._target, chains, tuning, draws, thinning, rng)

    def values(self, scores: Array) -> Array:
        return _values(self._target.tables, np.ascontiguousarray(scores))[:, : self.size]
