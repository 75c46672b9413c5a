"""Half a month in the lives of whole people and animals, for a block of runs.

Each compartment has one chance of leaving for those in it at the start of a step, and a smaller
one for those who arrive during it. With both, the mean time in it is exact at any step.
"""

import math

import numpy as np

from ghat_engine.model.jit import helper, inlined
from ghat_engine.model.parameters import Array, Record
from ghat_engine.model.random_streams import LANES, ROW, STREAMS, binomial, variates
from ghat_engine.model.simd import Vector, floor, load, store
from ghat_engine.model.timeline import STEP_DAYS, STEPS_PER_YEAR

COMPARTMENTS = ("hosts", "incubating", "stage1", "stage2", "recovering")
SLOTS = 16  # Of random numbers, that a step or a round of screening may use.


def _rows(*names: str) -> np.dtype:
    return np.dtype([(name, *ROW) for name in names], align=True)


# `infectious` is the mean number over the last step.
_GROUP = _rows(*COMPARTMENTS, "force", "reach", "infectious")
# `natural` is the chance that someone who leaves has died of another cause.
_EXIT = _rows("present", "arriving", "natural")
# A year's counts. `steps_1` and `steps_2` are person-time in each stage.
_TALLY = _rows(
    *("active_1", "active_2", "false_positives", "passive_1", "passive_2"),
    *("deaths", "infections", "steps_1", "steps_2"),
    *("unconfirmed_1", "unconfirmed_2"),
)
BLOCK = np.dtype(
    [
        *((name, _GROUP) for name in ("low", "high", "animals")),
        *((name, _EXIT) for name in ("incubation", "stage1", "stage2", "recovery")),
        *((name, _EXIT) for name in ("animal_incubation", "animal_life")),
        ("tally", _TALLY),
        ("streams", STREAMS),
        ("flies", np.float32, (4, LANES)),
        # That a survivor who leaves stage 1, or stage 2, was detected.
        *(("found_1", *ROW), ("found_2", *ROW)),
        # That a round of screening makes a case of an infectious person, and of any other.
        *(("found", *ROW), ("false_alarm", *ROW), ("rounds", np.int64, (LANES,))),
        ("due", *ROW),  # 1 in the lanes that a round of screening is for.
        # The mean number of infectious people from elsewhere, in each step.
        ("visitors", np.float32, (STEPS_PER_YEAR, LANES)),
    ],
    align=True,
)


@inlined
def set_exit(by: Record, lane: int, rate: float, death_rate: float) -> None:
    hazard = (rate + death_rate) * STEP_DAYS
    present = -math.expm1(-hazard)
    by.present[lane], by.arriving[lane] = present, 1 - present / hazard
    by.natural[lane] = death_rate / (rate + death_rate)


@inlined
def add(row: Array, amounts: Vector) -> None:
    store(row, load(row) + amounts)


@inlined
def _infected(streams: Record, group: Record, fly_days: Vector, slot: int) -> Vector:
    ill = load(group.incubating) + load(group.stage1) + load(group.stage2)
    susceptible = max(load(group.hosts) - ill - load(group.recovering), 0)
    hazard = load(group.force) * fly_days
    chance = min(hazard / (1 + 0.5 * hazard), 1)  # 1 − exp(−hazard)
    return binomial(streams, slot, susceptible, chance)


@helper
def _pass_through(streams: Record, stage: Array, arriving: Vector, by: Record, slot: int) -> Vector:
    """Some enter a compartment. Returns those who leave it alive."""
    expected = load(stage) * load(by.present) + arriving * load(by.arriving)
    everyone = load(stage) + arriving
    leaving = binomial(streams, slot, everyone, expected / max(everyone, 1))
    store(stage, everyone - leaving)
    return leaving - binomial(streams, slot + 1, leaving, load(by.natural))


@inlined
def _half_a_step(tally: Record, group: Record) -> Vector:
    """Count it as person-time. Returns its part of the step's mean number infectious."""
    add(tally.steps_1, 0.5 * load(group.stage1))
    add(tally.steps_2, 0.5 * load(group.stage2))
    return 0.5 * (load(group.stage1) + load(group.stage2))


@helper
def advance_people(block: Record, group: Record, fly_days: Vector, slot: int) -> None:
    """`fly_days` is the integral of I_V over the step."""
    streams, tally, by = block.streams, block.tally, block.recovery
    moving = _infected(streams, group, fly_days, slot)
    add(tally.infections, moving)
    store(group.infectious, _half_a_step(tally, group))

    moving = _pass_through(streams, group.incubating, moving, block.incubation, slot + 1)
    moving = _pass_through(streams, group.stage1, moving, block.stage1, slot + 3)
    treated = binomial(streams, slot + 5, moving, load(block.found_1))
    add(tally.passive_1, treated)

    moving = _pass_through(streams, group.stage2, moving - treated, block.stage2, slot + 6)
    found = binomial(streams, slot + 8, moving, load(block.found_2))
    add(tally.passive_2, found)
    add(tally.deaths, moving - found)
    add(group.infectious, _half_a_step(tally, group))

    # Recovery only returns people to the many susceptibles, so rounding at random is enough.
    present, arriving = load(group.recovering), treated + moving
    expected = present * load(by.present) + arriving * load(by.arriving)
    leaving = floor(expected + variates(streams, slot + 9))
    store(group.recovering, max(present + arriving - leaving, 0))


@helper
def advance_animals(block: Record, fly_days: Vector, slot: int) -> None:
    """Animals stay infectious, in `stage1`, until they die."""
    streams, group = block.streams, block.animals
    moving, before = _infected(streams, group, fly_days, slot), load(group.stage1)
    moving = _pass_through(streams, group.incubating, moving, block.animal_incubation, slot + 1)
    _pass_through(streams, group.stage1, moving, block.animal_life, slot + 3)
    store(group.infectious, 0.5 * (before + load(group.stage1)))


@inlined
def _move_some(streams: Record, slot: int, source: Array, chance: Vector, tally: Array) -> Vector:
    count = binomial(streams, slot, load(source), chance)
    store(source, load(source) - count)
    add(tally, count)
    return count


@helper
def screen(block: Record, slot: int) -> None:
    """One round of active screening, in the lanes where it is `due`."""
    group, streams, tally, due = block.low, block.streams, block.tally, load(block.due)
    well = load(group.hosts) - load(group.stage1) - load(group.stage2)
    add(tally.false_positives, binomial(streams, slot, well, due * load(block.false_alarm)))
    chance = due * load(block.found)
    add(group.recovering, _move_some(streams, slot + 1, group.stage1, chance, tally.active_1))
    add(group.recovering, _move_some(streams, slot + 2, group.stage2, chance, tally.active_2))


@helper
def leave_unconfirmed(block: Record, chance: float, slot: int) -> None:
    """Each ill person whom teams treated this year has this chance of never being reported."""
    streams, tally = block.streams, block.tally
    store(tally.unconfirmed_1, 0)
    store(tally.unconfirmed_2, 0)
    chances = load(tally.unconfirmed_1) + chance
    _move_some(streams, slot, tally.active_1, chances, tally.unconfirmed_1)
    _move_some(streams, slot + 1, tally.active_2, chances, tally.unconfirmed_2)
