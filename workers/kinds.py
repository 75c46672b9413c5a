"""The kinds of job: how each is split into tasks, and what a task does.

A task stores its result under a key made from its inputs, so doing it twice is harmless.
"""

from collections.abc import Mapping
from typing import Any

from ghat_engine.errors import InputError, Message
from ghat_engine.planning.catalogue import beside_status_quo
from ghat_engine.study import what_if
from ghat_engine.study.analysis import Analysis
from ghat_engine.study.foci import trace_infections
from ghat_engine.study.hindcasts import HINDCAST
from ghat_engine.study.interruptions import INTERRUPTIONS
from ghat_engine.study.own_strategies import check_costable
from ghat_engine.study.recipes import fitted
from ghat_engine.study.stopping import STOPPING
from ghat_engine.study.store import Study
from ghat_engine.study.unknowns import UNKNOWNS
from workers import models, villages
from workers.board import Task
from workers.request import Checkpoint, JobRequest, Kind


def _plan_run(study: Study, request: JobRequest) -> list[Task]:
    sites = study.select(request.places)
    return [
        Task(s.place.name, "") for s in sites if s.place.release or not s.why_not_fitted("humans")
    ]


def _run(study: Study, request: JobRequest, task: Task, checkpoint: Checkpoint) -> None:
    from ghat_engine.study import steps

    steps.run(study, study.select(task.place)[0], checkpoint)


def _plan_what_if(study: Study, request: JobRequest) -> list[Task]:
    if not request.strategies:
        raise InputError(Message('"{name}" is missing.', name="strategies"))
    for strategy in request.strategies:
        check_costable(strategy)
    stages = ["quick", "full"] if study.settings.runs > what_if.QUICK_RUNS else ["full"]
    sites = fitted(study, study.select(request.places))
    return [Task(site.place.name, stage) for stage in stages for site in sites]


def _what_if(study: Study, request: JobRequest, task: Task, checkpoint: Checkpoint) -> None:
    from ghat_engine.study import steps

    study = what_if.quick(study) if task.stage == "quick" else study
    (site,) = study.select(task.place)
    for strategy in request.strategies:
        steps.project(study, site, beside_status_quo(strategy, site), checkpoint=checkpoint)


def _kind_of(analysis: Analysis[Any], urgent: bool) -> Kind:
    def plan(study: Study, request: JobRequest) -> list[Task]:
        asked, sites = analysis.form.check(request.options), study.select(request.places)
        return [Task(site.place.name, "") for site in analysis.able(study, sites, asked)]

    def perform(study: Study, request: JobRequest, task: Task, checkpoint: Checkpoint) -> None:
        (site,) = study.select(task.place)
        analysis.run(study, site, analysis.form.check(request.options), checkpoint)

    return Kind(plan, perform, urgent)


def _trace(study: Study, request: JobRequest, task: Task, checkpoint: Checkpoint) -> None:
    _run(study, request, task, checkpoint)
    trace_infections(study, study.select(task.place)[0], checkpoint)


ANALYSES: dict[str, Analysis[Any]] = {
    "interruptions": INTERRUPTIONS,
    "stopping": STOPPING,
    "hindcast": HINDCAST,
    "unknowns": UNKNOWNS,
}
KINDS = {
    "run": Kind(_plan_run, _run, urgent=False),
    "what-if": Kind(_plan_what_if, _what_if, urgent=True),
    **{name: _kind_of(each, name == "interruptions") for name, each in ANALYSES.items()},
    "foci": Kind(_plan_run, _trace, urgent=False),
    "villages": villages.KIND,
    "models": models.KIND,
}


def order_for(values: Mapping[str, Any]) -> dict[str, Any]:
    """A checked request with its tasks, as the board stores it."""
    request = JobRequest.check(values)
    kind = KINDS[request.kind]
    tasks = kind.plan(request.opened(), request)
    if not tasks:
        raise InputError(Message("There is nothing to do: no place has enough data, or a fit."))
    stated = request.model_dump(mode="json", exclude_defaults=True)
    return {"request": stated, "tasks": tasks, "urgent": kind.urgent or len(tasks) == 1}
