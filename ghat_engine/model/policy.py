"""What a run does each year, decided from the cases that it has reported itself."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ghat_engine.model.jit import inlined
from ghat_engine.model.parameters import Array, Biology, Record
from ghat_engine.model.timeline import (
    NEVER,
    RECENT_YEARS,
    Cessation,
    Deployment,
    FollowUp,
    Timeline,
)
from ghat_engine.model.tsetse import tsetse_reduction

SCREENING, PAUSED, FINAL_ROUND, STOPPED = range(4)
_reduction = lru_cache(maxsize=1024)(tsetse_reduction)


class Policy(NamedTuple):
    """A timeline's rules, as the kernels take them."""

    cessation: Cessation
    follow_up: FollowUp
    response_start: int
    trigger: float
    least_years: int
    is_due: bool
    # By year, from `response_start`:
    response_screened: Array
    targets_suffice: Array  # Whether the planned targets are as strong as a response's.


class Doing(NamedTuple):
    screened: float
    planned_targets: bool
    response_targets: bool
    responding: bool  # With its teams and its clinics.


def _strengths(deployments: tuple[Deployment, ...], years: range, biology: Biology) -> Array:
    """By how much each year's would cut tsetse."""
    found: dict[int, list[float]] = {year: [] for year in years}
    for time, f_max in deployments:
        found.get(int(time + 1e-9), []).append(f_max)
    return np.array([_reduction(max(x), biology, len(x)) if x else 0.0 for x in found.values()])


def policy_of(timeline: Timeline, biology: Biology) -> Policy:
    rules, response, first = timeline.cessation, timeline.response, timeline.calendar.first_year
    years = range(response.start, response.start + len(response.screened))
    planned, own = (_strengths(x.deployments, years, biology) for x in (timeline, response))
    return Policy(
        rules._replace(targets=int(max(rules.targets, first)) if timeline.deployments else NEVER),
        timeline.follow_up,
        response.start,
        float(response.cases),
        response.years,
        response.is_due,
        np.array(response.screened, float),
        planned >= own - 1e-9,
    )


@inlined
def _next_phase(phase: int, quiet_years: int, year: int, rules: Cessation, earliest: int) -> int:
    """Of screening, after the WHO's rule for villages."""
    if quiet_years == 0:
        return SCREENING
    if phase == SCREENING:
        return PAUSED if quiet_years >= rules.quiet_years and year >= earliest else SCREENING
    return FINAL_ROUND if phase == PAUSED else STOPPED


@inlined
def _screens(phase: int) -> bool:
    return phase in (SCREENING, FINAL_ROUND)


@inlined
def _followed_up(run: Record, year: int, follow_up: FollowUp) -> float:
    """The share of the planned screening that recent cases call for."""
    if year < follow_up.start:
        return 1.0
    cases = 0.0
    for ago in range(1, follow_up.years + 1):
        cases += run.recent_cases[(year - ago) % RECENT_YEARS]
    return min(cases * follow_up.share, 1.0)


@inlined
def decide(run: Record, p: Policy, year: int, planned: float) -> Doing:
    """At the start of a year in which `planned` people would be screened. The run remembers."""
    rules, quiet = p.cessation, run.quiet_years
    run.phase = _next_phase(run.phase, quiet, year, rules, rules.screening)
    if quiet > 0 and year >= rules.reactive:
        run.phase = STOPPED
    screened = planned * _screens(run.phase) * _followed_up(run, year, p.follow_up)

    targets_may_stop = quiet >= (rules.targets_quiet_years or rules.quiet_years)
    # A stop that these rules could not have made was of another timeline's targets.
    targets = not rules.targets <= run.targets_stopped <= year
    if targets and targets_may_stop and year >= rules.targets:
        targets, run.targets_stopped = False, year

    has_risen = run.recent_cases[(year - 1) % RECENT_YEARS] >= p.trigger
    if (has_risen and year >= p.response_start) or (p.is_due and year == p.response_start):
        run.first_response = run.first_response or year
        run.response_until, run.response_phase = year + p.least_years, SCREENING
        run.response_targets = True
    if run.response_until == 0 or year < p.response_start:
        return Doing(screened, targets, False, False)
    n, until = year - p.response_start, run.response_until
    if run.response_phase != STOPPED:
        run.response_phase = _next_phase(run.response_phase, quiet, year, rules, until)
    if targets_may_stop and year >= until:
        run.response_targets = False
    more = bool(run.response_targets) and not (p.targets_suffice[n] and targets)
    screened = max(screened, p.response_screened[n] * _screens(run.response_phase))
    return Doing(screened, targets and not more, more, run.response_phase != STOPPED)
