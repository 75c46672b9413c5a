"""How a year's reported cases follow from a stochastic run.

Where cases are few and the place's counts are not overdispersed, a report is an exact *count* of
the people whom the run found. Otherwise it is *noisy*: negative binomial about the number that the
run's ill people would be expected to give, with the variance of the papers' beta-binomial.
"""

import math

import numpy as np

from ghat_engine.model.jit import helper, inlined
from ghat_engine.model.special import log_choose, log_rising

# One source's cases in one year. An unknown total is NaN; unstaged cases are in neither stage.
REPORT = np.dtype([(name, np.float64) for name in ("total", "stage1", "stage2")], align=True)
FEW_CASES = 8.0
# So that no report is impossible while anyone is ill.
MOST_EXACT = 0.98
STRAY_CASES = (
    0.02  # That a noisy report may expect of any stage, and from beyond screening's reach.
)
LEAST_EXCESS = 1e-3


@inlined
def excess_variance(overdispersion: float, people: float) -> float:
    """A noisy count's variance is its mean times 1 plus this."""
    return max(overdispersion * people, LEAST_EXCESS)


@inlined
def exact_chance(expected: float, excess: float) -> float:
    """That a report is a count, given the cases expected at the start of its year."""
    return MOST_EXACT * math.exp(-excess - (expected / FEW_CASES) ** 2)


@helper
def log_noisy_total(total: float, mean: float, excess: float) -> float:
    """Times the total's factorial, which every run shares."""
    shape, log_spread = mean / excess, math.log1p(excess)
    found = -shape * log_spread
    if total > 0:
        found += log_rising(shape, total) + total * (math.log(excess) - log_spread)
    return found


@helper
def log_noisy_stages(stage1: float, stage2: float, mean_1: float, mean_2: float) -> float:
    """Over the binomial coefficient, which every run shares too."""
    if stage1 + stage2 == 0:
        return 0.0
    late = (mean_2 + STRAY_CASES) / (mean_1 + mean_2 + 2 * STRAY_CASES)
    return stage1 * math.log1p(-late) + stage2 * math.log(late)


@helper
def log_shared(total: float, stage1: float, stage2: float) -> float:
    """What the log-probabilities of reports leave out."""
    return (
        0.0 if math.isnan(total) else log_choose(stage1 + stage2, stage1) - log_rising(1.0, total)
    )
