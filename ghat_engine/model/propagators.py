"""How infected tsetse change over each half month, for the stochastic solver.

With the hosts' infectiousness held for a step, the equations for infected flies are linear. Their
solution over the step is a small matrix, found once and shared by every run.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ghat_engine.model.equations import Four, flies_after, moved
from ghat_engine.model.jit import helper, inlined, kernel, single
from ghat_engine.model.parameters import Array, Biology, Record
from ghat_engine.model.timeline import STEP_DAYS, STEPS_PER_YEAR, Deployment, Timeline, TsetseTotals
from ghat_engine.model.tsetse import (
    FASTEST_RATE,
    MOST_SUBSTEPS,
    POINTS,
    Track,
    fly_rates_at,
    rates_too_fast,
    solve_tsetse,
)

PROPAGATOR = np.dtype(
    [
        # An incubating fly's chance of being alive and 0, 1 or 2 stages further on.
        ("onward", np.float32, (3,)),
        # From a fly in E1, E2, E3 or I_V: I_V at the step's end, and its integral over the step.
        ("infectious", np.float32, (4,)),
        ("days", np.float32, (4,)),
        # The same for the flies that hosts infect during the step, when p is 1.
        ("new", np.float32, (4,)),
        ("new_days", np.float32),
        # The share of uptake lost for each fly that is already infected.
        ("crowding", np.float32),
    ],
    align=True,
)


@helper
def _follow(b: Biology, track: Track, step: int, x: Four, p: float) -> tuple[Four, float]:
    """Flies at the step's end, and the integral of I_V."""
    h, days = STEP_DAYS / MOST_SUBSTEPS, 0.0
    for point in range(0, POINTS - 1, 2):
        result, trial = x, x
        for offset, weight, reach in ((0, 1, 0.5), (1, 2, 0.5), (1, 2, 1.0), (2, 1, 0.0)):
            rate = fly_rates_at(b, track, step, point + offset)
            k = flies_after((0.0, 0.0, 0.0, 0.0), single(1), rate, trial, p * rate.uptake)
            days += weight * h / 6 * trial[3]
            result = moved(result, weight * h / 6, k)
            trial = moved(x, reach * h, k)
        x = result
    return x, days


@kernel
def fill(b: Biology, track: Track, out: Array) -> None:
    none = (0.0, 0.0, 0.0, 0.0)
    alone = ((1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0), (0.0, 0.0, 1.0, 0.0), (0.0, 0.0, 0.0, 1.0))
    for step in range(len(out)):
        this = out[step]
        for stage in range(4):
            end, this.days[stage] = _follow(b, track, step, alone[stage], 0.0)
            this.infectious[stage] = end[3]
            if stage == 0:
                this.onward[0], this.onward[1], this.onward[2], _ = end
        end, this.new_days = _follow(b, track, step, none, 1.0)
        this.new[0], this.new[1], this.new[2], this.new[3] = end
        middle = fly_rates_at(b, track, step, POINTS // 2)
        this.crowding = middle.crowding / max(middle.uptake, 1e-30)


@inlined
def fly_days(step: Record, flies: Four, p: float) -> float:
    """The integral of I_V over the step."""
    e1, e2, e3, infectious = flies
    days = step.days
    return days[0] * e1 + days[1] * e2 + days[2] * e3 + days[3] * infectious + step.new_days * p


@inlined
def propagate(step: Record, flies: Four, p: float) -> Four:
    e1, e2, e3, infectious = flies
    p *= max(single(0), single(1) - step.crowding * (e1 + e2 + e3 + infectious))
    onward, to_i, new = step.onward, step.infectious, step.new
    return (
        onward[0] * e1 + new[0] * p,
        onward[1] * e1 + onward[0] * e2 + new[1] * p,
        onward[2] * e1 + onward[1] * e2 + onward[0] * e3 + new[2] * p,
        to_i[0] * e1 + to_i[1] * e2 + to_i[2] * e3 + to_i[3] * infectious + new[3] * p,
    )


class Schedules(NamedTuple):
    """Schedule 0 follows a timeline. Schedule n has no deployment from the nth year in which
    cessation may stop targets, and is filled from that year on. `restarts` has the rest.
    """

    steps: Array  # Propagators, as [schedule, step].
    adults: Array  # [schedule, year], at its start.


def schedules(timeline: Timeline, biology: Biology, years: range) -> Schedules:
    if 3 * biology.tsetse_incubation_rate + biology.tsetse_death_rate > FASTEST_RATE:
        raise rates_too_fast()
    first_year = timeline.calendar.first_year
    span, first_stop = (
        range(first_year, timeline.years[-1] + 1),
        max(timeline.cessation.targets, first_year),
    )
    stops = range(first_stop, years.stop) if timeline.deployments else range(0)
    return _solved(tuple(timeline.deployments), timeline.tsetse, biology, span, years, stops)


@lru_cache(maxsize=24)  # Strategies with the same targets share them.
def _solved(
    deployments: tuple[Deployment, ...],
    tsetse: TsetseTotals | None,
    biology: Biology,
    span: range,
    years: range,
    stops: range,
) -> Schedules:
    out = np.zeros((1 + len(stops), len(years) * STEPS_PER_YEAR), PROPAGATOR)
    adults = np.ones(out.shape)
    whole = solve_tsetse(biology, deployments, span, tsetse)

    def first_step(year: int) -> int:
        return (year - span.start) * STEPS_PER_YEAR

    part = slice(first_step(years.start), first_step(years.stop))
    fill(biology, Track(*(array[part] for array in whole)), out[0])
    adults[0] = whole.adults[part, 0]
    for schedule, stop in enumerate(stops, 1):
        start = TsetseTotals(*(array[first_step(stop), 0] for array in whole[:3]))
        earlier = [deployment for deployment in deployments if deployment.time < stop]
        track = solve_tsetse(biology, earlier, range(stop, years.stop), start)
        offset = (stop - years.start) * STEPS_PER_YEAR
        track = Track(*(array[max(-offset, 0) :] for array in track))
        fill(biology, track, out[schedule, max(offset, 0) :])
        adults[schedule, max(offset, 0) :] = track.adults[:, 0]
    return Schedules(out, adults[:, ::STEPS_PER_YEAR].copy())
