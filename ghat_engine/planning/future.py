"""A place's timeline from its first year, through the gap after its data, into a strategy."""

import math

import numpy as np

from ghat_engine.inference.history import past_deployments
from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import (
    Algorithm,
    Calendar,
    Cessation,
    Deployment,
    Outside,
    Response,
    Timeline,
    regular_deployments,
)
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.levels import carried_on
from ghat_engine.planning.outcome import Plan
from ghat_engine.planning.parameter_changes import changed_biology
from ghat_engine.planning.strategy import Interruption, Outbreak


def future(initial: InitialConditions, plan: Plan | None, last_year: int) -> Timeline:
    """Without a plan, activities carry on as they were."""
    site, end = initial.site, last_year + 1
    years = np.arange(site.first_year, end)
    calendar = site.calendar(years)
    screened = np.tile(carried_on(site, years), (len(initial.screened), 1))
    screened[:, : initial.screened.shape[1]] = initial.screened[:, : len(years)]
    calendar = calendar._replace(screened=screened)
    if plan is None:
        return Timeline(calendar, past_deployments(site, end), initial.tsetse, Cessation())

    strategy = plan.strategy
    screened[:, years >= plan.start] = plan.screened
    if strategy.passive is not None:
        calendar.passive[years >= plan.start] = strategy.passive.level
    if plan.algorithms:
        algorithm = np.tile(Algorithm(site.biology.sensitivity), (len(years), 1))
        changed = Algorithm(changed_biology(site.biology, strategy.parameters).sensitivity)
        for since, each in ((plan.start, changed), *plan.algorithms):
            algorithm[years >= since] = each
        calendar = calendar._replace(algorithm=np.ascontiguousarray(algorithm.T))
    past = past_deployments(site, plan.start)
    planned = regular_deployments(plan.targets_start, end, plan.f_max, plan.deployments_per_year)
    unbroken = bool(past) and site.planning.control_since(plan.start) is not None
    follows_on = unbroken and plan.targets_start < plan.start + 1
    programmes = [past + planned] if follows_on else [past, planned]
    left = np.ones(len(years))
    answers = regular_deployments(
        plan.start, end, plan.response_f_max, site.rules.deployments_per_year
    )
    for window in strategy.interruptions:
        lost = _share_lost(window, years)
        if window.screening:
            screened *= 1 - lost
            left *= 1 - lost
        np.maximum(calendar.lapse, window.passive * lost, out=calendar.lapse)
        if window.vector_control:
            programmes = [_interrupted(each, window) for each in programmes]
            answers = _interrupted(answers, window)
    if strategy.outbreak:
        calendar = _with_outbreak(calendar, strategy.outbreak, plan.start, years)
    response = Response()
    if reacts := plan.reaction:
        teams = tuple((reacts.screened * left[years >= plan.start]).tolist())
        response = Response(plan.start, reacts.cases, reacts.years, teams, answers, reacts.is_due)
    deployments = tuple(each for programme in programmes for each in programme)
    return Timeline(calendar, deployments, initial.tsetse, plan.cessation, plan.follow_up, response)


def _with_outbreak(calendar: Calendar, outbreak: Outbreak, start: int, years: Array) -> Calendar:
    usual = calendar.outside if calendar.outside.size else np.outer(Outside(), np.ones(len(years)))
    since = years - (outbreak.year or start)
    raised = np.where((since >= 0) & (since < outbreak.years), outbreak.transmission, 1)
    outside = Outside(*usual)._replace(
        transmission=raised, certain=outbreak.arrivals * (since == 0)
    )
    return calendar._replace(outside=np.array(outside, float))


def _share_lost(window: Interruption, years: Array) -> Array:
    return np.maximum(np.minimum(years + 1, window.end) - np.maximum(years, window.start), 0)


def _interrupted(programme: tuple[Deployment, ...], window: Interruption) -> tuple[Deployment, ...]:
    """Deployments in the window are missed. Control due to begin in it begins whole years late."""
    resumes = window.end
    if programme and window.start <= programme[0].time < window.end:
        resumes = programme[0].time + math.ceil(window.end - programme[0].time)
    return tuple(each for each in programme if not window.start <= each.time < resumes - 1e-9)
