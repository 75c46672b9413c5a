"""What a place's data say of its screening: years unknown, and activity stopped or resumed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ghat_engine.inference.profile import Rules
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.planning import NO_ACTIVITY
from ghat_engine.inputs.zones import PUBLISHED_UNTIL
from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import NEVER

RECENT_YEARS = 5


@dataclass(frozen=True)
class PastScreening:
    place: Place
    rules: Rules
    imputed_years: list[int]

    @cached_property
    def stopped_after(self) -> int | None:
        """The last year of activity, where the profile or the published status quo ends it."""
        if self.place.release:
            return None
        if self.rules.passive_years:
            return self.rules.passive_years[1]
        idle = self.place.published.status_quo == NO_ACTIVITY
        return PUBLISHED_UNTIL - RECENT_YEARS if idle else None

    @cached_property
    def resumed_in(self) -> int | None:
        """The first year since then with anyone screened or found. Five years of 0 undo it."""
        if self.stopped_after is None:
            return None
        figures = np.transpose([self.place.column(x) for x in ("screened", "active", "passive")])
        found, idle = None, 0
        for year, own in zip(self.place.years, figures, strict=True):
            if year > self.stopped_after and (own > 0).any():
                found, idle = found or year, 0
            elif own[0] == 0 and (idle := idle + 1) >= RECENT_YEARS:
                found = None
        return found

    @cached_property
    def clinics_reopened_in(self) -> int | None:
        """Only a passive case shows that they have."""
        if not (self.resumed_in and self.rules.passive_years):
            return None
        cases = zip(self.place.years, self.place.column("passive"), strict=True)
        return next((year for year, count in cases if year >= self.resumed_in and count > 0), None)

    def idle(self, years: Array) -> Array:
        """Whether each year is one in which nobody is screened, unless the data say otherwise."""
        first, _ = self.rules.passive_years or (0, NEVER)
        stopped = (years > (self.stopped_after or NEVER)) & (years < (self.resumed_in or NEVER))
        return stopped | (years < first)

    @cached_property
    def unknown(self) -> dict[int, float]:
        """The years with no number screened and no active case, and the number assumed for each.

        It is on the line between the nearest years that have one. A place with no such year at all
        is taken to screen only when it finds cases.
        """
        years = np.array(self.place.data_years)
        if not np.isnan(screened := self.place.column("screened", years)).any():
            return {}
        imputed = np.isin(years, self.imputed_years)
        stated, blank = np.isfinite(screened) & ~imputed, np.isnan(screened) & ~imputed
        found: dict[int, float] = {}
        resumed = years >= (self.resumed_in or NEVER)
        for spell in (~resumed, resumed):  # What was done before a stop says nothing of after it.
            missing, known = years[spell & blank & ~self.idle(years)], spell & stated
            if known.any():
                assumed = np.interp(missing, years[known], screened[known]).round()
                found |= zip(missing.tolist(), assumed.tolist(), strict=True)
        return found

    def assumed(self, years: Array) -> Array:
        """People screened, in those of these years that are unknown. It is 0 in the others."""
        return np.array([self.unknown.get(year, 0.0) for year in years])

    def passive(self, years: Array) -> Array:
        """Whether clinics test for the disease in each year."""
        first, last = self.rules.passive_years or (0, NEVER)
        usual = ((first <= years) & (years <= last)) | (self.place.column("passive", years) > 0)
        return usual | (years >= (self.clinics_reopened_in or NEVER))
