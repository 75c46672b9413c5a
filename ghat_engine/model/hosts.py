"""Half a month in the lives of whole people and animals.

Each compartment has one hazard for those in it at the start of a step, and a smaller one for those
who arrive during it. With both, the mean time spent in every compartment is exact at any step.
"""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.model.chance import events, hazard_of, passes_quietly
from ghat_engine.model.jit import helper, inlined
from ghat_engine.model.parameters import Biology, Record
from ghat_engine.model.timeline import STEP_DAYS

GROUP = np.dtype(
    [
        (name, np.float64)
        for name in ("hosts", "force", "reach", "incubating", "stage1", "stage2", "recovering")
    ],
    align=True,
)
# A year's counts. `steps_1` and `steps_2` are person-time in each stage.
TALLY = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("active_1", "active_2", "false_positives", "passive_1", "passive_2"),
            *("deaths", "infections", "steps_1", "steps_2"),
        )
    ],
    align=True,
)


class Exit(NamedTuple):
    """Hazards of leaving a compartment within one step."""

    present: float
    arriving: float
    natural: float  # That someone who leaves has died of another cause.


class Course(NamedTuple):
    """The course of a human infection in one year."""

    incubating: Exit
    stage1: Exit
    stage2: Exit
    recovering: Exit
    found_1: float  # The hazard that a survivor leaving stage 1 was detected,
    found_2: float  # and that an exit from stage 2 is a detection and not a death.


@helper
def exit_at(rate: float, death_rate: float) -> Exit:
    hazard = (rate + death_rate) * STEP_DAYS
    arriving = -math.log(-math.expm1(-hazard) / hazard)
    return Exit(hazard, arriving, hazard_of(death_rate / (rate + death_rate)))


@inlined
def course_of(
    b: Biology, incubating: Exit, recovering: Exit, eta: float, gamma: float, death: float
) -> Course:
    return Course(
        incubating,
        exit_at(b.progression_rate + eta, b.human_death_rate),
        exit_at(gamma, b.human_death_rate),
        recovering,
        hazard_of(eta / (b.progression_rate + eta)),
        hazard_of(1 - death / gamma) if gamma > 0 else 0.0,
    )


@inlined
def _leaving(stream: Record, present: float, arriving: float, by: Exit) -> float:
    return events(stream, present, by.present) + events(stream, arriving, by.arriving)


@inlined
def _susceptible(group: Record) -> float:
    return group.hosts - group.incubating - group.stage1 - group.stage2 - group.recovering


@inlined
def advance_people(
    stream: Record, group: Record, course: Course, fly_days: float, tally: Record
) -> float:
    """One step, given the integral of I_V over it. Returns the mean number infectious."""
    susceptible, infection = _susceptible(group), group.force * fly_days
    stage1, stage2 = group.stage1, group.stage2
    anything = (
        susceptible * infection
        + group.incubating * course.incubating.present
        + stage1 * course.stage1.present
        + stage2 * course.stage2.present
        + group.recovering * course.recovering.present
    )
    if not passes_quietly(stream, anything):
        infected = events(stream, susceptible, infection)
        tally.infections += infected

        onset = _leaving(stream, group.incubating, infected, course.incubating)
        group.incubating += infected - onset
        onset -= events(stream, onset, course.incubating.natural)

        left_1 = _leaving(stream, stage1, onset, course.stage1)
        group.stage1 += onset - left_1
        left_1 -= events(stream, left_1, course.stage1.natural)
        found_1 = events(stream, left_1, course.found_1)
        tally.passive_1 += found_1

        left_2 = _leaving(stream, stage2, left_1 - found_1, course.stage2)
        group.stage2 += left_1 - found_1 - left_2
        left_2 -= events(stream, left_2, course.stage2.natural)
        found_2 = events(stream, left_2, course.found_2)
        tally.passive_2 += found_2
        tally.deaths += left_2 - found_2

        removed = found_1 + left_2
        group.recovering += removed - _leaving(stream, group.recovering, removed, course.recovering)
        stage1, stage2 = (stage1 + group.stage1) / 2, (stage2 + group.stage2) / 2
    tally.steps_1 += stage1
    tally.steps_2 += stage2
    return stage1 + stage2


@inlined
def advance_animals(
    stream: Record, group: Record, incubating: Exit, infectious: Exit, fly_days: float
) -> float:
    """As for people. Animals stay infectious, in `stage1`, until they die."""
    before = group.stage1
    infected = events(stream, _susceptible(group), group.force * fly_days)
    onset = _leaving(stream, group.incubating, infected, incubating)
    group.incubating += infected - onset
    onset -= events(stream, onset, incubating.natural)
    group.stage1 += onset - _leaving(stream, before, onset, infectious)
    return (before + group.stage1) / 2


@helper
def screen(stream: Record, group: Record, found: float, false_alarm: float, tally: Record) -> None:
    """One round, given the chances that an infectious and any other person become a case."""
    others = group.hosts - group.stage1 - group.stage2
    tally.false_positives += events(stream, others, hazard_of(false_alarm))
    if group.stage1 + group.stage2 > 0:
        found_1 = events(stream, group.stage1, hazard_of(found))
        found_2 = events(stream, group.stage2, hazard_of(found))
        group.stage1 -= found_1
        group.stage2 -= found_2
        group.recovering += found_1 + found_2
        tally.active_1 += found_1
        tally.active_2 += found_2
