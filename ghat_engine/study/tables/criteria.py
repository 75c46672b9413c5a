"""The criteria by which strategies are compared: horizon, discounting and objective."""

from collections.abc import Mapping
from typing import Self

import pandas as pd
from pydantic import Field, model_validator

from ghat_engine.economics.objectives import Objective, standard_objectives
from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import Form
from ghat_engine.planning.strategy import GOAL_YEAR, HORIZONS
from ghat_engine.study.store.studies import Study

EVERYWHERE = "All"  # What a table calls all its places together.


class Unstated(int):
    """A default that stands for the study's own year. It reads as the published one."""


FIRST_HORIZON, USUAL_HORIZON, USUAL_GOAL = map(Unstated, (*HORIZONS[:2], GOAL_YEAR))


def is_stated(year: object) -> bool:
    return year is not None and not isinstance(year, Unstated)


class StudyYears(Form):
    """Options whose `horizon` or `by`, unless it is stated, is the study's."""

    @model_validator(mode="before")
    @classmethod
    def _without_unstated_years(cls, values: object) -> object:
        if not isinstance(values, Mapping):
            return values
        return {k: v for k, v in values.items() if k not in ("horizon", "by") or is_stated(v)}


def horizons_of(study: Study) -> list[int]:
    return study.settings.horizons_from(study.analysis_year)


def usual_horizon(study: Study) -> int:
    return study.settings.usual_horizon(study.analysis_year)


def check_horizon(year: int, horizons: list[int]) -> None:
    if year not in horizons:
        expected = Message("Expected {choices}.", choices=", ".join(map(str, horizons)))
        raise InputError(
            Message('"{key}" is {value}. {expected}', key="horizon", value=year, expected=expected)
        )


def objective_in(study: Study, name: str) -> Objective:
    return Objective.named(name, study.settings.goal_year, study.settings.last_year)


class ToHorizon(StudyYears):
    horizon: int = Field(
        default_factory=lambda: HORIZONS[1],  # Which `within` replaces, unless it was stated.
        description="One of the study's horizons. By default, the last but one.",
    )
    discounted: bool = True

    def within(self, study: Study) -> Self:
        """With a horizon that the study has. One that was stated is never replaced."""
        if "horizon" not in self.model_fields_set:
            return self.model_copy(update={"horizon": usual_horizon(study)})
        if self.horizon < (year := study.analysis_year) and self.horizon in study.settings.horizons:
            raise InputError(Message("Strategies start in {year}, after this horizon.", year=year))
        check_horizon(self.horizon, horizons_of(study))
        return self


class Criteria(ToHorizon):
    objective: str | None = None  # By default, each of the standard ones.

    def objectives(self, study: Study) -> list[Objective]:
        standard = standard_objectives(study.settings.goal_year, study.settings.last_year)
        return [objective_in(study, x) for x in ([self.objective] if self.objective else standard)]

    def on_basis(self, rows: pd.DataFrame) -> pd.DataFrame:
        same = (rows["horizon"].to_numpy() == self.horizon) & (
            rows["discounted"] == self.discounted
        )
        return rows[same]
