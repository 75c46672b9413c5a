"""Model Y, rebuilt from its description: some infections never have symptoms, and are not found.

Rates are per year, and people are shares of those at risk. Infected tsetse are in units that make
the infectious ones equal the infectious share of people, in a steady state without control.
"""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.comparison.stepping import (
    ACTIVE_1,
    ACTIVE_2,
    COUNTED,
    Schedule,
    advance,
    detection_factor,
    fly_death_factor,
    report,
)
from ghat_engine.model.jit import inlined, kernel
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array, Record

DEATH = 1 / 59  # μ_H
FLY_DEATH = 0.05 * DAYS_PER_YEAR  # μ_V = B_V
FLY_AGEING = DAYS_PER_YEAR  # σ_V
BITE_RATE = 0.333 * DAYS_PER_YEAR  # a
FLY_INCUBATION = DAYS_PER_YEAR / 25  # τ_V
INCUBATION = DAYS_PER_YEAR / 12  # τ_H
PROGRESSION = DAYS_PER_YEAR / 526  # γ_H1
DISEASE_DEATH = DAYS_PER_YEAR / 252  # γ_H2
WANING = DAYS_PER_YEAR / 50  # δ_H
SENSITIVITY = 0.87  # ρ
CURE_1, CURE_2 = 0.94, 0.965  # ε_1, ε_2
FATAL_FAILURE = 0.007  # p
_LEAVING_2 = CURE_2 + (1 - CURE_2) * FATAL_FAILURE  # Of those treated. The rest stay in stage 2.
_STEPS = 36

E, CARRIERS, I1, I2, RECOVERED, FLY_E, FLY_I, _SIZE = range(COUNTED, COUNTED + 8)


class _Rates(NamedTuple):
    attack: float  # The force of infection for each unit of infectious flies.
    symptomatic: float
    clearance: float
    passive_1: float
    passive_2: float
    reported_2: float
    uptake: float
    fly_death: float


@inlined
def _rates(p: Record, attack: float, detection: float, fly_death: float) -> _Rates:
    # A fly can be infected for a day at most, so the pool of those that can is always steady.
    leaving = BITE_RATE + FLY_AGEING
    teneral = (leaving + FLY_DEATH) / (leaving + fly_death * FLY_DEATH)
    return _Rates(
        attack,
        p.nu_H,
        1 / (p.sigma_A * (1 / PROGRESSION + 1 / DISEASE_DEATH)),
        detection * p.zeta_1,
        detection * p.zeta_2,
        1 - p.kappa / detection,
        teneral * (FLY_INCUBATION + FLY_DEATH) * FLY_DEATH / FLY_INCUBATION,
        fly_death * FLY_DEATH,
    )


@inlined
def _change(x: Array, r: _Rates) -> tuple[float, ...]:
    infectious = x[CARRIERS] + x[I1] + x[I2]
    new = r.attack * x[FLY_I] * (1 - x[E] - infectious - x[RECOVERED])
    onset, treated_1, treated_2 = INCUBATION * x[E], r.passive_1 * x[I1], r.passive_2 * x[I2]
    worse = PROGRESSION * x[I1] + (1 - CURE_1) * treated_1
    cured = CURE_1 * treated_1 + CURE_2 * treated_2 + r.clearance * x[CARRIERS]
    return (
        0.0,
        0.0,
        treated_1,
        r.reported_2 * treated_2,
        new,
        new - onset - DEATH * x[E],
        (1 - r.symptomatic) * onset - (r.clearance + DEATH) * x[CARRIERS],
        r.symptomatic * onset - treated_1 - (PROGRESSION + DEATH) * x[I1],
        worse - _LEAVING_2 * treated_2 - (DISEASE_DEATH + DEATH) * x[I2],
        cured - (WANING + DEATH) * x[RECOVERED],
        r.uptake * infectious - (FLY_INCUBATION + r.fly_death) * x[FLY_E],
        FLY_INCUBATION * x[FLY_E] - r.fly_death * x[FLY_I],
    )


@inlined
def _years_per_infection(r: _Rates) -> tuple[float, float, float, float, float]:
    """Spent in E, as a carrier, in each stage, and recovered."""
    exposed = 1 / (INCUBATION + DEATH)
    carrier = (1 - r.symptomatic) * INCUBATION * exposed / (r.clearance + DEATH)
    stage1 = r.symptomatic * INCUBATION * exposed / (r.passive_1 + PROGRESSION + DEATH)
    stage2 = stage1 * (PROGRESSION + (1 - CURE_1) * r.passive_1)
    stage2 /= _LEAVING_2 * r.passive_2 + DISEASE_DEATH + DEATH
    cured = CURE_1 * r.passive_1 * stage1 + CURE_2 * r.passive_2 * stage2 + r.clearance * carrier
    return exposed, carrier, stage1, stage2, cured / (WANING + DEATH)


@inlined
def _settle(x: Array, p: Record) -> float:
    """The endemic state at the draw's force of infection. Returns the `attack` that gives it."""
    years = _years_per_infection(_rates(p, 0.0, 1.0, 1.0))
    incidence = p.force / (1 + p.force * sum(years))
    for row in range(len(years)):
        x[E + row] = incidence * years[row]
    x[FLY_I] = x[CARRIERS] + x[I1] + x[I2]
    x[FLY_E] = x[FLY_I] * FLY_DEATH / FLY_INCUBATION
    return p.force / x[FLY_I]


@kernel
def transmission(draws: Array) -> Array:
    """The R0, without treatment, whose endemic state has each draw's `force`."""
    x, found = np.zeros(_SIZE), np.empty(len(draws))
    for n in range(len(draws)):
        _, carrier, stage1, stage2, _ = _years_per_infection(_rates(draws[n], 0.0, 0.0, 1.0))
        found[n] = math.sqrt(_settle(x, draws[n]) * (carrier + stage1 + stage2))
    return found


@inlined
def _screen(x: Array, coverage: float) -> None:
    found_1, found_2 = SENSITIVITY * coverage * x[I1], SENSITIVITY * coverage * x[I2]
    x[ACTIVE_1], x[ACTIVE_2] = found_1, found_2
    x[I1] -= found_1
    x[I2] += (1 - CURE_1) * found_1 - _LEAVING_2 * found_2
    x[RECOVERED] += CURE_1 * found_1 + CURE_2 * found_2


@kernel
def solve(draws: Array, schedule: Schedule) -> Array:
    out = np.empty((COUNTED, len(schedule.screened), len(draws)))
    x, work = np.zeros(_SIZE), np.empty((2, _SIZE))
    for n in range(len(draws)):
        p = draws[n]
        attack = _settle(x, p)
        for year in range(len(schedule.screened)):
            people = p.P_risk * schedule.population[year]
            _screen(x, min(schedule.screened[year] / people, 1.0))
            rates = _rates(
                p, attack, detection_factor(schedule, year), fly_death_factor(schedule, year)
            )
            advance(_change, rates, x, work, 1 / _STEPS, _STEPS)
            report(x, people, out, year, n)
    return out
