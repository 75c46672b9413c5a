"""The stochastic solver: whole people and animals, with deterministic tsetse.

Each year, the runs that still have infection are packed into blocks and advanced side by side.
"""

import numpy as np

from ghat_engine.model import lanes, outbreaks
from ghat_engine.model import timeline as rows
from ghat_engine.model.cessation import screening_phase, screens, targets_stop
from ghat_engine.model.hosts import BLOCK
from ghat_engine.model.jit import helper, kernel
from ghat_engine.model.lanes import Setting
from ghat_engine.model.parameters import Array, Biology, Record
from ghat_engine.model.propagators import propagators
from ghat_engine.model.random_streams import LANES
from ghat_engine.model.rates import (
    false_positive_chance,
)
from ghat_engine.model.timeline import OUTPUTS, STEPS_PER_YEAR, Cessation, Timeline


@helper
def _live_through(
    block: Record, runs: Array, members: Array, schedule: int, s: Setting, year: int, out: Array
) -> None:
    """One year of up to a block of runs. With a schedule of -1 they are only screened."""
    most_rounds, with_animals = 0, False
    lanes.clear_tally(block)
    for lane in range(LANES):
        n = members[min(lane, len(members) - 1)]  # Spare lanes repeat the last run.
        lanes.load(block, lane, runs[n], s, year, out[rows.SCREENED, n])
        if schedule >= 0:
            lanes.set_course(block, lane, s.draws[runs[n].draw], s, year, 1.0)
            outbreaks.by_chance(block, lane, s.draws[runs[n].draw], s.biology)
        most_rounds = max(most_rounds, block.rounds[lane])
        with_animals |= runs[n].animals.hosts > 0
    for step in range(STEPS_PER_YEAR):
        if step == 0 or most_rounds > 1:
            lanes.screen_in(block, step, most_rounds)
        if schedule >= 0:
            propagator = s.steps[schedule, (year - s.first_year) * STEPS_PER_YEAR + step]
            lanes.transmit(block, propagator, step, with_animals)
    lanes.confirm(block, members, s, year, out)
    for lane, n in enumerate(members):
        lanes.store(block, lane, runs[n], s, year, out, n)


@helper
def _year(
    block: Record,
    runs: Array,
    queues: Array,
    waiting: Array,
    s: Setting,
    rules: Cessation,
    year: int,
    out: Array,
) -> None:
    """Runs queue with others of their schedule and variant, and go when they fill a block."""
    calendar, y = s.calendar, year - s.calendar.first_year
    own_screening, first_stop = len(calendar.screened) > 1, max(rules.targets, calendar.first_year)
    for n in range(len(runs)):
        run = runs[n]
        run.phase = screening_phase(run.phase, run.quiet_years, year, rules)
        # A stop that this timeline's rules could not have made was of another timeline's targets.
        schedule = 1 + run.targets_stopped - first_stop
        schedule = schedule if 0 < schedule < len(s.steps) else 0
        if schedule == 0 and len(s.steps) > 1 and targets_stop(run.quiet_years, year, rules):
            schedule, run.targets_stopped = 1 + year - first_stop, year
        screened = calendar.screened[run.draw * own_screening, y] * screens(run.phase)
        out[rows.SCREENED, n], out[rows.TARGETS, n] = screened, schedule == 0
        out[rows.QUIET_YEARS, n] = run.quiet_years
        run.quiet_years += 1
        if not lanes.is_over(run, s.force):
            queue = 2 * (1 + schedule) + (run.animals.hosts > 0)
        elif screened * false_positive_chance(s.draws[run.draw], calendar.specificity[y]) > 0:
            queue = 0
        else:
            continue
        queues[queue, waiting[queue]] = n
        waiting[queue] += 1
        if waiting[queue] == LANES:
            _live_through(block, runs, queues[queue], queue // 2 - 1, s, year, out)
            waiting[queue] = 0
    for queue in range(len(queues)):
        if waiting[queue]:
            members = queues[queue][: waiting[queue]]
            _live_through(block, runs, members, queue // 2 - 1, s, year, out)
            waiting[queue] = 0


@kernel
def _advance(
    runs: Array, s: Setting, rules: Cessation, blocks: Array, out: Array, skip: int
) -> None:
    # The caller owns `blocks`: numba would free an array made here while its record was in use.
    block = blocks[0]
    lanes.prepare(block, s)
    queues = np.zeros((2 * (1 + len(s.steps)), LANES), np.int64)
    waiting = np.zeros(len(queues), np.int64)
    for column in range(skip, out.shape[1]):
        year = s.first_year + column - skip
        _year(block, runs, queues, waiting, s, rules, year, out[:, column])


def advance(
    runs: Array,
    timeline: Timeline,
    biology: Biology,
    draws: Array,
    years: range,
    seed: int,
    earlier: Array | None = None,
) -> Array:
    """Move `runs` through `years`, in place. Returns their outputs as [output, year, run].

    Any `earlier` outputs are put before them.
    """
    skip = 0 if earlier is None else earlier.shape[1]
    out = np.zeros((len(OUTPUTS), skip + len(years), len(runs)), np.float32)
    if earlier is not None:
        out[:, :skip] = earlier
    steps = propagators(timeline, biology, years)
    setting = lanes.setting_for(timeline.calendar, biology, draws, steps, years.start, seed)
    _advance(runs, setting, timeline.cessation, np.zeros(1, BLOCK), out, skip)
    return out
