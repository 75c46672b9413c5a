"""A particle filter over parameters and hidden infections together."""

from typing import NamedTuple

import numpy as np

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.likelihood import decode
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.strays import strays_of
from ghat_engine.model import conditioned, lanes
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.model.propagators import schedules
from ghat_engine.model.runs import begin
from ghat_engine.model.timeline import PERFECT, RECENT_YEARS, STEPS_PER_YEAR, Calendar, Timeline

# What a path keeps of each year. The first two are the reports that it would expect.
PATH = ("active", "passive", "new_infections", "deaths", "found", "screened", "false_positives")
_KEPT_IF_FREE = 0.1


class NoRunSurvives(InputError):
    """More runs may still find a way."""


class Proposed(NamedTuple):
    scores: Array  # A row for each parameter set.
    log_weights: Array  # Of the prior over the proposal.
    guide: Array  # [row, year]: a guess at the year's log-probability, given the years before.


class Particles(NamedTuple):
    """Equally weighted, given all the data."""

    point: Array  # The row of the scores from which each descends.
    runs: Array  # As they stood at the start of the year that was asked for.
    paths: Array  # [quantity of PATH, year, particle]
    log_evidence: float
    effective: Array  # [year, 2]: the numbers of runs and of parameter sets, after each year.


def resampled(weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Systematic."""
    ends = np.cumsum(weights)
    points = (np.arange(count) + rng.random()) * ends[-1] / count
    return np.minimum(np.searchsorted(ends, points, "right"), np.flatnonzero(weights)[-1])


def effective(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum()) if weights.any() else 0.0


def scaled_weights(logs: Array, year: int) -> tuple[Array, float]:
    """With the log of their mean."""
    logs = np.where(np.isnan(logs), -np.inf, logs)
    if not np.isfinite(top := logs.max()):
        raise NoRunSurvives(
            Message(
                "No run of the model can give the cases of {year}. Check them, and mark any that "
                "were infected elsewhere as imported.",
                year=year,
            )
        )
    weights = np.exp(logs - top)
    return weights, top + np.log(weights.mean())


def _kept(out: Array) -> Array:
    found = rows.reported_cases(out) - out[rows.FALSE_POSITIVES]
    expected = out[conditioned.EXPECTED_ACTIVE], out[conditioned.EXPECTED_PASSIVE]
    rest = (
        out[rows.INFECTIONS],
        out[rows.DEATHS],
        found,
        out[rows.SCREENED],
        out[rows.FALSE_POSITIVES],
    )
    return np.array([*expected, *rest], np.float32)


class Filter:
    def __init__(self, posterior: Posterior) -> None:
        self._target, timeline = posterior.target, posterior.timeline
        self.years = range(timeline.years[0], timeline.years[-1] + 1)
        self._steps = schedules(timeline, self._target.biology, self.years).steps
        self._reports = np.column_stack([self._target.active, self._target.passive])
        active, passive = self._reports.T
        true = (timeline.calendar.specificity == PERFECT) | (active["stage2"] > 0)
        local = np.isfinite(self._target.imported) | (not posterior.is_open)
        # The last year with a case that can be neither a false positive nor a stray.
        certain = local & ((true & (active["total"] > 0)) | (passive["total"] > 0))
        self._last_certain = int(timeline.years[certain].max(initial=0))
        # Before it, runs that are free of infection are thinned out, or dropped if none can arrive.
        self._thinning = np.log(_KEPT_IF_FREE) if posterior.is_open else -np.inf

    def run(
        self, proposed: Proposed, count: int, states_at: int, rng: np.random.Generator
    ) -> Particles:
        """The guide's guess at a parameter set's likelihood is granted at the start, and each
        year's part is taken back as the true figure comes in. That spends the runs on parameters
        which suit all the data, and yet uses the data once.
        """
        years, seed = self.years, int(rng.integers(2**62))
        weights, evidence = scaled_weights(
            proposed.log_weights + proposed.guide.sum(axis=1), years[0]
        )
        used, own = np.unique(resampled(weights, count, rng), return_inverse=True)
        (draws, screened), guide = decode(self._target, proposed.scores[used]), proposed.guide[used]
        calendar = self._target.calendar._replace(screened=screened)
        runs = begin(Timeline(calendar), self._target.biology, draws, count, seed, taken=own)
        strays, told = strays_of(self._target, draws, screened)
        guide[:, 0] -= told
        states, parents, kept, health = runs.copy(), [], [], []
        for n, year in enumerate(years):
            out = self._live_through(runs, calendar, draws, strays[:, n].copy(), n, seed)
            weights, gain = scaled_weights(
                out[conditioned.LOG_WEIGHT] - guide[runs["draw"], n], year
            )
            parents.append(resampled(weights, count, rng))
            runs, evidence = runs.take(parents[-1]), evidence + gain
            runs["number"] = np.arange(count)  # Copies of a run go on with their own streams.
            kept.append(_kept(out))
            health.append((effective(weights), effective(np.bincount(runs["draw"]))))
            states = runs.copy() if year + 1 == states_at else states
        line, paths = np.arange(count), list[Array]()
        for year, chosen, outputs in zip(years[::-1], parents[::-1], kept[::-1], strict=True):
            states = states.take(line) if year + 1 == states_at else states
            line = chosen[line]
            paths.insert(0, outputs[:, line])
        states = states.take(line) if states_at <= years[0] else states
        point = used[runs["draw"]]
        return Particles(point, states, np.stack(paths, axis=1), evidence, np.array(health))

    def _live_through(
        self, runs: Array, calendar: Calendar, draws: Array, strays: Array, n: int, seed: int
    ) -> Array:
        year, steps = self.years[n], self._steps[:, n * STEPS_PER_YEAR : (n + 1) * STEPS_PER_YEAR]
        setting = lanes.setting_for(calendar, self._target.biology, draws, steps.copy(), year, seed)
        quiet, last_case = runs["quiet_years"].copy(), runs["last_case"].copy()
        # Within the data, every infection in the place is of its own chain.
        was_free, runs["free"] = runs["free"] > 0, False
        out = conditioned.advance_as_reported(runs, setting, self._reports[n], strays)
        runs["free"], weights = lanes.are_free(runs, setting), out[conditioned.LOG_WEIGHT]
        if year <= self._last_certain and np.isfinite(self._thinning):
            weights[was_free] -= self._thinning
        if year == self._last_certain:
            weights[runs["last_infected"] < year] = -np.inf
        elif year < self._last_certain:
            weights[runs["free"] > 0] += self._thinning
        if np.isfinite(totals := self._reports["total"][n]).any():
            # The policy goes by what was really reported.
            runs["recent_cases"][:, year % RECENT_YEARS] = cases = np.nansum(totals)
            runs["quiet_years"], runs["last_case"] = (0, year) if cases else (quiet + 1, last_case)
        return out
