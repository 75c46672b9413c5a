"""The criteria by which strategies are compared: horizon, discounting and objective."""

from typing import Literal

import pandas as pd
from pydantic import field_validator

from ghat_engine.economics.objectives import STANDARD_OBJECTIVES, Objective
from ghat_engine.inputs.forms import Form

EVERYWHERE = "All"  # What a table calls all its places together.


class Criteria(Form):
    horizon: Literal[2030, 2040, 2050] = 2040
    discounted: bool = True
    objective: str | None = None  # By default, each of the standard ones.

    @field_validator("horizon", mode="before")
    @classmethod
    def _may_be_text(cls, year: object) -> object:
        return int(year) if isinstance(year, str) and year.isdecimal() else year

    @field_validator("objective")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        return name and Objective.named(name).name

    @property
    def objectives(self) -> list[Objective]:
        names = [self.objective] if self.objective else STANDARD_OBJECTIVES
        return [Objective.named(name) for name in names]

    def on_basis(self, rows: pd.DataFrame) -> pd.DataFrame:
        same = (rows["horizon"].to_numpy() == self.horizon) & (
            rows["discounted"] == self.discounted
        )
        return rows[same]
