"""Whether a fit's own predictions miss the data that it was fitted to."""

from itertools import groupby
from typing import Any

import numpy as np

from ghat_engine.model.parameters import Array

_SIGNIFICANCE = 0.01
_LONGEST_DRIFT = 6  # Years in a row on one side of the 50% interval.


def misfit(series: list[dict[str, Array]]) -> dict[str, Any]:
    """From each series' `observed` counts and predicted quantiles, by year."""
    from scipy import special  # Slow to load.

    counts = outside = drift = 0
    for each in series:
        # A count that could only be 0, as when nobody was screened, tests nothing.
        tested = np.isfinite(each["observed"]) & ((each["observed"] > 0) | (each["q975"] > 0))
        seen, low, q25, q75, high = (
            each[name][tested] for name in ("observed", "q025", "q25", "q75", "q975")
        )
        counts, outside = counts + len(seen), outside + int(((seen < low) | (seen > high)).sum())
        sides = (seen > q75).astype(int) - (seen < q25)
        drift = max([drift, *(len(list(run)) for side, run in groupby(sides) if side)])
    chance = float(special.bdtrc(outside - 1, counts, 0.05)) if outside else 1.0
    poor = chance < _SIGNIFICANCE or drift >= _LONGEST_DRIFT
    return {"counts": counts, "outside_95": outside, "longest_drift": drift, "poor_fit": poor}
