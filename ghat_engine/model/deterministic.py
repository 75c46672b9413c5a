"""The deterministic solver: the differential equations, with pulses of active screening."""

import math

import numpy as np

from ghat_engine.model import timeline as rows
from ghat_engine.model.equations import (
    BLOCK,
    DAYS_1,
    DAYS_2,
    LANES,
    NEW_INFECTIONS,
    host_rates,
    runge_kutta_step,
    steady_steps,
)
from ghat_engine.model.equilibrium import effective_density, equilibrium, most_infectious_flies
from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array, Biology, Record
from ghat_engine.model.rates import (
    algorithm_in,
    bites_per_host,
    fallen,
    false_positive_chance,
    hosts_per_person,
    outside_in,
    passive_rates,
    rounds_before,
    screening_rounds,
)
from ghat_engine.model.simd import load_at, store_at, where
from ghat_engine.model.timeline import (
    FLY_I,
    I1,
    I2,
    LOW,
    OUTPUTS,
    STATE_SIZE,
    STEP_DAYS,
    STEPS_PER_YEAR,
    Calendar,
    R,
    Timeline,
)
from ghat_engine.model.tsetse import (
    FASTEST_RATE,
    MOST_SUBSTEPS,
    POINTS,
    STABLE,
    Track,
    fly_rates_at,
    rates_too_fast,
    track_of,
)

# A stable step is enough while the fast compartments just follow the slow ones. New targets jolt
# them, so halve it.
_UNDER_TARGETS = 1.2
# Forces of infection, a day, up to which `steady_steps` are within 0.01% of the usual ones: the
# bound on any group's, and that on people at low risk at the start of the year.
_WEAK_BOUND, _WEAK_FORCE = 0.05, 6e-5
_OUTPUT_SIZE = len(OUTPUTS)
_VANISHED = 1e-30  # Far below this, single precision runs out, and may round to under zero.

_LANE = np.dtype(
    [
        ("draw", np.int64),
        ("force", np.float64, (3,)),  # Before any fall.
        ("fastest_force", np.float64),
        ("too_fast", np.bool_),
        # This year's:
        ("death", np.float64),
        ("screened", np.float64),
        ("rounds", np.int64),
        ("coverage", np.float64),
        ("sensitivity", np.float64),
        ("confirmed", np.float64),
        ("false_positive_chance", np.float64),
        ("found_1", np.float64),
        ("found_2", np.float64),
        ("false_positives", np.float64),
    ],
    align=True,
)


@helper
def _load(
    block: Record, lane: int, this: Record, draw: Record, b: Biology, population: float
) -> None:
    """Set a lane's constants, and a bound on its force of infection."""
    size, bites = hosts_per_person(draw), bites_per_host(draw, b)
    attack = b.bite_rate * effective_density(draw, b)
    for g in range(3):
        block.hosts[g, lane] = size[g] * population
        this.force[g] = attack * bites[g]
        block.reach[g, lane] = bites[g] / population
    flies = most_infectious_flies(b) * (b.human_bite_share + draw.f_A)
    this.fastest_force = attack * max(bites.low, bites.high, bites.animals) * flies


@inlined
def _screen(block: Record, lane: int, this: Record) -> None:
    """One round of active screening."""
    stage1, stage2 = block.state[LOW + I1, lane], block.state[LOW + I2, lane]
    found = this.coverage * this.sensitivity
    this.found_1 += found * stage1
    this.found_2 += found * stage2
    uninfected = block.hosts[0, lane] - stage1 - stage2
    this.false_positives += this.coverage * this.false_positive_chance * uninfected
    block.state[LOW + I1, lane] -= found * stage1
    block.state[LOW + I2, lane] -= found * stage2
    block.state[LOW + R, lane] += found * (stage1 + stage2)


@inlined
def _substeps(b: Biology, kill: float, fastest: float) -> int:
    """As many to half a month as its fastest rate needs."""
    fly_rate = 3 * b.tsetse_incubation_rate + b.tsetse_death_rate + b.bite_rate * kill
    limit, substeps = _UNDER_TARGETS if kill > 1e-6 else STABLE, 1
    while max(fastest, fly_rate) * STEP_DAYS > limit * substeps and substeps < MOST_SUBSTEPS:
        substeps *= 2
    return substeps


