"""Model I, rebuilt from its description: one group of people, and a fitted first state.

Rates are per day. People are shares of the population, and tsetse shares of their first number.
"""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.comparison.stepping import (
    COUNTED,
    PASSIVELY_TESTED,
    Schedule,
    advance,
    detection_factor,
    fly_death_factor,
    report,
)
from ghat_engine.model.jit import inlined, kernel
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array, Record

BIRTH_RATE = math.log(1.03) / DAYS_PER_YEAR
FLY_DEATH_RATE = 0.03
REFRACTORY_RATE = 0.33
_STEPS = 73

I1, I2, RECOVERED, FLY_S, FLY_I, _SIZE = range(COUNTED, COUNTED + 6)


class _Rates(NamedTuple):
    progression: float
    death_1: float
    death_2: float
    to_host: float
    to_fly_1: float
    to_fly_2: float
    waning: float
    active_1: float
    active_2: float
    passive_1: float
    passive_2: float
    fly_death: float


@inlined
def _rates(p: Record, schedule: Schedule, year: int) -> _Rates:
    screened = schedule.screened[year] / schedule.population[year] / DAYS_PER_YEAR
    tested = detection_factor(schedule, year) * PASSIVELY_TESTED / DAYS_PER_YEAR
    return _Rates(
        p.progression,
        p.death_1,
        p.death_2,
        p.to_host,
        p.to_fly_1,
        p.to_fly_2,
        p.waning,
        p.active_1 * screened,
        p.active_2 * screened,
        p.passive_1 * tested,
        p.passive_2 * tested,
        FLY_DEATH_RATE * fly_death_factor(schedule, year),
    )


@inlined
def _change(x: Array, r: _Rates) -> tuple[float, ...]:
    new = r.to_host * x[FLY_I] * (1 - x[I1] - x[I2] - x[RECOVERED])
    new_flies = (r.to_fly_1 * x[I1] + r.to_fly_2 * x[I2]) * x[FLY_S]
    found_1, found_2 = (r.active_1 + r.passive_1) * x[I1], (r.active_2 + r.passive_2) * x[I2]
    growth = BIRTH_RATE - r.death_1 * x[I1] - r.death_2 * x[I2]  # It dilutes every share.
    return (
        r.active_1 * x[I1],
        r.active_2 * x[I2],
        r.passive_1 * x[I1],
        r.passive_2 * x[I2],
        new,
        new - found_1 - (r.progression + r.death_1 + growth) * x[I1],
        r.progression * x[I1] - found_2 - (r.death_2 + growth) * x[I2],
        found_1 + found_2 - (r.waning + growth) * x[RECOVERED],
        FLY_DEATH_RATE - new_flies - (REFRACTORY_RATE + r.fly_death) * x[FLY_S],
        new_flies - r.fly_death * x[FLY_I],
    )


@kernel
def solve(draws: Array, schedule: Schedule) -> Array:
    out = np.empty((COUNTED, len(schedule.screened), len(draws)))
    x, work = np.zeros(_SIZE), np.empty((2, _SIZE))
    for n in range(len(draws)):
        p = draws[n]
        x[I1], x[I2], x[RECOVERED] = p.first_stage_1, p.first_stage_2, p.first_recovered
        x[FLY_S], x[FLY_I] = 1 - p.first_infected_flies - p.first_refractory, p.first_infected_flies
        for year in range(len(schedule.screened)):
            advance(_change, _rates(p, schedule, year), x, work, DAYS_PER_YEAR / _STEPS, _STEPS)
            report(x, schedule.population[year], out, year, n)
    return out
