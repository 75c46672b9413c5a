"""People who were infected elsewhere. They can be found, they can die, and they infect tsetse.

They are few, so each is followed through the year alone. They live as people at low risk do, and
are kept apart from the place's own infections.
"""

import math

import numpy as np

from ghat_engine.model import timeline as rows
from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.lanes import Setting, keys_of
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array, Biology, Record
from ghat_engine.model.random_streams import Keys, keys_for, uniform
from ghat_engine.model.rates import (
    algorithm_in,
    outside_in,
    passive_rates,
    passive_rates_at,
    screening_rounds,
    share_in_stage_2,
)
from ghat_engine.model.timeline import MOST_ARRIVALS, STEPS_PER_YEAR, Calendar

_HOW_MANY, _PEOPLE, _EACH = 6 << 23, 7 << 23, 8  # Slots of random numbers.


@inlined
def _expected(draw: Record, calendar: Calendar, index: int) -> float:
    outside = outside_in(calendar, index)
    return min(draw.importation * outside.per_importation + outside.expected, MOST_ARRIVALS)


@inlined
def arriving(run: Record, s: Setting, year: int) -> int:
    """A Poisson count at the model's population, and any who are sure to come."""
    y = year - s.calendar.first_year
    mean = _expected(s.draws[run.draw], s.calendar, y) / s.calendar.scale[y]
    count, sure = 0, int(outside_in(s.calendar, y).certain)
    variate = uniform(keys_for(s.seed, run.number, year), _HOW_MANY) if mean > 0 else 1.0
    if variate > mean:
        return sure
    term = math.exp(-min(mean, 700.0))
    tail = 1 - term
    while variate < tail and count < mean + 10 * math.sqrt(mean) + 10:
        count += 1
        term *= mean / count
        tail -= term
    return sure + count


@inlined
def has_visitors(run: Record, s: Setting, year: int) -> bool:
    return run.visitors[0] + run.visitors[1] > 0 or arriving(run, s, year) > 0


@inlined
def _stay(block: Record, lane: int, keys: Keys, slot: int, time: float, rate: float) -> float:
    """Someone is infectious from `time`, in years. Returns when they leave their stage."""
    leaves = time - math.log(uniform(keys, slot)) / (DAYS_PER_YEAR * rate)
    first, last = STEPS_PER_YEAR * time, STEPS_PER_YEAR * min(leaves, 1.0)
    for step in range(int(first), math.ceil(last)):
        block.visitors[step, lane] += min(last, step + 1) - max(first, step)
    return leaves


@helper
def visit(block: Record, lane: int, run: Record, s: Setting, year: int, out: Array) -> None:
    """Their year, in a lane that has just been loaded. `out` is the run's own column."""
    early, present = int(run.visitors[0]), int(run.visitors[0] + run.visitors[1])
    everyone = present + arriving(run, s, year)
    b, draw, y = s.biology, s.draws[run.draw], year - s.calendar.first_year
    level = max(s.calendar.passive[y], out[rows.RESPONDING])
    eta, gamma, death = passive_rates_at(draw, s.calendar, y, level)
    exit_1, exit_2 = b.progression_rate + eta + b.human_death_rate, gamma + b.human_death_rate
    keys, one = keys_of(block, lane), s.calendar.scale[y]
    screened = 1 - (1 - block.found[lane]) ** block.rounds[lane]
    run.visitors[0] = run.visitors[1] = 0
    for person in range(everyone):
        slot, time, late = _PEOPLE + _EACH * person, 0.0, person >= early
        if person >= present:
            time, late = uniform(keys, slot), uniform(keys, slot + 1) < share_in_stage_2(draw, b)
        elif uniform(keys, slot) < screened:
            out[rows.ACTIVE_1 + late] += one
            out[rows.IMPORTED_ACTIVE] += one
            continue
        if not late:
            leaves = _stay(block, lane, keys, slot + 2, time, exit_1)
            out[rows.YEARS_1] += one * (min(leaves, 1.0) - time)
            time, fate = leaves, uniform(keys, slot + 3) * exit_1
            if time >= 1:
                run.visitors[0] += 1
            elif fate < eta:
                out[rows.PASSIVE_1] += one
                out[rows.IMPORTED_PASSIVE] += one
            if time >= 1 or fate < eta + b.human_death_rate:
                continue
        leaves = _stay(block, lane, keys, slot + 4, time, exit_2)
        out[rows.YEARS_2] += one * (min(leaves, 1.0) - time)
        fate = uniform(keys, slot + 5) * exit_2
        if leaves >= 1:
            run.visitors[1] += 1
        elif fate < death:
            out[rows.DEATHS] += one
        elif fate < gamma:
            out[rows.PASSIVE_2] += one
            out[rows.IMPORTED_PASSIVE] += one


@kernel
def expected_found(calendar: Calendar, b: Biology, draws: Array) -> Array:
    """The mean number of them who are reported, as [source and stage, year, draw].

    Its rows are the first four of a solver's output. The counts are independent and Poisson.
    """
    found, own_screening = (
        np.zeros((4, len(calendar.scale), len(draws))),
        len(calendar.screened) > 1,
    )
    onward = DAYS_PER_YEAR * b.progression_rate
    for n in range(len(draws)):
        draw, early, late = draws[n], 0.0, 0.0
        for y in range(len(calendar.scale) if draw.importation > 0 else 0):
            people = calendar.screened[n * own_screening, y] / calendar.scale[y]
            rounds, coverage = screening_rounds(people, draw.k1 * calendar.population)
            missed = (1 - coverage * algorithm_in(calendar, b, y).sensitivity) ** rounds
            found[rows.ACTIVE_1, y, n] = early * (1 - missed)
            found[rows.ACTIVE_2, y, n] = late * (1 - missed)
            early, late = early * missed, late * missed
            eta, gamma, death = passive_rates(draw, calendar, y)
            exit_1 = onward + DAYS_PER_YEAR * (eta + b.human_death_rate)
            exit_2 = DAYS_PER_YEAR * (gamma + b.human_death_rate)
            new, share = _expected(draw, calendar, y), share_in_stage_2(draw, b)
            # Each stage moves towards the number that its inflow would keep up.
            steady = new * (1 - share) / exit_1
            years_1 = steady - (early - steady) * math.expm1(-exit_1) / exit_1
            steady = (new * share + onward * years_1) / exit_2
            years_2 = steady - (late - steady) * math.expm1(-exit_2) / exit_2
            early += new * (1 - share) - exit_1 * years_1
            late += exit_2 * (steady - years_2)
            found[rows.PASSIVE_1, y, n] = DAYS_PER_YEAR * eta * years_1
            found[rows.PASSIVE_2, y, n] = DAYS_PER_YEAR * max(gamma - death, 0.0) * years_2
    return found
