"""A year of stochastic runs, each weighted by how well it explains the year's reports.

Left to themselves, few runs would match a report that is an exact count. So such a run is made to
find those very cases, and is weighted by how likely it was to. The people found leave the infected,
as they did in life. A report may also hold *strays*: imported cases that it does not tell apart.

The model runs at the largest population of the data years. In a year with fewer people, only that
share of a run's detections is reported.
"""

import math

import numpy as np

from ghat_engine.model import arrivals, lanes, outbreaks
from ghat_engine.model import timeline as rows
from ghat_engine.model.conditioned_screening import NEGLIGIBLE, screen_as_reported
from ghat_engine.model.hosts import BLOCK, add
from ghat_engine.model.jit import helper, inlined, kernel, single
from ghat_engine.model.lanes import Setting
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array, Record
from ghat_engine.model.random_streams import LANES, ROW, uniform, variates
from ghat_engine.model.rates import passive_rates
from ghat_engine.model.reports import (
    exact_chance,
    excess_variance,
    log_noisy_stages,
    log_noisy_total,
    log_shared,
)
from ghat_engine.model.simd import load, store, where
from ghat_engine.model.timeline import OUTPUTS, STEPS_PER_YEAR

# Rows that follow a solver's outputs: the log-weight, and the reports that the run would expect,
# the last of them from those ill at the year's start.
_ROWS = len(OUTPUTS) + 4
LOG_WEIGHT, EXPECTED_ACTIVE, EXPECTED_PASSIVE, PASSIVE_AT_START = range(len(OUTPUTS), _ROWS)
_REGIME, _TIMES, _WHO = 3 << 23, 4 << 23, 5 << 23  # Slots of random numbers.
_STAGE_1, _STAGE_2, _UNSTAGED = range(3)
_FOLD = 16  # Hazards that are multiplied before their logarithm is taken.

_CLINICS = np.dtype(
    [
        ("rate_1", *ROW),  # At which people in each stage are found and reported, a year.
        ("rate_2", *ROW),
        ("stray_1", *ROW),  # The strays that are expected in each stage.
        ("stray_2", *ROW),
        ("forced", *ROW),  # 1, or 0 where the report is noisy and the run finds whom it will.
        ("hazard", *ROW),  # At which the last case was found.
        ("product", np.float64, (LANES,)),  # Of the hazards at which the cases were found,
        ("logs", np.float64, (LANES,)),  # with the part of it that has been made a logarithm.
        ("found", np.int64),
        ("cases", np.int64, (STEPS_PER_YEAR + 1, 3)),  # Due at each end of a step, by stage.
    ],
    align=True,
)


@inlined
def _ill(block: Record, lane: int) -> tuple[float, float]:
    low, high = block.low, block.high
    return low.stage1[lane] + high.stage1[lane], low.stage2[lane] + high.stage2[lane]


@inlined
def _expected_now(block: Record, clinics: Record, lane: int) -> float:
    stage1, stage2 = _ill(block, lane)
    strays = clinics.stray_1[lane] + clinics.stray_2[lane]
    return clinics.rate_1[lane] * stage1 + clinics.rate_2[lane] * stage2 + strays


@inlined
def _excess(draw: Record, s: Setting) -> float:
    people = s.calendar.population * s.calendar.scale[s.first_year - s.calendar.first_year]
    return excess_variance(draw.passive_overdispersion, people)


@helper
def _open_clinics(
    block: Record, clinics: Record, lane: int, draw: Record, s: Setting, report: Record
) -> float:
    """Decide whether the lane's report is a count. Returns the log-weight of that choice."""
    year, calendar = s.first_year, s.calendar
    eta, gamma, death = passive_rates(draw, calendar, year - calendar.first_year)
    scale = calendar.scale[year - calendar.first_year]
    clinics.rate_1[lane] = eta * scale * DAYS_PER_YEAR
    clinics.rate_2[lane] = max(gamma - death, 0.0) * scale * DAYS_PER_YEAR
    clinics.product[lane], clinics.logs[lane] = 1.0, 0.0
    stage1, stage2 = _ill(block, lane)
    expected = _expected_now(block, clinics, lane)
    chance = 0.0 if math.isnan(report.total) else exact_chance(expected, _excess(draw, s))
    chance = chance if chance >= NEGLIGIBLE else 0.0
    # Any share of tries gives the right answer, but few are spent where too few people are ill.
    tried = chance if report.total <= stage1 + stage2 + 1 else min(chance, 0.1)
    forced = uniform(lanes.keys_of(block, lane), _REGIME) <= tried
    clinics.forced[lane] = forced
    lanes.set_course(block, lane, draw, s, year, max(1 - scale, 0.0) if forced else 1.0, 0.0)
    if tried == chance:
        return 0.0
    return math.log(chance / tried if forced else (1 - chance) / (1 - tried))


