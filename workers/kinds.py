"""The kinds of job: how each is split into tasks, and what a task does.

A task stores its result under a key made from its inputs, so doing it twice is harmless.
"""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.planning.catalogue import beside_status_quo
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study import what_if
from ghat_engine.study.own_strategies import check_costable
from ghat_engine.study.recipes import posterior_keys
from ghat_engine.study.store import Study, open_study
from workers.board import Task

Checkpoint = Callable[[], None]
MOST_SCENARIOS = 6


class JobRequest(Form):
    """`run` fits, projects and costs. `what-if` compares strategies with the status quo."""

    kind: Literal["run", "what-if"]
    study: str
    places: tuple[str, ...] = ()  # By default, all.
    strategies: Annotated[tuple[Strategy, ...], Field(max_length=MOST_SCENARIOS)] = ()


class Kind(NamedTuple):
    plan: Callable[[Study, JobRequest], list[Task]]
    perform: Callable[[Study, JobRequest, Task, Checkpoint], None]
    urgent: bool  # Whether someone is waiting at the page.


def _plan_run(study: Study, request: JobRequest) -> list[Task]:
    sites = study.select(request.places)
    return [
        Task(s.place.name, "") for s in sites if s.place.release or not s.why_not_fitted("humans")
    ]


def _run(study: Study, request: JobRequest, task: Task, checkpoint: Checkpoint) -> None:
    from ghat_engine.study import steps

    steps.run(study, study.select(task.place)[0], checkpoint)


def fitted(study: Study, sites: list[Site]) -> list[Site]:
    return [site for site in sites if posterior_keys(study, site)]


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


KINDS = {
    "run": Kind(_plan_run, _run, urgent=False),
    "what-if": Kind(_plan_what_if, _what_if, urgent=True),
}


def order_for(values: Mapping[str, Any]) -> dict[str, Any]:
    """A checked request with its tasks, as the board stores it."""
    request = JobRequest.check(values)
    kind = KINDS[request.kind]
    tasks = kind.plan(open_study(request.study), request)
    if not tasks:
        raise InputError(Message("There is nothing to do: no place has enough data, or a fit."))
    stated = request.model_dump(mode="json", exclude_defaults=True)
    return {"request": stated, "tasks": tasks, "urgent": kind.urgent}
