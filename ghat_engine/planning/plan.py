"""Working out what a strategy means in one place."""

import math
from dataclasses import replace

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.history import past_efficacy
from ghat_engine.inference.site import Site
from ghat_engine.model.timeline import NEVER, Algorithm, Cessation, FollowUp
from ghat_engine.model.tsetse import f_max_for, tsetse_reduction
from ghat_engine.planning.levels import (
    has_river,
    is_measured_in_part,
    people_screened,
    strategy_coverages,
)
from ghat_engine.planning.outcome import Plan
from ghat_engine.planning.parameter_changes import changed_biology
from ghat_engine.planning.reactions import reaction
from ghat_engine.planning.strategy import (
    LAST_YEAR,
    Strategy,
    VectorControl,
    early_targets,
)

_LEAST_YEARS_OF_TARGETS = 3
_MOST_REDUCTION = 0.99  # To which a measured one is extended.


def plan_for(
    strategy: Strategy,
    site: Site,
    analysis_year: int,
    last_year: int = LAST_YEAR,
    algorithms: tuple[tuple[int, Algorithm], ...] = (),
) -> Plan:
    """A strategy that has a test, or screens and treats, needs its `tools.algorithms`."""
    if (strategy.test or strategy.screen_and_treat) and not algorithms:
        problem = Message("This cannot yet be done with a chosen test, or with screen and treat.")
        raise InputError(problem.at(Message('Strategy "{name}"', name=strategy.name)))
    try:
        changed_biology(site.biology, strategy.parameters)  # Refused before any run.
        plan = _plan(strategy, site, strategy.start or analysis_year, last_year)
    except InputError as error:
        raise error.at(Message('Strategy "{name}"', name=strategy.name)) from None
    return replace(plan, algorithms=algorithms)


def _plan(strategy: Strategy, site: Site, start: int, last_year: int) -> Plan:
    screened, usual = people_screened(strategy, site, start)
    targets = strategy.vector_control
    targets_start = (targets and targets.start) or float(start)
    if targets_start < start:
        raise InputError(early_targets(targets_start, start))
    per_year = (targets and targets.deployments_per_year) or site.rules.deployments_per_year
    f_max = _efficacy(targets, site, per_year) if targets and has_river(targets, site) else 0.0

    # Targets that follow on from earlier ones without a break count those years too.
    earlier = site.planning.control_since(start) or NEVER
    began = min(earlier, targets_start) if targets_start < start + 1 else targets_start
    cessation = Cessation(
        screening=start if usual else start + 1,
        targets=math.ceil(max(began + _LEAST_YEARS_OF_TARGETS, targets_start + 1))
        if f_max
        else NEVER,
        targets_quiet_years=(targets and targets.quiet_years) or 0,
    )
    cessation = cessation if strategy.cessation else Cessation()
    if strategy.screening and strategy.screening.level == "reactive":
        cessation = cessation._replace(reactive=start)
    plan = Plan(strategy, start, screened, targets_start, f_max, per_year, cessation)
    if strategy.screening and strategy.screening.level == "follow-up":
        share = site.endgame.follow_up_people / max(screened, 1)
        follow_up = FollowUp(start, share, site.endgame.follow_up_years)
        plan = replace(plan, follow_up=follow_up, cessation=cessation._replace(screening=NEVER))
    if strategy.response and strategy.response.on and not site.reacts:
        raise InputError(Message("A response needs this version's fits, by the stochastic method."))
    if reacts := reaction(site, strategy, start):
        usual_rate = site.rules.deployments_per_year
        strength = _efficacy(reacts.targets, site, usual_rate) if reacts.targets else 0.0
        plan = replace(plan, reaction=reacts, response_f_max=strength)
    if strategy.outbreak and not start <= (year := strategy.outbreak.year or start) <= last_year:
        text = Message(
            "Its outbreak is in {year}. Expected {first} to {last}.",
            year=year,
            first=start,
            last=last_year,
        )
        raise InputError(text)
    if not site.first_year <= plan.fork <= start <= last_year:
        raise InputError(
            Message(
                "It begins in {year}. For this place, expected {first} to {last}.",
                year=plan.fork if plan.fork < site.first_year else start,
                first=site.first_year,
                last=last_year,
            )
        )
    return plan


def _measured_reduction(site: Site) -> float | None:
    """Of tsetse where targets stood. Wider control builds on it, or it could come out weaker."""
    planning, per_year = site.planning, site.rules.deployments_per_year
    if not is_measured_in_part(site):
        return None
    reduction = tsetse_reduction(planning.vc_f_max or 0, site.biology, per_year)
    return reduction / (planning.past_coverage or 1)


def _efficacy(targets: VectorControl, site: Site, per_year: int) -> float:
    if targets.f_max is not None:
        return targets.f_max
    planning = site.planning
    usual = _measured_reduction(site) or planning.usual_reduction
    reduction = usual if targets.reduction is None else targets.reduction
    coverage = targets.coverage
    if coverage is None:
        coverage = strategy_coverages(site)[targets.level] if targets.level else 1.0
    # Covering the same cases as before, targets keep the efficacy that was measured.
    same = reduction in (usual, planning.usual_reduction) and coverage == planning.past_coverage
    if same and per_year == site.rules.deployments_per_year:
        return past_efficacy(site)
    most = _MOST_REDUCTION if targets.reduction is None and is_measured_in_part(site) else 1
    return f_max_for(min(reduction * coverage, most), site.biology, per_year)
