"""A study's settings."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from ghat_engine.inputs.forms import Form

PUBLISHED_ANALYSIS_YEAR = 2024
MOST_RUNS = 200_000
Runs = Annotated[int, Field(ge=1, le=MOST_RUNS)]


class Settings(Form):
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    # When strategies start. By default 2024, as published, or the year after the data if later.
    analysis_year: Annotated[int, Field(ge=1990, le=2050)] | None = None
    draws: Annotated[int, Field(ge=10, le=4000)] = 2000  # Kept from each posterior.
    runs: Runs = 20_000
    kept_runs: Runs = 1000  # Stored one by one, for the intervals of totals over places.
    conditioned: bool = False  # Whether stochastic histories must agree with the reported cases.

    @classmethod
    def of_new_study(cls) -> "Settings":
        return cls()

    def planning_year(self, data_ends: Iterable[int]) -> int:
        return self.analysis_year or max([PUBLISHED_ANALYSIS_YEAR, *data_ends])
