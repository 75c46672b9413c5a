"""Where a place's projections set out from: its posterior draws, and any starting states."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ghat_engine.inference.history import draws_of, history
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import TsetseTotals


class Ancestry(NamedTuple):
    """Which draws of a stochastic fit descend from the same parameter set, and so err together."""

    ancestors: Array  # Each draw's, numbered from 0.
    with_animals: Array  # Whether each ancestor is of that variant.
    weight_error: float = 0.0  # The standard error of that variant's weight in the ensemble.

    def finer(self, times: int) -> "Ancestry":
        """As it would be, if the same draws came from so many times the ancestors."""
        ancestors = times * self.ancestors + np.arange(len(self.ancestors)) % times
        return Ancestry(ancestors, self.with_animals.repeat(times), self.weight_error / times**0.5)


@dataclass(frozen=True)
class InitialConditions:
    site: Site
    draws: Array
    labels: Array  # What tables call each draw.
    screened: Array  # [draw, year] from the site's first year to the end of its data, or one row.
    # In the site's first year. None is the endemic equilibrium.
    states: Array | None = None
    tsetse: TsetseTotals | None = None
    # Of a stochastic fit: each draw's hidden state at the start of a year,
    hidden: Callable[[int], Array] | None = None
    past_infections: Array | None = None  # and its new infections, as [year, draw].
    # The same from the fit made again, with the hidden states of an earlier year.
    repeat: Callable[[int], "InitialConditions"] | None = None
    ancestry: Ancestry | None = None

    def back_to(self, year: int) -> "InitialConditions":
        """Those from which runs can set out in this year. Their draws may be other ones."""
        return self.repeat(year) if self.repeat and year < self.site.data_end else self


def fitted_conditions(site: Site, values: pd.DataFrame) -> InitialConditions:
    screened = history(site, values).calendar.screened
    return InitialConditions(site, draws_of(site, values), np.arange(1, len(values) + 1), screened)