@inlined
def _advance(block: Record, b: Biology, track: Track, step: int, fastest: float) -> None:
    """Half a month."""
    substeps = _substeps(b, track.kill[step, 0], fastest)
    half = MOST_SUBSTEPS // substeps
    for substep in range(substeps):
        point = 2 * half * substep
        flies = (
            fly_rates_at(b, track, step, point),
            fly_rates_at(b, track, step, point + half),
            fly_rates_at(b, track, step, point + 2 * half),
        )
        runge_kutta_step(block, STEP_DAYS / substeps, host_rates(b), flies)


@inlined
def _at_rest(track: Track, year: int) -> bool:
    """Whether tsetse stay as they are all year."""
    first, moved = year * STEPS_PER_YEAR, 0.0
    for step in range(first, first + STEPS_PER_YEAR):
        moved += track.kill[step, 0] + abs(track.adults[step, POINTS - 1] - track.adults[first, 0])
    return moved < 1e-7


@inlined
def _clear_vanished(amounts: Array) -> None:
    for row in range(0, len(amounts), 2):  # A vector holds two rows.
        at = min(row, len(amounts) - 2)
        x = load_at(amounts, at, 0)
        # A product, since choosing x or 0 becomes a masked store, on which AMD processors crawl.
        store_at(amounts, at, 0, x * where(max(x, 0 - x) < _VANISHED, 0, 1))


@inlined
def _report(block: Record, lane: int, this: Record, scale: float, out: Array) -> None:
    if this.too_fast:
        scale = np.nan
    days_1, days_2 = scale * block.totals[DAYS_1, lane], scale * block.totals[DAYS_2, lane]
    out[rows.ACTIVE_1] = scale * (this.confirmed * this.found_1 + this.false_positives)
    out[rows.ACTIVE_2] = scale * this.confirmed * this.found_2
    out[rows.UNCONFIRMED_1] = scale * (1 - this.confirmed) * this.found_1
    out[rows.UNCONFIRMED_2] = scale * (1 - this.confirmed) * this.found_2
    out[rows.PASSIVE_1] = block.eta[lane] * days_1
    # With no passive screening the two rates are equal, but for γ's single precision.
    out[rows.PASSIVE_2] = max(block.gamma[lane] - this.death, 0.0) * days_2
    out[rows.DEATHS] = this.death * days_2
    out[rows.YEARS_1] = days_1 / DAYS_PER_YEAR
    out[rows.YEARS_2] = days_2 / DAYS_PER_YEAR
    out[rows.INFECTIONS] = scale * block.totals[NEW_INFECTIONS, lane]
    out[rows.FALSE_POSITIVES] = scale * this.false_positives
    out[rows.SCREENED] = this.screened
    out[rows.TARGETS] = 1.0
    out[rows.QUIET_YEARS] = out[rows.RESPONDING] = out[rows.RESPONSE_TARGETS] = 0.0
    out[rows.IMPORTED_ACTIVE] = out[rows.IMPORTED_PASSIVE] = 0.0


