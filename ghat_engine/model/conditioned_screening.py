"""A run's active screening, weighted by its report and, if that is a count, made to match it."""

import math

import numpy as np

from ghat_engine.model.jit import helper
from ghat_engine.model.lanes import keys_of
from ghat_engine.model.parameters import Array, Record
from ghat_engine.model.random_streams import Keys, uniform
from ghat_engine.model.reports import STRAY_CASES, exact_chance, log_noisy_stages, log_noisy_total

_REGIME, _WHO = 1 << 23, 2 << 23  # Slots of random numbers.
NEGLIGIBLE = 1e-6  # A chance of an exact count below this is taken as none.


@helper
def _counted(
    keys: Keys,
    report: Record,
    share: float,
    others: tuple[float, float],
    stage1: float,
    stage2: float,
) -> tuple[float, float, float]:
    """Draw who the cases were, one by one. Returns a log-weight, and who is left in each stage.

    Each ill person is found with chance `share`, and the `others` of each stage are Poisson. The
    weight's mean is the probability of the report, less what `log_shared` gives.
    """
    odds, weight = share / (1 - share), (stage1 + stage2) * math.log1p(-share) - sum(others)
    for case in range(int(report.total)):
        late_only, staged = case < report.stage2, case < report.stage1 + report.stage2
        early_only = staged and not late_only
        a = (0.0 if late_only else others[0]) + (0.0 if early_only else others[1])
        b = a if late_only else a + odds * stage1
        c = b if early_only else b + odds * stage2
        if c == 0:
            return -math.inf, stage1, stage2
        pick, weight = uniform(keys, _WHO + case) * c, weight + math.log(c)
        if pick > b:
            stage2 -= 1
        elif pick > a:
            stage1 -= 1
    return weight, stage1, stage2


@helper
def screen_as_reported(
    block: Record, lane: int, scale: float, excess: float, report: Record, strays: Array
) -> tuple[float, float]:
    """Returns the lane's log-weight, and the cases that it would expect.

    What it leaves in `found` and `false_alarm` is for the screening that no count describes.
    A year's several rounds are taken as one. `strays` are the imported cases that the report may
    hold, by stage.
    """
    low, keys, rounds = block.low, keys_of(block, lane), block.rounds[lane]
    if rounds == 0:
        return 0.0, 0.0
    stage1, stage2 = np.float64(low.stage1[lane]), np.float64(low.stage2[lane])
    whole = 1 - (1 - np.float64(block.found[lane])) ** rounds
    block.found[lane], block.false_alarm[lane] = whole, rounds * block.false_alarm[lane]
    false = scale * block.false_alarm[lane] * (low.hosts[lane] - stage1 - stage2)
    share = min(whole * scale, 1 - 1e-9)
    others = false + strays[0], strays[1]
    expected = share * (stage1 + stage2) + sum(others)
    if math.isnan(report.total):
        return 0.0, expected
    beyond = STRAY_CASES * share * (block.high.stage1[lane] + block.high.stage2[lane] > 0)
    noisy = log_noisy_total(report.total, expected + beyond, excess)
    means = share * stage1 + others[0], share * stage2 + others[1]
    noisy += log_noisy_stages(report.stage1, report.stage2, *means)
    chance = exact_chance(expected, excess)
    if chance < NEGLIGIBLE:
        return noisy, expected
    counted, left_1, left_2 = _counted(keys, report, share, others, stage1, stage2)
    top = max(counted, noisy)
    if top == -math.inf:
        return top, expected
    exact = chance * math.exp(counted - top)
    either = exact + (1 - chance) * math.exp(noisy - top)
    if uniform(keys, _REGIME) * either <= exact:
        true = stage1 + stage2 - left_1 - left_2
        block.tally.active_1[lane], block.tally.active_2[lane] = stage1 - left_1, stage2 - left_2
        block.tally.false_positives[lane] = (report.total - true) * (false / (sum(others) + 1e-300))
        low.stage1[lane], low.stage2[lane] = left_1, left_2
        low.recovering[lane] += true
        block.found[lane], block.false_alarm[lane] = max(whole - share, 0.0) / (1 - share), 0.0
    return top + math.log(either), expected
