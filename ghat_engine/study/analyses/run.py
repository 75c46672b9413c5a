"""The ordinary run as an analysis, so that it is a job like any other."""

from collections.abc import Sequence

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.study.analyses.analysis import Analysis, Checkpoint, Task, task_for_each
from ghat_engine.study.store.studies import Study


class RunOptions(Form):
    """It has none: the study's settings decide."""


def why_not_run(study: Study, site: Site, _: object = None) -> Message | None:
    return None if site.place.release else site.why_not_fitted("humans")


def _perform(
    study: Study, _: Sequence[Site], asked: RunOptions, task: Task, checkpoint: Checkpoint
) -> None:
    from ghat_engine.study.steps import pipeline

    pipeline.run(study, study.select(task.place)[0], checkpoint)


RUN = Analysis(
    "run",
    "Fit, project and cost whatever is out of date. Its results are the study's own tables.",
    RunOptions,
    (),
    task_for_each,
    _perform,
    lambda *_: None,
    why_not_run,
)
