"""A zone's villages, and the screening that each has had."""

from collections import Counter
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import Form, Year
from ghat_engine.model.parameters import Array
from ghat_engine.villages.settings import Parameters, Population

MOST_VILLAGES = 5000
_NEVER_SCREENED: Any = [(None, None)]


def low_risk(population: int, k1: float) -> int:
    """N_H1, to the nearest person."""
    return round(k1 * population)


class Village(Form):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    population: Population
    screened: dict[Year, Annotated[int, Field(ge=0, le=1_000_000_000)]] = Field(
        default_factory=dict
    )


class Zone(Form):
    """Everything that a forecast depends on."""

    villages: Annotated[tuple[Village, ...], Field(min_length=1, max_length=MOST_VILLAGES)]
    source: Literal["observed", "simulated"] = "observed"
    parameters: Parameters = Parameters()

    @model_validator(mode="after")
    def _named_once(self) -> Self:
        counts = Counter(each.name for each in self.villages)
        if twice := [name for name, count in counts.items() if count > 1]:
            raise InputError(Message('Two villages are named "{name}".', name=twice[0]))
        return self

    @property
    def population(self) -> int:
        return sum(each.population for each in self.villages)

    @property
    def history_end(self) -> int | None:
        return max((year for each in self.villages for year in each.screened), default=None)

    def schedule(self) -> Array:
        """Low-risk people screened, as [village, year]. The history's last years then repeat."""
        years, cycle, end = self.parameters.years, self.parameters.repeat_years, self.history_end
        like = list(years)
        if end is not None and cycle:
            cycle = min(cycle, end + 1 - min(y for each in self.villages for y in each.screened))
            like = [year if year <= end else end - (end - year) % cycle for year in years]
        people = [[each.screened.get(year, 0) for year in like] for each in self.villages]
        most = [[low_risk(each.population, self.parameters.k1)] for each in self.villages]
        return np.minimum(people, most)

    def cautions(self) -> list[Message]:
        """Screening that the model does not take at its word."""
        visits = [
            (year, people > low_risk(each.population, self.parameters.k1))
            for each in self.villages
            for year, people in each.screened.items()
        ]
        notes = []
        if count := sum(over for _, over in visits):
            notes.append(
                Message(
                    "Screenings of more people than the village has at low risk: {count}. Each is "
                    "taken to reach all of those people, once.",
                    count=count,
                )
            )
        if count := sum(year < self.parameters.first_year for year, _ in visits):
            notes.append(
                Message(
                    "Screenings before the first year, {year}, are left out: {count}.",
                    year=self.parameters.first_year,
                    count=count,
                )
            )
        return notes

    def as_table(self) -> pd.DataFrame:
        """A table that reads back as the same villages."""
        rows = [
            (each.name, each.population, *visit)
            for each in self.villages
            for visit in sorted(each.screened.items()) or _NEVER_SCREENED
        ]
        table = pd.DataFrame(rows, columns=["village", "population", "year", "screened"])
        return table.astype({"year": "Int64", "screened": "Int64"}).assign(source=self.source)
