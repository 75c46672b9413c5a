"""Strategies as users write them. From its start, a strategy replaces all earlier activity."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, field_validator, model_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.endgame import Cases, Times, Years
from ghat_engine.inputs.forms import DeploymentsPerYear, Form, People, Share, Time, Year
from ghat_engine.inputs.planning import Kilometres
from ghat_engine.inputs.scenario import MOST_SCREENINGS
from ghat_engine.planning.parameter_changes import Multiple, checked_changes

# The published years. A study has its own, in its settings.
GOAL_YEAR, HORIZONS, LAST_YEAR = 2030, (2030, 2040, 2050), 2053
LATEST_YEAR = 2100  # That can be simulated.

Factor = Annotated[float, Field(ge=0, le=100)]
Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80, pattern=r"^\P{Cc}+$")
]


def _one_of(form: Form, *keys: str) -> None:
    if sum(getattr(form, key) is not None for key in keys) != 1:
        choices = ", ".join(f'"{key}"' for key in keys)
        raise InputError(Message("Give exactly one of {choices}.", choices=choices))


class Screening(Form):
    """People screened each year. The number stays constant as the population grows.

    `half` is half the mean. `reactive` is the mean, but only in a year that follows a case.
    `follow-up` is so many people for each recent case, up to the intensified level.
    """

    level: Literal["none", "reactive", "half", "mean", "intensified", "follow-up"] | None = None
    people: People | None = None
    share_of_population: Annotated[float, Field(ge=0, le=MOST_SCREENINGS)] | None = None
    population_year: Year | None = None

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        _one_of(self, "level", "people", "share_of_population")
        if self.population_year is not None and self.share_of_population is None:
            raise InputError(Message('"population_year" goes with "share_of_population".'))
        return self


class Passive(Form):
    level: Annotated[float, Field(ge=0, le=10)] = 1.0  # Detection rates, over the fitted ones.
    clinics: Annotated[int, Field(ge=0, le=10_000)] | None = None  # By default, today's × level.


class VectorControl(Form):
    start: Time | None = None
    level: Literal["none", "targeted", "full"] | None = None  # The place's own coverage and length.
    reduction: Annotated[float, Field(ge=0, lt=1)] | None = None
    coverage: Share | None = None
    f_max: Share | None = None
    km: Kilometres | None = None  # Of river bank.
    km2: Kilometres | None = None  # Of ground, to be costed by area instead.
    deployments_per_year: DeploymentsPerYear | None = None
    # Years without a case after which they stop. By default as many as for screening.
    quiet_years: Annotated[int, Field(ge=1, le=99)] | None = None

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.level is None:
            _one_of(self, "level", "reduction", "f_max")
        if self.km is not None and self.km2 is not None:
            _one_of(self, "km", "km2")
        if self.f_max is not None and (self.reduction, self.coverage) != (None, None):
            raise InputError(Message('"f_max" goes with neither "reduction" nor "coverage".'))
        return self


class ScreeningTest(Form):
    """That mobile teams use. A figure that is given replaces the named test's."""

    name: Literal["catt", "rapid", "bioline", "sero-k-set", "bioline-2"] = "catt"
    sensitivity: Share | None = None  # Of the test alone, before any confirmation.
    specificity: Annotated[float, Field(ge=0.5, le=1)] | None = None
    price: Annotated[float, Field(ge=0, le=1000)] | None = None


class ScreenAndTreat(Form):
    """Teams give acoziborole to every seropositive who can take it, without confirming first."""

    start: Year | None = None
    confirmed_share: Share | None = None  # Of those so treated, who are examined afterwards.


class Interruption(Form):
    """Activities lost from `start` until just before `end`."""

    start: Time
    end: Time
    screening: bool = True
    passive: Share = 0.0  # How far detection falls towards its rates before any activity.
    vector_control: bool = False

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.end <= self.start:
            raise InputError(Message('"end" must be after "start".'))
        return self


