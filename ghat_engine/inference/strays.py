"""What a fit makes of cases who were infected elsewhere.

Where a year's file tells them apart, they are counted by themselves. Otherwise they are *strays*,
which its reports may hold beside the local cases.
"""

import math

import numpy as np

from ghat_engine.inference.likelihood import Target, screening_of
from ghat_engine.model.arrivals import expected_found
from ghat_engine.model.jit import kernel
from ghat_engine.model.parameters import Array


@kernel
def strays_of(target: Target, draws: Array, screened: Array) -> tuple[Array, Array]:
    """Each draw's, as `expected_found` gives them, and the log-probability of those told apart.

    Only their total counts, since real arrivals do not keep to the country's series year by year.
    """
    strays = expected_found(screening_of(target, screened), target.biology, draws)
    expected, told = np.zeros(len(draws)), 0.0
    for year, count in enumerate(target.imported):
        if math.isnan(count):
            continue
        told += count
        for row in range(4):
            report = target.active[year] if row < 2 else target.passive[year]
            for n in range(len(draws)):
                expected[n] += 0.0 if math.isnan(report.total) else strays[row, year, n]
                strays[row, year, n] = 0.0
    for n in range(len(draws)):
        if draws[n].importation > 0:
            expected[n] = told * math.log(expected[n] + 1e-12) - expected[n] - math.lgamma(told + 1)
    return strays, expected
