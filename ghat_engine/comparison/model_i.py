"""Model I, rebuilt from its description: one group of people, and a fitted first state.

Rates are per day. People are shares of the population, and tsetse shares of their first number.
Draws are solved side by side, in the lanes of one loop, since calibration needs so many.
"""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.comparison.stepping import (
    ACTIVE_1,
    ACTIVE_2,
    COUNTED,
    INFECTIONS,
    PASSIVE_1,
    PASSIVE_2,
    Schedule,
    detection_factor,
    fly_death_factor,
)
from ghat_engine.model.jit import inlined, kernel
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array, Record
from ghat_engine.model.simd import fused

BIRTH_RATE = math.log(1.03) / DAYS_PER_YEAR
FLY_DEATH_RATE = 0.03
REFRACTORY_RATE = 0.33
_STEPS = 73
_STEP = DAYS_PER_YEAR / _STEPS
_LANES = 32


class _State(NamedTuple):
    i1: float
    i2: float
    recovered: float
    fly_s: float
    fly_i: float
    days_1: float  # Spent in stage 1 this year, per head.
    days_2: float
    infections: float


_RATES = ("progression", "death_1", "death_2", "to_host", "to_fly_1", "to_fly_2", "waning")
_BLOCK = np.dtype(
    [(name, np.float64, (_LANES,)) for name in (*_State._fields, *_RATES, "found_1", "found_2")],
    align=True,
)


@inlined
def _change(x: _State, b: Record, n: int, fly_death: float) -> _State:
    new = b.to_host[n] * x.fly_i * (1 - x.i1 - x.i2 - x.recovered)
    new_flies = (b.to_fly_1[n] * x.i1 + b.to_fly_2[n] * x.i2) * x.fly_s
    found_1, found_2 = b.found_1[n] * x.i1, b.found_2[n] * x.i2
    growth = BIRTH_RATE - b.death_1[n] * x.i1 - b.death_2[n] * x.i2  # It dilutes every share.
    return _State(
        new - found_1 - (b.progression[n] + b.death_1[n] + growth) * x.i1,
        b.progression[n] * x.i1 - found_2 - (b.death_2[n] + growth) * x.i2,
        found_1 + found_2 - (b.waning[n] + growth) * x.recovered,
        FLY_DEATH_RATE - new_flies - (REFRACTORY_RATE + fly_death) * x.fly_s,
        new_flies - fly_death * x.fly_i,
        x.i1,
        x.i2,
        new,
    )


@inlined
def _ahead(x: _State, days: float, slope: _State) -> _State:
    return _State(
        fused(days, slope.i1, x.i1),
        fused(days, slope.i2, x.i2),
        fused(days, slope.recovered, x.recovered),
        fused(days, slope.fly_s, x.fly_s),
        fused(days, slope.fly_i, x.fly_i),
        fused(days, slope.days_1, x.days_1),
        fused(days, slope.days_2, x.days_2),
        fused(days, slope.infections, x.infections),
    )


@inlined
def _step(b: Record, fly_death: float) -> None:
    """Classical Runge-Kutta, in every lane."""
    for n in range(_LANES):
        x = _State(
            b.i1[n],
            b.i2[n],
            b.recovered[n],
            b.fly_s[n],
            b.fly_i[n],
            b.days_1[n],
            b.days_2[n],
            b.infections[n],
        )
        first = _change(x, b, n, fly_death)
        second = _change(_ahead(x, _STEP / 2, first), b, n, fly_death)
        third = _change(_ahead(x, _STEP / 2, second), b, n, fly_death)
        fourth = _change(_ahead(x, _STEP, third), b, n, fly_death)
        x = _ahead(_ahead(x, _STEP / 6, first), _STEP / 3, second)
        x = _ahead(_ahead(x, _STEP / 3, third), _STEP / 6, fourth)
        b.i1[n], b.i2[n], b.recovered[n], b.fly_s[n], b.fly_i[n] = x[:5]
        b.days_1[n], b.days_2[n], b.infections[n] = x[5:]


@inlined
def _begin(b: Record, n: int, p: Record) -> None:
    b.progression[n], b.death_1[n], b.death_2[n] = p.progression, p.death_1, p.death_2
    b.to_host[n], b.to_fly_1[n], b.to_fly_2[n] = p.to_host, p.to_fly_1, p.to_fly_2
    b.i1[n], b.i2[n], b.recovered[n] = p.first_stage_1, p.first_stage_2, p.first_recovered
    b.fly_s[n], b.fly_i[n] = 1 - p.first_infected_flies - p.first_refractory, p.first_infected_flies
    b.waning[n] = p.waning


@kernel
def solve(draws: Array, schedule: Schedule) -> Array:
    out, blocks = np.empty((COUNTED, len(schedule.screened), len(draws))), np.zeros(1, _BLOCK)
    for first in range(0, len(draws), _LANES):
        b, own = blocks[0], draws[first : first + _LANES]
        for n in range(len(own)):
            _begin(b, n, own[n])
        for year in range(len(schedule.screened)):
            people = schedule.population[year]
            screened = schedule.screened[year] / people / DAYS_PER_YEAR
            tested = detection_factor(schedule, year) * schedule.tested / DAYS_PER_YEAR
            for n in range(len(own)):
                b.found_1[n] = own[n].active_1 * screened + own[n].passive_1 * tested
                b.found_2[n] = own[n].active_2 * screened + own[n].passive_2 * tested
                b.days_1[n], b.days_2[n], b.infections[n] = 0.0, 0.0, 0.0
            fly_death = FLY_DEATH_RATE * fly_death_factor(schedule, year)
            for _ in range(_STEPS):
                _step(b, fly_death)
            for n in range(len(own)):
                p, days_1, days_2 = own[n], people * b.days_1[n], people * b.days_2[n]
                out[ACTIVE_1, year, first + n] = p.active_1 * screened * days_1
                out[ACTIVE_2, year, first + n] = p.active_2 * screened * days_2
                out[PASSIVE_1, year, first + n] = p.passive_1 * tested * days_1
                out[PASSIVE_2, year, first + n] = p.passive_2 * tested * days_2
                out[INFECTIONS, year, first + n] = people * b.infections[n]
    return out
