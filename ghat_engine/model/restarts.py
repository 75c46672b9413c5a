"""The tsetse of runs in which a response has started targets, whatever came before.

Such a run carries its tsetse from year to year as a level, which is within a few per cent of their
number. A table gives the year that follows each level, for each pattern of deployments.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ghat_engine.model.parameters import Array, Biology
from ghat_engine.model.propagators import PROPAGATOR, Schedules, fill
from ghat_engine.model.timeline import STEPS_PER_YEAR, Deployment, Timeline, TsetseTotals
from ghat_engine.model.tsetse import solve_tsetse, uncontrolled

NO_TARGETS, PLANNED, RESPONSE = range(3)
_FINENESS, _FEWEST = 50, 1e-8  # Levels are closest where tsetse are near their usual number.
_LEVELS = 2 + round(_FINENESS * np.sqrt(-np.log(_FEWEST)))
_YEARS_TO_RETURN = 60
_Pattern = tuple[Deployment, ...]  # Of a year and the one before, with times from its start.


class Restarts(NamedTuple):
    """Level 1 is the uncontrolled number. A run at level 0 is still on a schedule."""

    entry: Array  # [schedule, year]: the level at the year's start.
    pattern: Array  # [year, which targets]
    steps: Array  # Propagators, as [pattern, level, step].
    after: Array  # [pattern, level]: the next year's level.


def _level(adults: Array) -> Array:
    return 1 + np.rint(_FINENESS * np.sqrt(-np.log(np.clip(adults, _FEWEST, 1)))).astype(np.int64)


@lru_cache(maxsize=8)
def _totals(b: Biology) -> Array:
    """At each level, as tsetse pass it on their way back."""
    usual = np.array(uncontrolled(b))
    track = solve_tsetse(b, (), range(_YEARS_TO_RETURN), TsetseTotals(*usual * _FEWEST / 2))
    way = np.column_stack([np.array(track[:3])[:, :, 0], usual])
    adults = np.exp(-((np.maximum(np.arange(_LEVELS) - 1, 0) / _FINENESS) ** 2))
    return np.array([np.interp(adults, np.maximum.accumulate(way[2]), each) for each in way]).T


@lru_cache(maxsize=4096)
def _year(b: Biology, pattern: _Pattern, level: int) -> tuple[Array, int]:
    track = solve_tsetse(b, pattern, range(1), TsetseTotals(*_totals(b)[level].tolist()))
    fill(b, track, steps := np.zeros(STEPS_PER_YEAR, PROPAGATOR))
    return steps, int(_level(track.adults[-1, -1]))


@lru_cache(maxsize=24)
def _table(b: Biology, patterns: tuple[_Pattern, ...], deepest: int) -> tuple[Array, Array]:
    """For every level down to the lowest that can be reached."""
    while (lower := max(_year(b, each, deepest)[1] for each in patterns)) > deepest:
        deepest = lower
    years = [[_year(b, each, level) for level in range(deepest + 1)] for each in patterns]
    steps, after = (np.array([[year[n] for year in row] for row in years]) for n in range(2))
    return steps, np.minimum(after, deepest)


def _patterns(deployments: Sequence[Deployment], years: range) -> list[_Pattern]:
    found: dict[int, list[Deployment]] = {year: [] for year in years}
    for time, f_max in deployments:
        for year in found.keys() & {int(time), int(time) + 1}:
            found[year].append(Deployment(round(time - year, 6), f_max))
    # Of the year before, only the last can still act.
    return [tuple(x[max(sum(each.time <= 0 for each in x) - 1, 0) :]) for x in found.values()]


def restarts(timeline: Timeline, biology: Biology, schedules: Schedules, years: range) -> Restarts:
    entry = _level(schedules.adults)
    if not timeline.response.deployments:
        none = np.zeros((0, 0), np.int64)
        return Restarts(entry, none, np.zeros((0, 0, 0), PROPAGATOR), none)
    later = [each for each in timeline.deployments if each.time >= timeline.response.start]
    kinds = [_patterns(each, years) for each in ((), later, timeline.response.deployments)]
    patterns = tuple(sorted({each for kind in kinds for each in kind}))
    which = np.array([[patterns.index(x) for x in year] for year in zip(*kinds, strict=True)])
    return Restarts(entry, which, *_table(biology, patterns, int(entry.max())))
