"""What each zone's simulated history should add up to.

Only each coordination's total, median, least and most are published. They are shared out among its
zones in the order of their published burden.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ghat_engine.inputs.countries import who_series
from ghat_engine.inputs.zones import published_rows
from ghat_engine.model.parameters import Array

YEARS = np.arange(2000, 2025)
# The published totals are of the early and recent years together, and of the recent ones.
EARLY, RECENT, LATE = YEARS < 2016, (YEARS >= 2016) & (YEARS <= 2020), YEARS > 2020


class Target(NamedTuple):
    cases: float
    recent_cases: float
    late_cases: float  # Its recent share of the country's.
    infected_2017: float  # NaN where it is not published.


def _spread(count: int, total: float, least: float, median: float, most: float) -> Array:
    """Rising values with this total, least, median and most, as nearly as can be."""
    position = np.linspace(-1, 1, count)
    position[[(count - 1) // 2, count // 2]] = 0
    low, middle, high = np.log1p([least, median, most])

    def values(log_bend: float) -> Array:
        above = np.maximum(position, 0) ** np.exp(-log_bend) * (high - middle)
        below = np.maximum(-position, 0) ** np.exp(log_bend) * (middle - low)
        return np.expm1(middle + above - below)

    ends = -3.0, 3.0
    surplus = [values(end).sum() - total for end in ends]
    if surplus[0] * surplus[1] >= 0:
        return values(ends[int(np.argmin(np.abs(surplus)))])
    return values(brentq(lambda transform: values(transform).sum() - total, *ends))


def zone_targets() -> dict[str, Target]:
    zones = pd.DataFrame(published_rows("zones")).set_index("zone")
    numbers = zones[["infected_2017", "screened_mean", "screened_intensified"]]
    infected, screened, most = numbers.apply(pd.to_numeric).to_numpy().T
    # Programmes screen where the cases are, and a zone that was not fitted had few.
    zones["burden"] = np.log(np.nan_to_num(infected, nan=3) + 1) + 0.5 * np.log(
        screened + most / 20
    )
    zones["infected"] = infected
    targets = {}
    for row in published_rows("coordinations"):
        own = zones[zones["coordination"] == row["coordination"]].sort_values("burden")
        periods = [
            _spread(
                len(own),
                float(row[total]),
                *(float(row[f"{prefix}_{x}"]) for x in ("min", "median", "max")),
            )
            for total, prefix in (("cases_2000_2020", "zone"), ("cases_2016_2020", "recent_zone"))
        ]
        late = periods[1] * national_cases()[LATE].sum() / national_cases()[RECENT].sum()
        for name, *figures in zip(own.index, *periods, late, own["infected"], strict=True):
            targets[name] = Target(*figures)
    return targets


def national_cases() -> Array:
    """As reported to the WHO, in each of the years."""
    return np.array([who_series("COD")[int(year)] for year in YEARS])
