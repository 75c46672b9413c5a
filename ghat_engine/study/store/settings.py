"""A study's settings."""

import re
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from ghat_engine.economics.objectives import LULL_YEARS
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Method
from ghat_engine.inputs.countries import country_code
from ghat_engine.inputs.forms import Form
from ghat_engine.planning.strategy import GOAL_YEAR, HORIZONS, LAST_YEAR, LATEST_YEAR
from ghat_engine.study.store.clock import this_year

PUBLISHED_ANALYSIS_YEAR = 2024
# As in Antillon et al., and in every study from before they were settings.
PUBLISHED_YEARS: dict[str, Any] = {
    "analysis_year": PUBLISHED_ANALYSIS_YEAR,
    "goal_year": GOAL_YEAR,
    "horizons": HORIZONS,
    "last_year": LAST_YEAR,
}
MOST_RUNS = 200_000
_LATEST_USUAL_GOAL = 2070
Runs = Annotated[int, Field(ge=1, le=MOST_RUNS)]
PlanYear = Annotated[int, Field(ge=2000, le=LATEST_YEAR)]


class _EachSetting(Form):
    """Each by itself. `Settings` checks them against each other."""

    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    # When strategies start. Unset in older studies: 2024, or the year after the data if later.
    analysis_year: Annotated[int, Field(ge=1990, le=LATEST_YEAR)] | None = None
    goal_year: PlanYear = GOAL_YEAR  # By which transmission should end.
    # The years to which costs and DALYs are added up.
    horizons: Annotated[tuple[PlanYear, ...], Field(min_length=1, max_length=5)] = HORIZONS
    # The last that is simulated. `p_eot_2030` needs its lull too, whatever the goal.
    last_year: Annotated[int, Field(ge=GOAL_YEAR + LULL_YEARS, le=LATEST_YEAR)] = LAST_YEAR
    draws: Annotated[int, Field(ge=10, le=4000)] = 2000  # Kept from each posterior.
    runs: Runs = 20_000
    kept_runs: Runs = 1000  # Stored one by one, for the intervals of totals over places.
    # Prices are the study's cost parameters times this level, and are said to be of this year.
    price_level: Annotated[float, Field(ge=0.01, le=100)] = 1.0
    price_year: Annotated[int, Field(ge=1990, le=LATEST_YEAR)] = 2022
    # In which pages show amounts, and its units per US dollar. Tables are always in dollars.
    currency: Annotated[str, Field(pattern=r"^\p{L}{1,6}$")] = "USD"
    exchange_rate: Annotated[float, Field(gt=0, le=1e6)] = 1.0
    country: str | None = None  # Its ISO code of three letters.
    method: Method = "published"  # Of fitting. Older studies have no other.
    drift: bool = True  # Whether a stochastic fit lets transmission drift.
    conditioned: bool = False  # Whether the published method's runs set out from a stochastic fit.
    acoziborole_from: PlanYear | None = None  # In every strategy that gives no year of its own.

    @field_validator("acoziborole_from", mode="before")
    @classmethod
    def _may_be_never(cls, year: object) -> object:
        never = isinstance(year, str) and year.strip().lower() in ("", "-", "never", "jamais")
        return None if never else year

    @field_validator("country")
    @classmethod
    def _is_endemic(cls, country: str | None) -> str | None:
        return country_code(country) if country else None

    @field_validator("horizons", mode="before")
    @classmethod
    def _may_be_text_or_one_year(cls, years: object) -> object:
        if isinstance(years, str):
            return re.findall(r"[^\s,;]+", years)
        return [years] if isinstance(years, int) else years

    @field_validator("horizons")
    @classmethod
    def _in_order(cls, years: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(years)))


class Settings(_EachSetting):
    @staticmethod
    def check_alone(name: str, value: object) -> None:
        _EachSetting.check({name: value})

    @model_validator(mode="after")
    def _years_agree(self) -> Self:
        self.horizons_from(self.planning_year(()))
        if self.last_year < (least := max(self.horizons[-1], self.goal_year + LULL_YEARS)):
            raise InputError(
                Message(
                    "The last simulated year is {last}. It must reach the last horizon, and be "
                    "{lull} years or more after the goal year: make it {least} or later.",
                    last=self.last_year,
                    lull=LULL_YEARS,
                    least=least,
                )
            )
        return self

    @classmethod
    def of_new_study(cls) -> "Settings":
        """It plans from next year, for the round decade that follows and the two after that."""
        year = min(max(this_year() + 1, PUBLISHED_ANALYSIS_YEAR), _LATEST_USUAL_GOAL - 1)
        later = 10 * (year // 10 + 1) - GOAL_YEAR
        return cls(
            method="stochastic",
            analysis_year=year,
            goal_year=GOAL_YEAR + later,
            horizons=tuple(each + later for each in HORIZONS),
            last_year=LAST_YEAR + later,
        )

    def planning_year(self, data_ends: Iterable[int]) -> int:
        return self.analysis_year or max([PUBLISHED_ANALYSIS_YEAR, *data_ends])

    def horizons_from(self, planning_year: int) -> list[int]:
        """Those that a plan which starts in this year can have."""
        if found := [year for year in self.horizons if year >= planning_year]:
            return found
        raise InputError(
            Message(
                "The planning year, {year}, is after the last horizon, {horizon}. Set later "
                "horizons too.",
                year=planning_year,
                horizon=self.horizons[-1],
            )
        )

    def usual_horizon(self, planning_year: int) -> int:
        """The last but one."""
        return self.horizons_from(planning_year)[-2:][0]

    def unpublished(self, *names: str) -> dict[str, Any]:
        """Those of these years that differ from the published ones. Only they enter a key."""
        differing = {name for name in names if getattr(self, name) != PUBLISHED_YEARS[name]}
        return self.model_dump(mode="json", include=differing)
