"""The comparison of four models as a job, with a task for each fit."""

from ghat_engine.comparison.design import FITS, Options
from ghat_engine.study.models import Comparison
from ghat_engine.study.store import Study
from workers.board import Task
from workers.request import Checkpoint, JobRequest, Kind


def _comparison(study: Study, request: JobRequest) -> Comparison:
    return Comparison(study, study.select(request.places), Options.check(request.options))


def _plan(study: Study, request: JobRequest) -> list[Task]:
    _comparison(study, request).recipe(*FITS[0])  # Refuses unusable data before the job is posted.
    return [Task("", " ".join(fit)) for fit in FITS]


def _perform(study: Study, request: JobRequest, task: Task, checkpoint: Checkpoint) -> None:
    model, data_set = task.stage.split()
    _comparison(study, request).fit(model, data_set, checkpoint)


KIND = Kind(_plan, _perform, urgent=False)
