"""Whether chains have converged (Vehtari et al., 2021)."""

from typing import NamedTuple

import numpy as np
from arviz_stats.base import array_stats

from ghat_engine.model.parameters import Array

MOST_RHAT = 1.01
LEAST_ESS = 1000


class Diagnostics(NamedTuple):
    rhat: Array  # Rank-normalised, for each parameter.
    ess: Array  # Bulk effective sample size.

    @property
    def converged(self) -> bool:
        return bool(np.all(self.rhat <= MOST_RHAT) and np.all(self.ess >= LEAST_ESS))


def diagnose(trace: Array) -> Diagnostics:
    """Diagnose values laid out as [draw, chain, parameter]."""
    axes = {"chain_axis": 1, "draw_axis": 0}
    with np.errstate(invalid="ignore", divide="ignore"):
        rhat = array_stats.rhat(trace, method="rank", **axes)
        ess = array_stats.ess(trace, method="bulk", **axes)
    return Diagnostics(np.asarray(rhat), np.asarray(ess))
