"""How a place reacts to its cases: its response to a rise, and its follow-up of each case."""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.site import Site, once_for_each
from ghat_engine.inputs.endgame import TRIGGER_YEARS
from ghat_engine.model.parameters import Array
from ghat_engine.planning.levels import screening_levels, treatable_levels
from ghat_engine.planning.strategy import Response, Strategy, VectorControl


class Reaction(NamedTuple):
    """A strategy's response in one place."""

    cases: int  # Local ones in a year, that set it off.
    years: int
    screened: float
    targets: VectorControl | None
    is_due: bool  # Whether the data have set it off already, so that the strategy begins with it.


def _local_cases(site: Site, years: Array) -> Array:
    """NaN where neither source is known."""
    counts = np.array([site.place.local(name, years) for name in ("active", "passive")])
    return np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0))


@once_for_each
def _known_cases(site: Site) -> tuple[Array, Array]:
    """The years, and their local cases."""
    cases = _local_cases(site, years := np.array(site.place.data_years))
    return years[np.isfinite(cases)], cases[np.isfinite(cases)]


def reaction(site: Site, strategy: Strategy, start: int) -> Reaction | None:
    """A strategy that looks for no case has none."""
    own, usual = strategy.response or Response(), site.endgame
    is_blind = strategy.passive and not strategy.passive.level and not strategy.screening
    if not site.reacts or is_blind or not (own.on if strategy.response else usual.response):
        return None
    times = usual.response_times if own.times is None else own.times
    years = own.years or usual.response_years
    level = next(iter(treatable_levels(site)), None)
    when, known = _known_cases(site)

    def trigger(history: Array) -> int:
        mean = float(history[-TRIGGER_YEARS:].mean()) if len(history) else 0.0
        return math.ceil(max(own.cases or usual.response_cases, times * mean) - 1e-9)

    # A leap raises the mean, so the last year is held against the trigger that it had itself.
    is_recent = len(known) > TRIGGER_YEARS and when[-1] < start <= when[-1] + years
    return Reaction(
        trigger(known),
        years,
        screening_levels(site, start)["intensified"],
        VectorControl.check({"level": level}) if level else None,
        bool(is_recent and known[-1] >= trigger(known[:-1])),
    )


def first_follow_up(site: Site, start: int) -> float:
    """People whom the cases of the data would have screened in that year, without any limit."""
    years = np.arange(start - site.endgame.follow_up_years, start)
    return site.endgame.follow_up_people * float(np.nansum(_local_cases(site, years)))
