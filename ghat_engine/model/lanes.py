"""Moving stochastic runs into the lanes of a block, through a step, and out again."""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.model import simd
from ghat_engine.model import timeline as rows
from ghat_engine.model.equations import Four
from ghat_engine.model.equilibrium import effective_density
from ghat_engine.model.hosts import (
    SLOTS,
    advance_animals,
    advance_people,
    leave_unconfirmed,
    screen,
    set_exit,
)
from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.parameters import Array, Biology, Record
from ghat_engine.model.propagators import fly_days, propagate
from ghat_engine.model.random_streams import LANES, TINY, Keys, keys_for, normal
from ghat_engine.model.rates import (
    algorithm_in,
    bites_per_host,
    fallen,
    false_positive_chance,
    outside_in,
    passive_rates_at,
    rounds_before,
    screening_rounds,
)
from ghat_engine.model.timeline import RECENT_YEARS, STEPS_PER_YEAR, Calendar

# With no infected host, a run is over once its flies would infect fewer hosts than this a day.
_NEGLIGIBLE = 1e-8
_SCREENING_SLOTS = 3 * SLOTS * STEPS_PER_YEAR  # They come after those of the three groups.
_DRIFT_SLOT = 1 << 20
_CONFIRMATION_SLOTS = _DRIFT_SLOT + SLOTS


class Setting(NamedTuple):
    """What holds for every run and year."""

    biology: Biology
    calendar: Calendar
    draws: Array
    force: Array  # [draw, group]: λ_g/I_V
    reach: Array  # [draw, group]: f_g/N_g
    steps: Array  # Propagators, as [schedule, step].
    first_year: int
    seed: int


@inlined
def _infected(group: Record) -> float:
    return group.incubating + group.stage1 + group.stage2


@inlined
def has_hosts(run: Record) -> bool:
    return _infected(run.low) + _infected(run.high) + _infected(run.animals) > 0


@inlined
def is_over(run: Record, force: Array) -> bool:
    if has_hosts(run):
        return False
    n, flies = run.draw, run.flies
    exposure = force[n, 0] * run.low.hosts + force[n, 1] * run.high.hosts
    exposure += force[n, 2] * run.animals.hosts
    return exposure * (flies[0] + flies[1] + flies[2] + flies[3]) < _NEGLIGIBLE


@inlined
def is_free(run: Record, force: Array, year: int) -> bool:
    """Of its own infection, at the start of a year. Visitors may keep some tsetse infected."""
    if run.visitors[0] + run.visitors[1] > 0 and run.last_infected < year - 1:
        return not has_hosts(run)
    return is_over(run, force)


@inlined
def begin_year(run: Record, year: int) -> None:
    run.quiet_years += 1
    run.recent_cases[year % RECENT_YEARS] = 0


@inlined
def _load_group(group: Record, lane: int, own: Record, force: float, reach: float) -> None:
    group.hosts[lane], group.incubating[lane] = own.hosts, own.incubating
    group.stage1[lane], group.stage2[lane] = own.stage1, own.stage2
    group.recovering[lane], group.force[lane], group.reach[lane] = own.recovering, force, reach
    group.infectious[lane] = 0


@inlined
def _store_group(group: Record, lane: int, own: Record) -> None:
    own.incubating, own.recovering = group.incubating[lane], group.recovering[lane]
    own.stage1, own.stage2 = group.stage1[lane], group.stage2[lane]


@inlined
def load(block: Record, lane: int, run: Record, s: Setting, year: int, screened: float) -> None:
    b, calendar, n = s.biology, s.calendar, run.draw
    draw, y = s.draws[n], year - calendar.first_year
    block.streams.keys[0, lane], block.streams.keys[1, lane] = keys_for(s.seed, run.number, year)
    drift = math.exp(draw.drift_sd * run.drift - fallen(draw, year))
    drift *= outside_in(calendar, y).transmission
    _load_group(block.low, lane, run.low, drift * s.force[n, 0], s.reach[n, 0])
    _load_group(block.high, lane, run.high, drift * s.force[n, 1], s.reach[n, 1])
    _load_group(block.animals, lane, run.animals, drift * s.force[n, 2], s.reach[n, 2])
    for stage in range(4):
        block.flies[stage, lane] = run.flies[stage]
    block.rounds[lane], coverage = screening_rounds(
        screened / calendar.scale[y], draw.k1 * calendar.population
    )
    algorithm = algorithm_in(calendar, b, y)
    false = algorithm.false_cases * false_positive_chance(draw, calendar.specificity[y])
    block.found[lane] = coverage * algorithm.sensitivity
    block.false_alarm[lane] = coverage * min(false, 1.0)