@helper
def _time_cases(block: Record, clinics: Record, report: Record) -> None:
    """Each case gets a time at random, to the nearest end of a step. A block's runs share them."""
    clinics.found, any_forced = 0, False
    for lane in range(LANES):
        any_forced |= clinics.forced[lane] > 0
    for step in range(STEPS_PER_YEAR + 1):
        for stage in range(3):
            clinics.cases[step, stage] = 0
    for case in range(int(report.total) if any_forced else 0):
        stage = int(case >= report.stage1) + int(case >= report.stage1 + report.stage2)
        time = uniform(lanes.keys_of(block, 0), _TIMES + case)
        clinics.cases[int(STEPS_PER_YEAR * time + 0.5), stage] += 1


@helper
def _find_case(block: Record, clinics: Record, stage: int) -> None:
    """Take one person out of each forced lane, each by their own chance of being the case."""
    low, high, tally, slot = block.low, block.high, block.tally, _WHO + clinics.found
    first, second = single(stage != _STAGE_2), single(stage != _STAGE_1)
    rate_1, rate_2 = first * load(clinics.rate_1), second * load(clinics.rate_2)
    a = rate_1 * load(low.stage1)
    b = a + rate_1 * load(high.stage1)
    c = b + rate_2 * load(low.stage2)
    local = c + rate_2 * load(high.stage2)
    hazard = local + first * load(clinics.stray_1) + second * load(clinics.stray_2)
    pick = variates(block.streams, slot) * hazard
    one = where((local > 0) & (pick <= local), load(clinics.forced), 0)
    to_a, to_b, to_c = where(pick <= a, one, 0), where(pick <= b, one, 0), where(pick <= c, one, 0)
    add(low.stage1, 0 - to_a)
    add(high.stage1, to_a - to_b)
    add(low.stage2, to_b - to_c)
    add(high.stage2, to_c - one)
    add(low.recovering, to_a + (to_c - to_b))
    add(high.recovering, (to_b - to_a) + (one - to_c))
    add(tally.passive_1, to_b)
    add(tally.passive_2, one - to_b)
    store(clinics.hazard, hazard)
    for lane in range(LANES):
        clinics.product[lane] *= clinics.hazard[lane]
    clinics.found += 1
    if clinics.found % _FOLD == 0:
        for lane in range(LANES):
            clinics.logs[lane] += math.log(clinics.product[lane])
            clinics.product[lane] = 1.0


@helper
def _close_clinics(
    block: Record, clinics: Record, lane: int, excess: float, report: Record
) -> tuple[float, float]:
    """The log-weight of the lane's passive cases, and the number that it would expect."""
    mean_1 = clinics.rate_1[lane] * block.tally.steps_1[lane] / STEPS_PER_YEAR
    mean_2 = clinics.rate_2[lane] * block.tally.steps_2[lane] / STEPS_PER_YEAR
    mean_1, mean_2 = mean_1 + clinics.stray_1[lane], mean_2 + clinics.stray_2[lane]
    mean = mean_1 + mean_2
    if math.isnan(report.total):
        return 0.0, mean
    if clinics.forced[lane]:  # The density of a counting process.
        return clinics.logs[lane] + math.log(clinics.product[lane]) - mean, mean
    stages = log_noisy_stages(report.stage1, report.stage2, mean_1, mean_2)
    return log_noisy_total(report.total, mean, excess) + stages, mean


@helper
def _strays_alone(early: float, late: float, excess: float, report: Record) -> float:
    """The log-weight of a passive report, in a run in which nobody is ill."""
    total, mean = report.total, early + late
    if math.isnan(total) or mean == 0:
        return -math.inf if total > 0 else 0.0
    staged = report.stage1 * math.log(early + 1e-300) + report.stage2 * math.log(late + 1e-300)
    counted = staged + (total - report.stage1 - report.stage2) * math.log(mean) - mean
    noisy = log_noisy_total(total, mean, excess)
    noisy += log_noisy_stages(report.stage1, report.stage2, early, late)
    chance, top = exact_chance(mean, excess), max(counted, noisy)
    return top + math.log(chance * math.exp(counted - top) + (1 - chance) * math.exp(noisy - top))