class Response(Form):
    """To a rise in cases. A figure that is left out is the study's."""

    on: bool = True
    cases: Cases | None = None
    times: Times | None = None
    years: Years | None = None


class Outbreak(Form):
    """Infected people arrive, or transmission is raised for some years, or both."""

    year: Year | None = None  # By default, the strategy's start.
    arrivals: Annotated[int, Field(ge=0, le=100)] = 0
    transmission: Annotated[float, Field(ge=1, le=10)] = 1.0  # Over the usual.
    years: Years = 3

    @model_validator(mode="before")
    @classmethod
    def _is_an_arrival_by_default(cls, values: object) -> object:
        is_bare = isinstance(values, dict) and not values.keys() & {"arrivals", "transmission"}
        return values | {"arrivals": 1} if isinstance(values, dict) and is_bare else values

    @model_validator(mode="after")
    def _is_one(self) -> Self:
        if not self.arrivals and self.transmission == 1:
            raise InputError(Message('An outbreak needs "arrivals", or a "transmission" above 1.'))
        return self


class Prices(Form):
    """Unit costs, as multiples of the study's."""

    teams: Factor = 1.0
    tests: Factor = 1.0
    clinics: Factor = 1.0
    vector_control: Factor = 1.0
    drugs: Factor = 1.0


class Strategy(Form):
    name: Name = "custom"
    start: Year | None = None  # By default, the study's analysis year.
    cessation: bool = True
    from_status_quo: bool = False  # Whether a section left out is as in each place's status quo.
    screening: Screening | None = None
    passive: Passive | None = None  # By default it carries on as it was.
    vector_control: VectorControl | None = None
    interruptions: Annotated[tuple[Interruption, ...], Field(max_length=20)] = ()
    prices: Prices = Prices()
    acoziborole_from: Year | None = None  # By default, as in the study's settings.
    test: ScreeningTest | None = None
    screen_and_treat: ScreenAndTreat | None = None
    parameters: dict[str, float | Multiple] | None = None  # Of the model, from `start` on.
    response: Response | None = None  # By default, as in the study's assumptions.
    outbreak: Outbreak | None = None

    @field_validator("parameters", mode="before")
    @classmethod
    def _can_change(cls, given: object) -> object:
        return checked_changes(given) or None if isinstance(given, Mapping) else given

    @model_validator(mode="after")
    def _has_one_sensitivity(self) -> Self:
        of_test = self.test is not None and self.test.sensitivity is not None
        if of_test and "sensitivity" in (self.parameters or {}):
            choices = '"test.sensitivity", "parameters.sensitivity"'
            raise InputError(Message("Give exactly one of {choices}.", choices=choices))
        return self

    @model_validator(mode="before")
    @classmethod
    def _sections_may_be_short(cls, values: object) -> object:
        """As `test = "bioline"`, `screen_and_treat = true` and `response = false`."""
        if not isinstance(values, Mapping):
            return values
        found = dict(values)
        if isinstance(name := found.get("test"), str):
            found["test"] = {"name": name}
        if isinstance(wanted := found.get("screen_and_treat"), bool):
            found["screen_and_treat"] = {} if wanted else None
        if isinstance(wanted := found.get("response"), bool | str):
            found["response"] = {"on": wanted}
        return found

    @model_validator(mode="after")
    def _targets_come_after_the_start(self) -> Self:
        targets = self.vector_control
        if targets and targets.start and self.start and targets.start < self.start:
            raise InputError(early_targets(targets.start, self.start))
        return self

    def fork(self, start: int) -> int:
        """The first year that differs from carrying on as before, if its plan has this start."""
        return min([start, *(int(x.start) for x in self.interruptions)])


def early_targets(targets: float, start: int) -> Message:
    return Message(
        '"vector_control.start" is {targets:g}, before the strategy starts in {start}.',
        targets=targets,
        start=start,
    )