@inlined
def keys_of(block: Record, lane: int) -> Keys:
    return block.streams.keys[0, lane], block.streams.keys[1, lane]


@inlined
def set_course(
    block: Record, lane: int, draw: Record, s: Setting, year: int, share: float, least: float
) -> None:
    """Passive detection goes on by itself at this `share` of its rates, at the `least` level."""
    b, y = s.biology, year - s.calendar.first_year
    eta, gamma, death = passive_rates_at(draw, s.calendar, y, max(s.calendar.passive[y], least))
    if share != 1:
        eta, gamma = share * eta, death + share * (gamma - death)
    set_exit(block.stage1, lane, b.progression_rate + eta, b.human_death_rate)
    set_exit(block.stage2, lane, gamma, b.human_death_rate)
    block.found_1[lane] = eta / (b.progression_rate + eta)
    block.found_2[lane] = 1 - death / gamma if gamma > 0 else 0.0


@helper
def screen_in(block: Record, step: int, most_rounds: int) -> None:
    """The rounds that fall at the start of this step. Lanes may differ in how many they have."""
    for nth in range(rounds_before(step, 1), rounds_before(step + 1, most_rounds)):
        anyone = False
        for lane in range(LANES):
            rounds = block.rounds[lane]
            due = rounds_before(step, rounds) <= nth < rounds_before(step + 1, rounds)
            block.due[lane] = due
            anyone |= due
        if anyone:
            screen(block, _SCREENING_SLOTS + SLOTS * nth)


@inlined
def _flies(block: Record) -> Four:
    flies = block.flies
    e1, e2 = simd.load_at(flies, 0, 0), simd.load_at(flies, 1, 0)
    return e1, e2, simd.load_at(flies, 2, 0), simd.load_at(flies, 3, 0)


@inlined
def _bitten_now(group: Record) -> simd.Vector:
    return simd.load(group.reach) * (simd.load(group.stage1) + simd.load(group.stage2))


@inlined
def _bitten_in_step(group: Record) -> simd.Vector:
    return simd.load(group.reach) * simd.load(group.infectious)


@helper
def transmit(block: Record, propagator: Record, step: int, with_animals: bool) -> None:
    low, high, animals, slot = block.low, block.high, block.animals, 3 * SLOTS * step
    # Flies take weeks to become infectious, so p at the start serves for the step's bites.
    visitors = simd.load(low.reach) * simd.load_at(block.visitors, step, 0)
    p = _bitten_now(low) + _bitten_now(high) + _bitten_now(animals) + visitors
    days = fly_days(propagator, _flies(block), p)
    advance_people(block, low, days, slot)
    advance_people(block, high, days, slot + SLOTS)
    if with_animals:
        advance_animals(block, days, slot + 2 * SLOTS)
    p = _bitten_in_step(low) + _bitten_in_step(high) + _bitten_in_step(animals) + visitors
    # The floor keeps flies above the subnormal numbers, on which some processors crawl.
    later = propagate(propagator, _flies(block), max(p, TINY))
    for stage in range(4):
        simd.store_at(block.flies, stage, 0, later[stage])


@inlined
def _report(t: Record, lane: int, run: Record, year: int, scale: float, out: Array, n: int) -> None:
    """Add the year's tally to that of any visitors, and remember what it means for later years."""
    out[rows.ACTIVE_1, n] += scale * (t.active_1[lane] + t.false_positives[lane])
    out[rows.ACTIVE_2, n] += scale * t.active_2[lane]
    out[rows.PASSIVE_1, n] += scale * t.passive_1[lane]
    out[rows.PASSIVE_2, n] += scale * t.passive_2[lane]
    out[rows.DEATHS, n] += scale * t.deaths[lane]
    out[rows.YEARS_1, n] += scale / STEPS_PER_YEAR * t.steps_1[lane]
    out[rows.YEARS_2, n] += scale / STEPS_PER_YEAR * t.steps_2[lane]
    out[rows.INFECTIONS, n] = scale * t.infections[lane]
    out[rows.FALSE_POSITIVES, n] = scale * t.false_positives[lane]

    active = t.active_1[lane] + t.active_2[lane] + t.false_positives[lane]
    cases = active + t.passive_1[lane] + t.passive_2[lane]
    if cases > 0:
        run.last_case, run.quiet_years = year, 0
        run.recent_cases[year % RECENT_YEARS] = scale * cases
    if run.free:
        run.reintroduced = run.reintroduced or (year if t.infections[lane] > 0 else 0)
        return
    if t.infections[lane] > 0:
        run.last_transmission = year
    ill = t.infections[lane] + t.steps_1[lane] + t.steps_2[lane]
    if ill + _infected(run.low) + _infected(run.high) > 0:
        run.last_infected = year