@helper
def _live_through(
    block: Record,
    clinics: Record,
    runs: Array,
    members: Array,
    infected: bool,
    s: Setting,
    reports: Array,
    strays: Array,
    out: Array,
) -> None:
    active, passive, year, with_animals = reports[0], reports[1], s.first_year, False
    shared = log_shared(active.total, active.stage1, active.stage2)
    shared += log_shared(passive.total, passive.stage1, passive.stage2)
    lanes.clear_tally(block)
    for lane in range(LANES):
        n = members[min(lane, len(members) - 1)]  # Spare lanes repeat the last run.
        draw = s.draws[runs[n].draw]
        lanes.load(block, lane, runs[n], s, year, out[rows.SCREENED, n])
        with_animals |= runs[n].animals.hosts > 0
        if infected and lane < len(members) and arrivals.has_visitors(runs[n], s, year):
            arrivals.visit(block, lane, runs[n], s, year, out[:, n])
        own = strays[:, runs[n].draw]
        clinics.stray_1[lane], clinics.stray_2[lane] = own[rows.PASSIVE_1], own[rows.PASSIVE_2]
        scale = s.calendar.scale[year - s.calendar.first_year]
        excess = excess_variance(draw.active_overdispersion, out[rows.SCREENED, n])
        tried = outbreaks.as_reported(block, lane, draw, s, excess, reports) if infected else 0.0
        weight, out[EXPECTED_ACTIVE, n] = screen_as_reported(
            block, lane, scale, excess, active, own
        )
        weight += tried
        out[EXPECTED_ACTIVE, n] -= lanes.expected_unconfirmed(block, lane, s, year)
        if not infected:
            early, late = own[rows.PASSIVE_1], own[rows.PASSIVE_2]
            weight += _strays_alone(early, late, _excess(draw, s), passive)
            out[EXPECTED_PASSIVE, n] = early + late
        out[LOG_WEIGHT, n] = weight + shared
    lanes.screen_all(block)
    lanes.confirm(block, members, s, year, out)
    if infected:
        for lane in range(LANES):
            n = members[min(lane, len(members) - 1)]
            weight = _open_clinics(block, clinics, lane, s.draws[runs[n].draw], s, passive)
            out[PASSIVE_AT_START, n] = _expected_now(block, clinics, lane)
            out[LOG_WEIGHT, n] += weight if lane < len(members) else 0.0
        _time_cases(block, clinics, passive)
        for step in range(STEPS_PER_YEAR + 1):
            for stage in range(3):
                for _ in range(clinics.cases[step, stage]):
                    _find_case(block, clinics, stage)
            if step < STEPS_PER_YEAR:
                lanes.transmit(block, s.steps[0, step], step, with_animals)
    for lane, n in enumerate(members):
        if infected:
            excess = _excess(s.draws[runs[n].draw], s)
            weight, out[EXPECTED_PASSIVE, n] = _close_clinics(block, clinics, lane, excess, passive)
            out[LOG_WEIGHT, n] += weight
        lanes.store(block, lane, runs[n], s, year, out, n)


@kernel
def _advance(
    runs: Array,
    s: Setting,
    reports: Array,
    strays: Array,
    blocks: Array,
    clinics: Array,
    out: Array,
) -> None:
    block, calendar = blocks[0], s.calendar
    lanes.prepare(block, s)
    queues, waiting = np.zeros((2, LANES), np.int64), np.zeros(2, np.int64)
    for n in range(len(runs) + 2):
        queue = n - len(runs)  # After the last run, each queue goes as it is.
        if queue < 0:
            row = runs[n].draw * (len(calendar.screened) > 1)
            out[rows.SCREENED, n] = calendar.screened[row, s.first_year - calendar.first_year]
            lanes.begin_year(runs[n], s.first_year)
            over = lanes.is_over(runs[n], s.force)
            queue = int(not over or arrivals.has_visitors(runs[n], s, s.first_year))
            queues[queue, waiting[queue]] = n
            waiting[queue] += 1
        if waiting[queue] == LANES or (n >= len(runs) and waiting[queue]):
            members = queues[queue][: waiting[queue]]
            _live_through(block, clinics[0], runs, members, queue == 1, s, reports, strays, out)
            waiting[queue] = 0


def advance_as_reported(runs: Array, setting: Setting, reports: Array, strays: Array) -> Array:
    """Move `runs` through the setting's year, in place. Returns outputs as [row, run].

    `reports` holds the year's active and passive report, and `strays` is a year of
    `arrivals.expected_found`.
    """
    out = np.zeros((_ROWS, len(runs)))
    _advance(runs, setting, reports, strays, np.zeros(1, BLOCK), np.zeros(1, _CLINICS), out)
    return out
