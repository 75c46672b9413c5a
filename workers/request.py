"""What a job asks for, and what every kind of job provides."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from ghat_engine.inputs.forms import Form
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.store import Study, open_study
from workers.board import Task

Checkpoint = Callable[[], None]
MOST_SCENARIOS = 6


class JobRequest(Form):
    """`run` fits, projects and costs. `what-if` compares strategies with the status quo."""

    kind: Literal[
        "run",
        "what-if",
        "interruptions",
        "foci",
        "villages",
        "models",
        "stopping",
        "hindcast",
        "unknowns",
    ]
    study: str
    places: tuple[str, ...] = ()  # By default, all.
    strategies: Annotated[tuple[Strategy, ...], Field(max_length=MOST_SCENARIOS)] = ()
    options: dict[str, Any] = Field(default_factory=dict)  # Of the other kinds.
    conditioned: bool = False  # Whether runs are conditioned on the data, whatever the settings.

    def opened(self) -> Study:
        return open_study(self.study).conditioned(self.conditioned)


class Kind(NamedTuple):
    plan: Callable[[Study, JobRequest], list[Task]]
    perform: Callable[[Study, JobRequest, Task, Checkpoint], None]
    urgent: bool  # Whether someone is waiting at the page.
