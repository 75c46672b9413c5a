"""Rare outbreaks: infection that builds up unseen, and comes to light at the start of a year.

One infects as many people as the run's present transmission would in some years. So there is none
without infected flies, and targets make it smaller.
"""

import math

from ghat_engine.model.hosts import SLOTS
from ghat_engine.model.jit import helper, inlined
from ghat_engine.model.lanes import Setting, keys_of
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array, Biology, Record
from ghat_engine.model.random_streams import normal, uniform
from ghat_engine.model.rates import passive_rates, share_in_stage_2
from ghat_engine.model.reports import excess_variance, log_noisy_total
from ghat_engine.model.special import log_rising

# Those years are lognormal. At the median, the ill become about five times as many.
MEDIAN_YEARS, SPREAD = 8.0, 0.8
MOST_PEOPLE = 0.01  # The share of a place that one outbreak can infect.
_ANY_SIZE = 0.15  # The share of tries that ignore the reports, so that no weight can be huge.
_WHETHER, _SIZE, _ROUNDING = ((2 << 20) + SLOTS * n for n in range(3))  # Slots of random numbers.


@inlined
def _yearly_infections(block: Record, group: Record, lane: int) -> float:
    ill = group.incubating[lane] + group.stage1[lane] + group.stage2[lane]
    well = max(group.hosts[lane] - ill - group.recovering[lane], 0)
    return DAYS_PER_YEAR * group.force[lane] * block.flies[3, lane] * well


@helper
def _break_out(block: Record, lane: int, draw: Record, b: Biology, score: float) -> None:
    """`score` is the size, in standard deviations."""
    low, high = block.low, block.high
    rates = _yearly_infections(block, low, lane), _yearly_infections(block, high, lane)
    most = MOST_PEOPLE * (low.hosts[lane] + high.hosts[lane]) / (rates[0] + rates[1] + 1e-30)
    years, keys = min(MEDIAN_YEARS * math.exp(SPREAD * score), most), keys_of(block, lane)
    for g, group in enumerate((low, high)):
        ill = group.incubating[lane] + group.stage1[lane] + group.stage2[lane]
        new = math.floor(years * rates[g] + uniform(keys, _ROUNDING + g))
        new = min(new, max(group.hosts[lane] - ill - group.recovering[lane], 0))
        late = math.floor(new * share_in_stage_2(draw, b) + uniform(keys, _ROUNDING + 2 + g))
        group.stage1[lane] += new - late
        group.stage2[lane] += late
        block.tally.infections[lane] += new


@inlined
def by_chance(block: Record, lane: int, draw: Record, b: Biology) -> None:
    keys = keys_of(block, lane)
    if uniform(keys, _WHETHER) < draw.outbreak_chance:
        _break_out(block, lane, draw, b, normal(keys, _SIZE))


@helper
def as_reported(
    block: Record, lane: int, draw: Record, s: Setting, excess: float, reports: Array
) -> float:
    """Try an outbreak more often, and of the right size, where the year's reports call for one.

    Returns the log-weight that makes up for it. `excess` is that of the active report.
    """
    chance, low, high, calendar = draw.outbreak_chance, block.low, block.high, s.calendar
    if chance == 0:
        return 0.0
    y = s.first_year - calendar.first_year
    scale, late = calendar.scale[y], share_in_stage_2(draw, s.biology)
    rates = _yearly_infections(block, low, lane), _yearly_infections(block, high, lane)
    # The cases that were reported, that the run expects, and that each year's infections would add.
    seen = expected = added = scatter = 0.0
    if block.rounds[lane] and not math.isnan(reports[0].total):
        share = scale * min(block.found[lane] * block.rounds[lane], 1.0)
        false = scale * block.false_alarm[lane] * block.rounds[lane] * low.hosts[lane]
        seen, expected = reports[0].total, share * (low.stage1[lane] + low.stage2[lane]) + false
        added, scatter = share * rates[0], excess * (seen + expected)
    if not math.isnan(reports[1].total):
        eta, gamma, death = passive_rates(draw, calendar, y)
        rate_1, rate_2 = scale * DAYS_PER_YEAR * eta, scale * DAYS_PER_YEAR * max(gamma - death, 0)
        own = rate_1 * (low.stage1[lane] + high.stage1[lane])
        own += rate_2 * (low.stage2[lane] + high.stage2[lane])
        seen, expected = seen + reports[1].total, expected + own
        added += (rate_1 * (1 - late) + rate_2 * late) * (rates[0] + rates[1])
        people = scale * calendar.population
        scatter += excess_variance(draw.passive_overdispersion, people) * (reports[1].total + own)
    if added <= 0 or seen <= expected + 2 + 2 * math.sqrt(expected):
        by_chance(block, lane, draw, s.biology)
        return 0.0
    gap, excess = seen - expected, scatter / (seen + expected) + 0.1
    # The size that would fill the gap, as a score, and how well the reports tell it.
    score = math.log(gap / (added * MEDIAN_YEARS)) / SPREAD
    error = ((1 + excess) * seen / gap**2 + 0.05) / SPREAD**2
    with_one = -(score**2 / (1 + error) + math.log(2 * math.pi * (1 + error))) / 2
    with_one += math.log(chance / (gap * SPREAD))
    without = log_noisy_total(seen, expected + 0.1, excess) - log_rising(1.0, seen)
    tried = max(min(1 / (1 + math.exp(without - with_one)), 0.9), chance)
    keys = keys_of(block, lane)
    if uniform(keys, _WHETHER) >= tried:
        return math.log((1 - chance) / (1 - tried))
    centre, spread = score / (1 + error), math.sqrt(min(2 * error / (1 + error), 1.0))
    score = normal(keys, _SIZE)
    if uniform(keys, _SIZE + 2) > _ANY_SIZE:
        score = centre + spread * score
    _break_out(block, lane, draw, s.biology, score)
    aimed = math.exp((score**2 - ((score - centre) / spread) ** 2) / 2) / spread
    return math.log(chance / (tried * (_ANY_SIZE + (1 - _ANY_SIZE) * aimed)))
