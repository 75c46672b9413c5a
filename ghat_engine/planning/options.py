"""The whole range of what a place could do, from nothing at all upwards."""

import math
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ghat_engine.inference.site import Site
from ghat_engine.inputs.planning import NO_ACTIVITY
from ghat_engine.planning.catalogue import standard_strategy
from ghat_engine.planning.levels import empty_levels, has_river, people_screened
from ghat_engine.planning.outcome import Plan
from ghat_engine.planning.strategy import Strategy

YEARS_LATER = 3
# The parts of an option's name, which are joined by "+".
SCREENING = {
    "no-as": "none",
    "reactive-as": "reactive",
    "half-as": "half",
    "mean-as": "mean",
    "int-as": "intensified",
}
CLINICS = {"": 1.0, "fewer-ps": 0.5, "more-ps": 1.5}  # Times today's number, rounded up.
# Nothing measures these. A clinic that closes takes its whole share of detection with it, and a new
# one adds this much of an existing one's. Both lean against change, which a budget would exploit.
_NEW_CLINIC = 0.5
CONTROL = {
    "": (None, 0),
    "targeted-vc": ("targeted", 0),
    "full-vc": ("full", 0),
    "later-targeted-vc": ("targeted", YEARS_LATER),
    "later-full-vc": ("full", YEARS_LATER),
}
RESTART = "restart-ps"


class Activities(NamedTuple):
    """What a strategy does in its first year, or from when its targets begin."""

    screening: str  # A level, or "own".
    screened: float
    clinics: float
    vector_control: str  # Likewise.
    vc_start: float
    vc_km: float
    vc_km2: float


def _detection(site: Site, strategy: Strategy, year: int) -> float:
    if strategy.passive:
        return strategy.passive.level
    return float(site.screening.passive(np.array([year]))[0])


def activities(site: Site, strategy: Strategy, year: int, km: float, km2: float) -> Activities:
    start, targets = strategy.start or year, strategy.vector_control
    clinics = strategy.passive.clinics if strategy.passive else None
    usual = _detection(site, strategy, start) * (site.figures.clinics or 0)
    screened, level = (
        people_screened(strategy, site, start)[0],
        strategy.screening and strategy.screening.level,
    )
    targets = targets if targets and has_river(targets, site) else None
    return Activities(
        (level or "own") if screened else "none",
        screened,
        usual if clinics is None else clinics,
        (targets.level or "own") if targets else "none",
        (targets.start or float(start)) if targets else math.nan,
        km,
        km2,
    )


def _passive(site: Site, part: str, closed: bool) -> dict[str, Any] | None:
    if not part:
        return {"level": 1} if closed else None
    today = site.figures.clinics or 0
    clinics = min(math.ceil(today * CLINICS[part]), 10_000)
    change = clinics / today - 1 if today else 0
    return {"level": 1 + change * (_NEW_CLINIC if change > 0 else 1), "clinics": clinics}


def further_options(site: Site, usual: Strategy, year: int, last_year: int) -> list[Strategy]:
    """Every mix of the parts. Some may do the same as each other, or as a standard strategy.

    Clinics all close only where everything stops: teams and targets are steered by their cases.
    """
    closed, empty = not _detection(site, usual, year), empty_levels(site)
    found = [standard_strategy(NO_ACTIVITY, stopped=True)]
    for screening, clinics, control in product(SCREENING, CLINICS, CONTROL):
        level, wait = CONTROL[control]
        if level in empty or year + wait > last_year:
            continue
        parts = {
            "name": "+".join(filter(None, (RESTART * closed, screening, clinics, control))),
            "screening": {"level": SCREENING[screening]},
            "passive": _passive(site, clinics, closed),
            "vector_control": level and {"level": level, "start": year + wait if wait else None},
        }
        found.append(Strategy.check(parts))
    return found


def what_it_does(site: Site, plan: Plan, km: float, km2: float) -> tuple[object, ...]:
    """Equal for two options exactly when their runs and costs are."""
    does, rules = activities(site, plan.strategy, plan.start, km, km2), plan.cessation
    teams = (does.screened, rules.screening, rules.reactive) if does.screened else None
    targets = (plan.f_max, plan.targets_start, km, km2) if plan.f_max or km or km2 else None
    return teams, _detection(site, plan.strategy, plan.start), does.clinics, targets