@inlined
def expected_unconfirmed(block: Record, lane: int, s: Setting, year: int) -> float:
    """In the coming round. Only forecasts have any: years with reports are as fitted."""
    y, low = year - s.calendar.first_year, block.low
    share = min(block.found[lane] * s.calendar.scale[y], 1.0)
    unconfirmed = 1 - algorithm_in(s.calendar, s.biology, y).confirmed
    return unconfirmed * share * (low.stage1[lane] + low.stage2[lane])


@inlined
def confirm(block: Record, members: Array, s: Setting, year: int, out: Array) -> None:
    """Take those who were treated but never confirmed out of the year's cases, before `store`."""
    y, t = year - s.calendar.first_year, block.tally
    confirmed = algorithm_in(s.calendar, s.biology, y).confirmed
    if confirmed < 1:
        leave_unconfirmed(block, 1 - confirmed, _CONFIRMATION_SLOTS)
        for lane, n in enumerate(members):
            out[rows.UNCONFIRMED_1, n] = s.calendar.scale[y] * t.unconfirmed_1[lane]
            out[rows.UNCONFIRMED_2, n] = s.calendar.scale[y] * t.unconfirmed_2[lane]


@helper
def screen_all(block: Record) -> None:
    """One round, in every lane."""
    simd.store(block.due, 1)
    screen(block, _SCREENING_SLOTS)


@inlined
def clear_tally(block: Record) -> None:
    t = block.tally
    for row in (t.active_1, t.active_2, t.false_positives, t.passive_1, t.passive_2):
        simd.store(row, 0)
    for row in (t.deaths, t.infections, t.steps_1, t.steps_2):
        simd.store(row, 0)
    for step in range(STEPS_PER_YEAR):
        simd.store(block.visitors[step], 0)


@inlined
def store(block: Record, lane: int, run: Record, s: Setting, year: int, out: Array, n: int) -> None:
    _store_group(block.low, lane, run.low)
    _store_group(block.high, lane, run.high)
    _store_group(block.animals, lane, run.animals)
    for stage in range(4):
        run.flies[stage] = block.flies[stage, lane]
    if s.draws[run.draw].drift_sd > 0:
        kept = s.biology.drift_correlation  # An autoregression whose variance stays 1.
        fresh = normal(keys_of(block, lane), _DRIFT_SLOT)
        run.drift = kept * run.drift + math.sqrt(1 - kept * kept) * fresh
    _report(block.tally, lane, run, year, s.calendar.scale[year - s.calendar.first_year], out, n)


@helper
def prepare(block: Record, s: Setting) -> None:
    """Work out what holds for every year."""
    b = s.biology
    for n in range(len(s.draws)):
        bites = bites_per_host(s.draws[n], b)
        attack = b.bite_rate * effective_density(s.draws[n], b)
        for g in range(3):
            s.force[n, g], s.reach[n, g] = attack * bites[g], bites[g] / s.calendar.population
    for lane in range(LANES):
        set_exit(block.incubation, lane, b.human_incubation_rate, b.human_death_rate)
        set_exit(block.recovery, lane, b.recovery_rate, b.human_death_rate)
        set_exit(block.animal_incubation, lane, b.animal_incubation_rate, b.animal_death_rate)
        set_exit(block.animal_life, lane, 0.0, b.animal_death_rate)


@kernel
def are_free(runs: Array, s: Setting) -> Array:
    """At the end of the setting's one year. The setting must have been used."""
    found = np.empty(len(runs), np.bool_)
    for n in range(len(runs)):
        found[n] = is_free(runs[n], s.force, s.first_year + 1)
    return found


def setting_for(
    calendar: Calendar, biology: Biology, draws: Array, steps: Array, first_year: int, seed: int
) -> Setting:
    force, reach = np.empty((2, len(draws), 3))
    return Setting(biology, calendar, draws, force, reach, steps, first_year, seed)
