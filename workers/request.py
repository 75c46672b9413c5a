"""What a job asks for. Each kind of job is an analysis, and all else follows from that."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import Form
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.analyses.analysis import Analysis, Checkpoint, Task
from ghat_engine.study.analyses.catalogue import ANALYSES
from ghat_engine.study.analyses.what_if import MOST_SCENARIOS
from ghat_engine.study.store.studies import Study, open_study

if TYPE_CHECKING:
    Kind = str
else:
    Kind = Literal[tuple(ANALYSES)]


class JobRequest(Form):
    kind: Kind
    study: str
    places: tuple[str, ...] = ()  # By default, all.
    # A what-if's option of this name may stand here instead.
    strategies: Annotated[tuple[Strategy, ...], Field(max_length=MOST_SCENARIOS)] = ()
    options: dict[str, Any] = Field(default_factory=dict)
    conditioned: bool = False  # Whether runs are conditioned on the data, whatever the settings.

    @property
    def analysis(self) -> Analysis[Any]:
        return ANALYSES[self.kind]

    def opened(self) -> Study:
        return open_study(self.study).conditioned(self.conditioned)

    def asked(self, **changes: object) -> Form:
        """Its options, as the analysis takes them."""
        form = self.analysis.options
        beside = self.strategies and "strategies" in form.model_fields
        return form.check(
            self.options | ({"strategies": self.strategies} if beside else {}) | changes
        )

    def perform(self, task: Task, checkpoint: Checkpoint) -> None:
        study = self.opened()
        sites = study.select(task.place or self.places)
        self.analysis.perform(study, sites, self.asked(), task, checkpoint)


def order_for(values: Mapping[str, Any]) -> dict[str, Any]:
    """A checked request with its tasks, as the board stores it."""
    request = JobRequest.check(values)
    study = request.opened()
    try:
        options = request.asked()
    except InputError as error:
        raise error.at("options") from None
    tasks = request.analysis.tasks(study, study.select(request.places), options)
    if not tasks:
        raise InputError(Message("There is nothing to do: no place has enough data, or a fit."))
    stated = request.model_dump(mode="json", exclude_defaults=True)
    return {"request": stated, "tasks": tasks, "urgent": request.analysis.urgent or len(tasks) == 1}
