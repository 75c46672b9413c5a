"""The stochastic solver: whole people and animals, with deterministic tsetse."""

from typing import NamedTuple

import numpy as np

from ghat_engine.model import timeline as rows
from ghat_engine.model.cessation import SCREENING, screening_phase, screens, targets_stop
from ghat_engine.model.chance import STREAM, restart, round_at_random
from ghat_engine.model.equations import Four, total
from ghat_engine.model.equilibrium import effective_density, equilibrium
from ghat_engine.model.hosts import (
    GROUP,
    TALLY,
    Course,
    Exit,
    advance_animals,
    advance_people,
    course_of,
    exit_at,
    screen,
)
from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.parameters import Array, Biology, Record
from ghat_engine.model.propagators import fly_days, propagate, propagators
from ghat_engine.model.rates import (
    bites_per_host,
    false_positive_chance,
    hosts_per_person,
    passive_rates,
    rounds_before,
    screening_rounds,
)
from ghat_engine.model.timeline import (
    ANIMALS,
    FLIES,
    HIGH,
    I1,
    I2,
    LOW,
    NEVER,
    OUTPUTS,
    STEPS_PER_YEAR,
    Calendar,
    Cessation,
    E,
    R,
    Timeline,
)

# All that a run needs in order to go on from the end of a year.
RUN = np.dtype(
    [
        ("number", np.int64),  # Picks its random stream.
        ("draw", np.int64),
        ("low", GROUP),
        ("high", GROUP),
        ("animals", GROUP),
        ("flies", np.float64, (4,)),
        ("phase", np.int64),
        ("quiet_years", np.int64),
        ("targets_stopped", np.int64),  # The year in which cessation stopped them, or NEVER.
        # The last years with a new human infection, with anyone infected at all, and with a
        # reported case. Each starts as the year before the timeline.
        ("last_transmission", np.int64),
        ("last_infected", np.int64),
        ("last_case", np.int64),
        ("stream", STREAM),
        ("tally", TALLY),
    ],
    align=True,
)

# With no infected host, a run is over once its flies would infect fewer hosts than this a day.
_NEGLIGIBLE = 1e-8


class _Year(NamedTuple):
    course: Course
    animal_incubating: Exit
    animal_infectious: Exit
    rounds: int
    found: float
    false_alarm: float


@kernel
def _begin(
    runs: Array, draws: Array, states: Array, b: Biology, population: float, year: int, seed: int
) -> None:
    for n in range(len(runs)):
        run = runs[n]
        draw, state, stream = draws[run.draw], states[run.draw], run.stream
        restart(stream, seed, run.number, 0)
        size, bites = hosts_per_person(draw), bites_per_host(draw, b)
        attack = b.bite_rate * effective_density(draw, b)
        people = np.floor(population + 0.5)
        run.low.hosts = min(round_at_random(stream, size.low * people), people)
        run.high.hosts = people - run.low.hosts
        run.animals.hosts = round_at_random(stream, size.animals * population)
        for g, group in enumerate((run.low, run.high, run.animals)):
            group.force, group.reach = attack * bites[g], bites[g] / population
            row, left = (LOW, HIGH, ANIMALS)[g], group.hosts
            group.incubating = min(round_at_random(stream, state[row + E]), left)
            left -= group.incubating
            group.stage1 = min(round_at_random(stream, state[row + I1]), left)
            if row != ANIMALS:
                left -= group.stage1
                group.stage2 = min(round_at_random(stream, state[row + I2]), left)
                left -= group.stage2
                group.recovering = min(round_at_random(stream, state[row + R]), left)
        for stage in range(4):
            run.flies[stage] = state[FLIES + stage]
        run.phase, run.targets_stopped = SCREENING, NEVER
        run.last_transmission = run.last_infected = run.last_case = year - 1


@inlined
def _infected(group: Record) -> float:
    return group.incubating + group.stage1 + group.stage2


@inlined
def _flies(run: Record) -> Four:
    return run.flies[0], run.flies[1], run.flies[2], run.flies[3]


@inlined
def _is_over(run: Record) -> bool:
    if _infected(run.low) + _infected(run.high) + _infected(run.animals) > 0:
        return False
    exposure = run.low.force * run.low.hosts + run.high.force * run.high.hosts
    exposure += run.animals.force * run.animals.hosts
    return exposure * total(_flies(run)) < _NEGLIGIBLE


@helper
def _live_through(run: Record, year: _Year, steps: Array, schedule: int, first: int) -> None:
    stream, tally, low, high, animals = run.stream, run.tally, run.low, run.high, run.animals
    flies = _flies(run)
    for step in range(STEPS_PER_YEAR):
        if step == 0 or year.rounds > 1:
            for _ in range(rounds_before(step, year.rounds), rounds_before(step + 1, year.rounds)):
                screen(stream, low, year.found, year.false_alarm, tally)
        propagator = steps[schedule, first + step]
        # Flies take weeks to become infectious, so p at the start serves for the step's bites.
        p = low.reach * (low.stage1 + low.stage2) + high.reach * (high.stage1 + high.stage2)
        days = fly_days(propagator, flies, p + animals.reach * animals.stage1)
        p = low.reach * advance_people(stream, low, year.course, days, tally)
        p += high.reach * advance_people(stream, high, year.course, days, tally)
        if animals.hosts > 0:
            p += animals.reach * advance_animals(
                stream, animals, year.animal_incubating, year.animal_infectious, days
            )
        flies = propagate(propagator, flies, p)
    run.flies[0], run.flies[1], run.flies[2], run.flies[3] = flies


