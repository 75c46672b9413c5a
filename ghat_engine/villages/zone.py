"""A zone's villages, and the screening that each has had."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import Form, Year
from ghat_engine.model.parameters import Array
from ghat_engine.villages.settings import OF_FIT, Parameters, Population

MOST_VILLAGES = 5000
USUAL_DRAWS, MOST_DRAWS = 3, 9
_NO_YEAR: Any = [None]

Count = Annotated[int, Field(ge=0, le=1_000_000_000)]


def low_risk(population: int, k1: float) -> int:
    """N_H1, to the nearest person."""
    return round(k1 * population)


class Village(Form):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    population: Population
    screened: dict[Year, Count] = Field(default_factory=dict)
    # What follows is None when it is not given, which keeps it out of a result's key.
    cases: dict[Year, Count] | None = None  # Found at screening. A year left out is unknown.
    # Within the zone's `passive_years`, a year left out had none, and None is unknown.
    passive: dict[Year, Count | None] | None = None
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for year, cases in (self.cases or {}).items():
            if cases > (most := min(self.screened.get(year, 0), self.population)):
                text = Message(
                    "{year} has {cases} cases among {people} people screened. Cases found at "
                    'clinics go in "passive".',
                    year=year,
                    cases=cases,
                    people=most,
                )
                raise InputError(text)
        for year, passive in (self.passive or {}).items():
            if (passive or 0) > self.population:
                raise InputError(Message("{year} has more passive cases than people.", year=year))
        if (self.latitude is None) != (self.longitude is None):
            raise InputError(Message("Give both a latitude and a longitude, or neither."))
        return self

    def cases_in(self, year: int) -> int:
        """Those that are known, however they were found."""
        return (self.cases or {}).get(year, 0) + ((self.passive or {}).get(year) or 0)


class Zone(Form):
    """Everything that a forecast depends on."""

    villages: Annotated[tuple[Village, ...], Field(min_length=1, max_length=MOST_VILLAGES)]
    source: Literal["observed", "simulated"] = "observed"
    parameters: Parameters = Parameters()
    place: Annotated[str, Field(min_length=1, max_length=500)] | None = None  # Whose fit is used.
    draws: Annotated[int, Field(ge=1, le=MOST_DRAWS)] | None = None  # That stand for that fit.

    @model_validator(mode="after")
    def _named_once(self) -> Self:
        counts = Counter(each.name for each in self.villages)
        if twice := [name for name, count in counts.items() if count > 1]:
            raise InputError(Message('Two villages are named "{name}".', name=twice[0]))
        if self.draws and not self.place:
            raise InputError(Message('"draws" are taken from a fit, so name a place too.'))
        if self.place:
            own = self.parameters.model_dump(exclude_defaults=True)
            if taken := [x for x in own if x in (*OF_FIT, "fixed", "first_year")]:
                text = Message(
                    "The fit of {place} sets {names}. Leave out either those or the place.",
                    place=self.place,
                    names=", ".join(taken),
                )
                raise InputError(text)
        return self

    def under(self, parameters: Mapping[str, object]) -> "Zone":
        """With these values from a fit, which need no check."""
        return self.model_copy(update={"parameters": self.parameters.model_copy(update=parameters)})

    def asked(self, parameters: Parameters, place: str | None, draws: int | None = None) -> "Zone":
        """The same villages, with what the user wants them run under."""
        given = {"parameters": parameters, "place": place, "draws": draws}
        return Zone.check({"villages": self.villages, "source": self.source, **given})

    @property
    def population(self) -> int:
        return sum(each.population for each in self.villages)

    @property
    def first_screening(self) -> int | None:
        return min((year for each in self.villages for year in each.screened), default=None)

    @property
    def history_end(self) -> int | None:
        years = (year for each in self.villages for year in each.screened)
        return max([*years, *self.passive_years], default=None)

    @property
    def passive_years(self) -> range:
        """From the first year in which any village has a figure for passive cases, to the last."""
        given = (pair for each in self.villages for pair in (each.passive or {}).items())
        years = [year for year, cases in given if cases is not None]
        return range(min(years), max(years) + 1) if years else range(0)

    @property
    def has_cases(self) -> bool:
        """Whether the list says anything of cases, even that there were none."""
        return bool(self.passive_years) or any(each.cases for each in self.villages)

    def schedule(self) -> Array:
        """Low-risk people screened, as [village, year]. The history's last years then repeat."""
        years, cycle, end = self.parameters.years, self.parameters.repeat_years, self.history_end
        like = list(years)
        if end and cycle and (first := self.first_screening):
            cycle = min(cycle, end + 1 - first)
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
        unknown = sum(
            people > 0 and year not in (each.cases or {})
            for each in self.villages
            for year, people in each.screened.items()
        )
        if unknown and self.has_cases:
            notes.append(
                Message(
                    "Screenings whose cases are blank: {count}. That is read as unknown. Write 0 "
                    "where none was found.",
                    count=unknown,
                )
            )
        return notes

    def as_table(self) -> pd.DataFrame:
        """A table that reads back as the same villages."""
        rows = [
            {
                "village": each.name,
                "population": each.population,
                "year": year,
                "screened": each.screened.get(year),
                "cases": (each.cases or {}).get(year),
                "passive": (each.passive or {}).get(year, 0 if year in reported else None),
                "latitude": each.latitude,
                "longitude": each.longitude,
            }
            for reported in [self.passive_years]
            for each in self.villages
            for year in sorted({*each.screened, *(each.passive or ())}) or _NO_YEAR
        ]
        counts = dict.fromkeys(("year", "screened", "cases", "passive"), "Int64")
        table = pd.DataFrame(rows).astype(counts)
        unused = [name for name in table.columns[4:] if table[name].isna().all()]
        return table.drop(columns=unused).assign(source=self.source)