@helper
def _integrate(
    blocks: Array,
    lanes: Array,
    calendar: Calendar,
    track: Track,
    b: Biology,
    draws: Array,
    states: Array,
    out: Array,
    together: bool,
) -> None:
    block, own_screening = blocks[0], len(calendar.screened) > 1
    fixed_rates = b.human_death_rate + max(
        b.human_incubation_rate, b.animal_incubation_rate + b.animal_death_rate, b.recovery_rate
    )
    fly_rate = 3 * b.tsetse_incubation_rate + b.tsetse_death_rate
    for first in range(0, len(draws), LANES):
        block.with_animals = False
        for lane in range(LANES):
            this = lanes[lane]
            this.draw = min(first + lane, len(draws) - 1)  # Spare lanes repeat the last draw.
            _load(block, lane, this, draws[this.draw], b, calendar.population)
            this.too_fast = False
            block.with_animals |= draws[this.draw].f_A > 0
            for row in range(STATE_SIZE):
                block.state[row, lane] = states[this.draw, row]

        for year in range(len(calendar.scale)):
            fastest, most_rounds, algorithm = 0.0, 0, algorithm_in(calendar, b, year)
            steady = _at_rest(track, year)
            for lane in range(LANES):
                this = lanes[lane]
                draw = draws[this.draw]
                eta, gamma, this.death = passive_rates(draw, calendar, year)
                block.eta[lane], block.gamma[lane] = eta, gamma
                left = math.exp(-fallen(draw, calendar.first_year + year))
                left *= outside_in(calendar, year).transmission
                for g in range(3):
                    block.force[g, lane] = left * this.force[g]
                force = left * this.fastest_force
                rate = max(fixed_rates, gamma, eta + b.progression_rate, force)
                if max(rate, fly_rate) <= FASTEST_RATE:
                    fastest = max(fastest, rate)
                    steady &= force <= _WEAK_BOUND
                    steady &= block.force[0, lane] * block.state[FLY_I, lane] <= _WEAK_FORCE
                else:
                    this.too_fast = True
                this.screened = calendar.screened[this.draw * own_screening, year]
                this.rounds, this.coverage = screening_rounds(
                    this.screened / calendar.scale[year], draw.k1 * calendar.population
                )
                false = false_positive_chance(draw, calendar.specificity[year])
                this.false_positive_chance = min(algorithm.false_cases * false, 1.0)
                this.sensitivity, this.confirmed = algorithm.sensitivity, algorithm.confirmed
                this.found_1 = this.found_2 = this.false_positives = 0.0
                for row in range(3):
                    block.totals[row, lane] = 0.0
                while together and this.rounds > 1:
                    _screen(block, lane, this)
                    this.rounds -= 1
                most_rounds = max(most_rounds, this.rounds)

            start, substeps = year * STEPS_PER_YEAR, _substeps(b, 0.0, fastest)
            at_once = STEPS_PER_YEAR if steady and most_rounds <= 1 else 1
            for step in range(0, STEPS_PER_YEAR, at_once):
                if step == 0 or most_rounds > 1:
                    for lane in range(LANES):
                        rounds = lanes[lane].rounds
                        for _ in range(
                            rounds_before(step, rounds), rounds_before(step + 1, rounds)
                        ):
                            _screen(block, lane, lanes[lane])
                if steady:
                    days, fly = STEP_DAYS / substeps, fly_rates_at(b, track, start, 0)
                    steady_steps(block, at_once * substeps, days, host_rates(b), fly)
                else:
                    _advance(block, b, track, start + step, fastest)

            _clear_vanished(block.state)
            _clear_vanished(block.totals)
            for lane in range(LANES):
                _report(
                    block, lane, lanes[lane], calendar.scale[year], out[:, year, lanes[lane].draw]
                )

        for lane in range(LANES):
            for row in range(STATE_SIZE):
                states[lanes[lane].draw, row] = block.state[row, lane]


@kernel
def integrate(
    calendar: Calendar,
    track: Track,
    b: Biology,
    draws: Array,
    states: Array,
    together: bool = False,
) -> Array:
    """Yearly outputs as [output, year, draw], leaving the final states in `states`.

    A draw whose rates are too fast for the shortest substep gets NaN. A year's rounds of screening
    can be taken `together` at its start, as the particle filter takes them.
    """
    out = np.empty((_OUTPUT_SIZE, len(calendar.scale), len(draws)))
    _integrate(
        np.zeros(1, BLOCK), np.zeros(LANES, _LANE), calendar, track, b, draws, states, out, together
    )
    return out


def solve(timeline: Timeline, biology: Biology, draws: Array, start: Array | None = None) -> Array:
    """Yearly outputs as [output, year, draw], from the given states or else from equilibrium."""
    calendar = timeline.calendar
    states = equilibrium(draws, biology, calendar.population) if start is None else start.copy()
    out = integrate(calendar, track_of(timeline, biology), biology, draws, states)
    if not np.isfinite(out).all():
        raise rates_too_fast()
    return out