@inlined
def _report(run: Record, year: int, scale: float, out: Array, column: int, n: int) -> None:
    """Write the year's tally out, remember what it means for later years, and clear it."""
    t = run.tally
    out[rows.ACTIVE_1, column, n] = scale * (t.active_1 + t.false_positives)
    out[rows.ACTIVE_2, column, n] = scale * t.active_2
    out[rows.PASSIVE_1, column, n] = scale * t.passive_1
    out[rows.PASSIVE_2, column, n] = scale * t.passive_2
    out[rows.DEATHS, column, n] = scale * t.deaths
    out[rows.YEARS_1, column, n] = scale * t.steps_1 / STEPS_PER_YEAR
    out[rows.YEARS_2, column, n] = scale * t.steps_2 / STEPS_PER_YEAR
    out[rows.INFECTIONS, column, n] = scale * t.infections
    out[rows.FALSE_POSITIVES, column, n] = scale * t.false_positives
    out[rows.QUIET_YEARS, column, n] = run.quiet_years

    run.quiet_years += 1
    if t.active_1 + t.active_2 + t.false_positives + t.passive_1 + t.passive_2 > 0:
        run.last_case, run.quiet_years = year, 0
    if t.infections > 0:
        run.last_transmission = year
    if t.infections + t.steps_1 + t.steps_2 + _infected(run.low) + _infected(run.high) > 0:
        run.last_infected = year
    t.active_1 = t.active_2 = t.false_positives = t.passive_1 = t.passive_2 = 0.0
    t.deaths = t.infections = t.steps_1 = t.steps_2 = 0.0


@kernel
def _advance(
    runs: Array,
    draws: Array,
    b: Biology,
    calendar: Calendar,
    rules: Cessation,
    steps: Array,
    first_year: int,
    seed: int,
    out: Array,
) -> None:
    incubating = exit_at(b.human_incubation_rate, b.human_death_rate)
    recovering = exit_at(b.recovery_rate, b.human_death_rate)
    animal_incubating = exit_at(b.animal_incubation_rate, b.animal_death_rate)
    animal_infectious = exit_at(0.0, b.animal_death_rate)
    first_stop = max(rules.targets, calendar.first_year)
    for n in range(len(runs)):
        run = runs[n]
        draw = draws[run.draw]
        # A stop that this timeline's rules could not have made was of another timeline's targets.
        schedule = 1 + run.targets_stopped - first_stop
        if not 0 < schedule < len(steps):
            schedule = 0
        for column in range(out.shape[1]):
            year = first_year + column
            y = year - calendar.first_year
            run.phase = screening_phase(run.phase, run.quiet_years, year, rules)
            if schedule == 0 and len(steps) > 1 and targets_stop(run.quiet_years, year, rules):
                schedule, run.targets_stopped = 1 + year - first_stop, year
            screened = calendar.screened[run.draw % len(calendar.screened), y] * screens(run.phase)
            rounds, coverage = screening_rounds(
                screened / calendar.scale[y], draw.k1 * calendar.population
            )
            found = coverage * b.sensitivity
            false_alarm = coverage * false_positive_chance(draw, calendar.specificity[y])

            if not _is_over(run):
                restart(run.stream, seed, run.number, year)
                eta, gamma, death = passive_rates(draw, calendar, y)
                course = course_of(b, incubating, recovering, eta, gamma, death)
                this = _Year(
                    course, animal_incubating, animal_infectious, rounds, found, false_alarm
                )
                _live_through(run, this, steps, schedule, column * STEPS_PER_YEAR)
            elif false_alarm > 0:
                restart(run.stream, seed, run.number, year)
                for _ in range(rounds):
                    screen(run.stream, run.low, found, false_alarm, run.tally)

            out[rows.SCREENED, column, n] = screened
            out[rows.TARGETS, column, n] = schedule == 0
            _report(run, year, calendar.scale[y], out, column, n)


def begin(
    timeline: Timeline,
    biology: Biology,
    draws: Array,
    count: int,
    seed: int,
    start: Array | None = None,
) -> Array:
    """`count` runs at the start of the timeline, from the given states or else from equilibrium.

    Runs take the draws in turn, so the first few are as varied as they can be.
    """
    calendar = timeline.calendar
    states = equilibrium(draws, biology, calendar.population) if start is None else start
    runs = np.zeros(count, RUN)
    runs["number"] = np.arange(count)
    runs["draw"] = runs["number"] % len(draws)
    _begin(runs, draws, states, biology, calendar.population, calendar.first_year, seed)
    return runs


def advance(
    runs: Array, timeline: Timeline, biology: Biology, draws: Array, years: range, seed: int
) -> Array:
    """Move `runs` through `years`, in place. Returns their outputs as [output, year, run]."""
    out = np.empty((len(OUTPUTS), len(years), len(runs)), np.float32)
    steps = propagators(timeline, biology, years)
    calendar, rules = timeline.calendar, timeline.cessation
    _advance(runs, draws, biology, calendar, rules, steps, years.start, seed, out)
    return out
