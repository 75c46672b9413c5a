"""A village forecast as a job. Its options are the villages and parameters themselves."""

from ghat_engine.errors import InputError
from ghat_engine.study import villages
from ghat_engine.study.store import Study
from ghat_engine.villages.zone import Zone
from workers.board import Task
from workers.request import Checkpoint, JobRequest, Kind


def _plan(study: Study, request: JobRequest) -> list[Task]:
    try:
        zone = Zone.check(request.options)
    except InputError as error:
        raise error.at("options") from None
    return [Task("", str(year)) for year in villages.stages(zone)]


def _perform(study: Study, request: JobRequest, task: Task, checkpoint: Checkpoint) -> None:
    villages.work_until(study, Zone.check(request.options), int(task.stage), checkpoint)


KIND = Kind(_plan, _perform, urgent=False)
