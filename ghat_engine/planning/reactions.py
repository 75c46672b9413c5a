"""How a place reacts to its cases: its response to a rise, and its follow-up of each case."""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.site import Site, once_for_each
from ghat_engine.inputs.endgame import TRIGGER_YEARS
from ghat_engine.model.parameters import Array
from ghat_engine.planning.levels import empty_levels, screening_levels
from ghat_engine.planning.mix import CONTROL
from ghat_engine.planning.strategy import Response, Strategy, VectorControl


class Reaction(NamedTuple):
    """A strategy's response in one place."""

    cases: int  # Local ones in a year, that set it off.
    years: int
    screened: float
    targets: VectorControl | None


def _local_cases(site: Site, years: Array) -> Array:
    """NaN where neither source is known."""
    counts = np.array([site.place.local(name, years) for name in ("active", "passive")])
    return np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0))


@once_for_each
def _known_cases(site: Site) -> Array:
    cases = _local_cases(site, np.array(site.place.data_years))
    return cases[np.isfinite(cases)]


def _trigger(cases: float, times: float, history: Array) -> int:
    mean = float(history[-TRIGGER_YEARS:].mean()) if len(history) else 0.0
    return math.ceil(max(cases, times * mean) - 1e-9)


@once_for_each
def has_risen(site: Site) -> bool:
    """Whether its last year passed the trigger that it had until then."""
    usual, known = site.endgame, _known_cases(site)
    trigger = _trigger(usual.response_cases, usual.response_times, known[:-1])
    return site.reacts and len(known) > TRIGGER_YEARS and known[-1] >= trigger


def reaction(site: Site, strategy: Strategy, start: int) -> Reaction | None:
    own, usual = strategy.response or Response(), site.endgame
    if not site.reacts or not (own.on if strategy.response else usual.response):
        return None
    times = usual.response_times if own.times is None else own.times
    level = next((x for x in CONTROL if x not in empty_levels(site)), None)
    return Reaction(
        _trigger(own.cases or usual.response_cases, times, _known_cases(site)),
        own.years or usual.response_years,
        screening_levels(site, start)["intensified"],
        VectorControl.check({"level": level}) if level else None,
    )


def first_follow_up(site: Site, start: int) -> float:
    """People whom the cases of the data would have screened in that year, without any limit."""
    years = np.arange(start - site.endgame.follow_up_years, start)
    return site.endgame.follow_up_people * float(np.nansum(_local_cases(site, years)))
