"""The whole range of what a place could do, from nothing at all upwards."""

import math
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ghat_engine.inference.site import Site
from ghat_engine.inputs.planning import NO_ACTIVITY
from ghat_engine.planning.catalogue import LONGER_RULES, standard_strategies, standard_strategy
from ghat_engine.planning.levels import has_river, people_screened, treatable_levels
from ghat_engine.planning.mix import CLINICS, SCREENING, YEARS_LATER, Mix
from ghat_engine.planning.outcome import Plan
from ghat_engine.planning.reactions import first_follow_up
from ghat_engine.planning.strategy import Strategy

# Nothing measures these. A clinic that closes takes its whole share of detection with it, and a new
# one adds this much of an existing one's. Both lean against change, which a budget would exploit.
_NEW_CLINIC = 0.5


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
        min(screened, first_follow_up(site, start)) if level == "follow-up" else screened,
        usual if clinics is None else clinics,
        (targets.level or "own") if targets else "none",
        (targets.start or float(start)) if targets else math.nan,
        km,
        km2,
    )


def passive_with(site: Site, clinics: int) -> dict[str, Any]:
    """The section of a strategy that has so many clinics."""
    today = site.figures.clinics or 0
    change = clinics / today - 1 if today else 0
    level = min(1 + change * (_NEW_CLINIC if change > 0 else 1), 10)
    return {"level": level, "clinics": clinics}


def strategy_of(site: Site, mix: Mix, year: int) -> Strategy:
    passive = {"level": 1} if mix.restart else None
    if mix.clinics != 1:
        clinics = math.ceil((site.figures.clinics or 0) * mix.clinics)
        passive = passive_with(site, min(clinics, 10_000))
    return Strategy.check(mix.sections(year) | {"passive": passive})


def further_options(site: Site, usual: Strategy, year: int, last_year: int) -> list[Strategy]:
    """Every mix of the parts. Some may do the same as each other, or as a standard strategy.

    Clinics all close only where everything stops: teams and targets are steered by their cases.
    Targets are kept for longer only where they begin at once, with today's clinics.
    """
    closed, is_new = not _detection(site, usual, year), site.reacts
    teams = [level for level in SCREENING if is_new or level != "follow-up"]
    levels = treatable_levels(site)
    waits = (False, True) if year + YEARS_LATER <= last_year else (False,)
    targets = [(None, False), *((level, later) for later in waits for level in levels)]
    mixes = [Mix(x, vc, closed, n, later) for x, n, (vc, later) in product(teams, CLINICS, targets)]
    longer = product(teams, levels, LONGER_RULES * is_new)
    mixes += [Mix(x, vc, closed, quiet_years=years) for x, vc, years in longer]
    papers = standard_strategies(site.under_papers_rules) if is_new else []
    return [
        *papers,
        standard_strategy(NO_ACTIVITY, True),
        *(strategy_of(site, x, year) for x in mixes),
    ]


def what_it_does(site: Site, plan: Plan, km: float, km2: float) -> tuple[object, ...]:
    """Equal for two options exactly when their runs and costs are."""
    does, rules = activities(site, plan.strategy, plan.start, km, km2), plan.cessation
    teams = (
        (plan.screened, rules.screening, rules.reactive, plan.follow_up) if plan.screened else None
    )
    extent = (plan.f_max, km, km2)
    targets = (*extent, plan.targets_start, rules.targets_quiet_years) if any(extent) else None
    return teams, _detection(site, plan.strategy, plan.start), does.clinics, targets
