"""A scenario file: one place, one set of parameters, and a history of screening."""

from typing import Annotated, Self

from pydantic import Field, StrictFloat, field_validator, model_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import DeploymentsPerYear, Form, People, Share, Time, Year
from ghat_engine.model.parameters import make_biology, missing_parameters

MOST_SCREENINGS = 10  # Of each person, in one year.


class Targets(Form):
    """Tiny Targets, sized by their efficacy or by the tsetse reduction that they bring."""

    start: Time | None = None
    f_max: Share | None = None
    reduction: Annotated[float, Field(ge=0, lt=1)] | None = None
    coverage: Share = 1.0
    deployments_per_year: DeploymentsPerYear | None = None

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.f_max is None) == (self.reduction is None):
            raise InputError(Message('Give either "reduction" or "f_max".'))
        if self.f_max is not None and self.coverage != 1:
            raise InputError(Message('"coverage" goes with "reduction", not with "f_max".'))
        return self


class Scenario(Form):
    population: Annotated[float, Field(ge=1, le=1e9)]
    first_year: Year
    screened: Annotated[list[People], Field(min_length=1, max_length=200)]
    parameters: dict[str, StrictFloat]
    vector_control: Targets | None = None

    @field_validator("parameters")
    @classmethod
    def _are_possible(cls, values: dict[str, float]) -> dict[str, float]:
        make_biology(values)
        if missing := missing_parameters(set(values)):
            raise InputError(*missing)
        return values

    @model_validator(mode="after")
    def _screening_is_possible(self) -> Self:
        if max(self.screened) > MOST_SCREENINGS * self.population:
            raise InputError(too_many_screened(max(self.screened), self.population))
        return self


def too_many_screened(screened: float, population: float) -> Message:
    return Message(
        "{screened:.0f} people screened in a year is over {most} times the population of "
        "{population:.0f}.",
        screened=screened,
        most=MOST_SCREENINGS,
        population=population,
    )
