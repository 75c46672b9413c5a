"""The stochastic solver: whole people and animals, with deterministic tsetse.

Each year, the runs that still have infection are packed into blocks and advanced side by side.
"""

import numpy as np

from ghat_engine.model import arrivals, lanes, outbreaks
from ghat_engine.model import timeline as rows
from ghat_engine.model.hosts import BLOCK
from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.lanes import Setting
from ghat_engine.model.parameters import Array, Biology, Record
from ghat_engine.model.policy import Doing, Policy, decide, policy_of
from ghat_engine.model.propagators import schedules
from ghat_engine.model.random_streams import LANES
from ghat_engine.model.rates import false_positive_chance
from ghat_engine.model.restarts import NO_TARGETS, PLANNED, RESPONSE, Restarts, restarts
from ghat_engine.model.timeline import OUTPUTS, STEPS_PER_YEAR, Timeline


@inlined
def _course(run: Record, doing: Doing, p: Policy, s: Setting, later: Restarts, year: int) -> int:
    """The number of the run's year of tsetse: a schedule, or after those a pattern and a level."""
    y, first_stop = year - s.first_year, p.cessation.targets
    schedule = 1 + run.targets_stopped - first_stop
    schedule = schedule if first_stop <= run.targets_stopped <= year else 0
    if not (run.tsetse_level or doing.response_targets) or not len(later.after):
        return schedule
    targets = PLANNED if doing.planned_targets else NO_TARGETS
    pattern = later.pattern[y, RESPONSE if doing.response_targets else targets]
    level = min(run.tsetse_level or later.entry[schedule, y], later.after.shape[1] - 1)
    run.tsetse_level = later.after[pattern, level]
    return len(s.steps) + pattern * later.after.shape[1] + level


@helper
def _live_through(
    block: Record,
    runs: Array,
    members: Array,
    course: int,
    s: Setting,
    later: Restarts,
    year: int,
    out: Array,
) -> None:
    """One year of up to a block of runs. With a course of -1 they are only screened."""
    most_rounds, with_animals = 0, False
    if course < len(s.steps):
        steps = s.steps[max(course, 0)][(year - s.first_year) * STEPS_PER_YEAR :]
    else:
        pattern, level = divmod(course - len(s.steps), later.after.shape[1])
        steps = later.steps[pattern, level]
    lanes.clear_tally(block)
    for lane in range(LANES):
        n = members[min(lane, len(members) - 1)]  # Spare lanes repeat the last run.
        lanes.load(block, lane, runs[n], s, year, out[rows.SCREENED, n])
        if course >= 0:
            draw = s.draws[runs[n].draw]
            lanes.set_course(block, lane, draw, s, year, 1.0, out[rows.RESPONDING, n])
            outbreaks.by_chance(block, lane, draw, s.biology)
            if lane < len(members) and arrivals.has_visitors(runs[n], s, year):
                arrivals.visit(block, lane, runs[n], s, year, out[:, n])
        most_rounds = max(most_rounds, block.rounds[lane])
        with_animals |= runs[n].animals.hosts > 0
    for step in range(STEPS_PER_YEAR):
        if step == 0 or most_rounds > 1:
            lanes.screen_in(block, step, most_rounds)
        if course >= 0:
            lanes.transmit(block, steps[step], step, with_animals)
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
    policy: Policy,
    later: Restarts,
    year: int,
    out: Array,
) -> None:
    """Runs queue with others of their course and variant, and go when they fill a block."""
    calendar, y = s.calendar, year - s.calendar.first_year
    own_screening = len(calendar.screened) > 1
    for n in range(len(runs)):
        run = runs[n]
        doing = decide(run, policy, year, calendar.screened[run.draw * own_screening, y])
        course, screened = _course(run, doing, policy, s, later, year), doing.screened
        out[rows.SCREENED, n], out[rows.TARGETS, n] = screened, doing.planned_targets
        out[rows.QUIET_YEARS, n] = run.quiet_years
        if run.response_until:
            out[rows.RESPONDING, n] = doing.responding
            out[rows.RESPONSE_TARGETS, n] = doing.response_targets
        lanes.begin_year(run, year)
        over = lanes.is_over(run, s.force)
        # Visitors keep tsetse infected, so in a year that has any, only the hosts can tell.
        only_visitors = not lanes.has_hosts(run) and arrivals.has_visitors(run, s, year)
        run.free = run.free or over or only_visitors
        if not over or only_visitors:
            queue = 2 * (1 + course) + (run.animals.hosts > 0)
        elif screened * false_positive_chance(s.draws[run.draw], calendar.specificity[y]) > 0:
            queue = 0
        else:
            continue
        queues[queue, waiting[queue]] = n
        waiting[queue] += 1
        if waiting[queue] == LANES:
            _live_through(block, runs, queues[queue], queue // 2 - 1, s, later, year, out)
            waiting[queue] = 0
    for queue in range(len(queues)):
        if waiting[queue]:
            members = queues[queue][: waiting[queue]]
            _live_through(block, runs, members, queue // 2 - 1, s, later, year, out)
            waiting[queue] = 0


@kernel
def _advance(
    runs: Array, s: Setting, policy: Policy, later: Restarts, blocks: Array, out: Array, skip: int
) -> None:
    # The caller owns `blocks`: numba would free an array made here while its record was in use.
    block = blocks[0]
    lanes.prepare(block, s)
    queues = np.zeros((2 * (1 + len(s.steps) + later.after.size), LANES), np.int64)
    waiting = np.zeros(len(queues), np.int64)
    for column in range(skip, out.shape[1]):
        year = s.first_year + column - skip
        _year(block, runs, queues, waiting, s, policy, later, year, out[:, column])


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
    tsetse = schedules(timeline, biology, years)
    setting = lanes.setting_for(timeline.calendar, biology, draws, tsetse.steps, years.start, seed)
    later = restarts(timeline, biology, tsetse, years)
    _advance(runs, setting, policy_of(timeline, biology), later, np.zeros(1, BLOCK), out, skip)
    return out
