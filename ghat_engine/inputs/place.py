"""A place: its surveillance data, and the figures that planning needs."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from ghat_engine.errors import Message
from ghat_engine.inputs.forms import Form, People, Share, Time, Year
from ghat_engine.inputs.planning import Planning
from ghat_engine.model.parameters import Array

COUNT_COLUMNS = (
    "population",
    "screened",
    "active",
    "passive",
    "active_stage1",
    "active_stage2",
    "passive_stage1",
    "passive_stage2",
    "imported",
)
MOST_EFFORT = 16
ByYear = dict[int, dict[str, float]]
Source = Literal["observed", "published posteriors", "simulated"]
ResultKey = Annotated[str, Field(pattern=r"^[a-z]+-[0-9a-f]+$")]


class Mention(NamedTuple):
    """A place as a file names it. A blank is not stated."""

    name: str
    province: str = ""
    country: str = ""


class Release(Form):
    """A published posterior and its model states, which stand in for a fit."""

    key: ResultKey  # Of the stored draws and states.
    year: Year  # At whose start the states are.
    mean_screened: People
    most_screened: People


class Traps(Form):
    """What a place's trap catches say of its tsetse and its targets."""

    key: ResultKey  # Of the stored fit.
    f_max: Share
    birth_rate: Share  # B_V
    deployments: Annotated[tuple[Time, ...], Field(min_length=1)]


class Place(Form):
    name: str
    source: Source = "observed"
    profile: str
    coordination: str = ""
    province: str = ""
    country: str = ""
    position: tuple[float, float] | None = None  # Longitude and latitude.
    zone: str | None = None  # Its name among the known DRC zones, if it is one.
    zone_is_chosen: bool = False  # By the user, so that no import changes it.
    aliases: tuple[Mention, ...] = ()  # Its former names, and other spellings that files have had.
    years: tuple[int, ...]
    counts: dict[str, tuple[float | None, ...]]  # By column of the case file. None is unknown.
    doubtful_zeros: tuple[int, int] | None = None  # Years in which no place reported a case.
    release: Release | None = None
    traps: Traps | None = None
    published: Planning = Planning()
    from_rivers: Planning = Planning()
    edited: Planning = Planning()
    effort: Annotated[int, Field(ge=1, le=MOST_EFFORT)] = 1  # Multiplies the limit on a fit's work.

    @property
    def spellings(self) -> tuple[str, ...]:
        """The other names by which a user may mean this place."""
        names = (*(each.name for each in self.aliases), self.zone)
        return tuple(dict.fromkeys(name for name in names if name and name != self.name))

    @property
    def mention(self) -> Mention:
        return Mention(self.name, self.province, self.country)

    def changed(self, **values: object) -> "Place":
        """Only what differs is set, so that what was never stated stays out of the study's file."""
        return self.model_copy(update={k: v for k, v in values.items() if getattr(self, k) != v})

    def column(self, name: str, years: Array | None = None) -> Array:
        """A column's values in the given years, or in the place's own. NaN is unknown."""
        own = self.counts.get(name, ())
        wanted = self.years if years is None else tuple(np.asarray(years).tolist())
        if wanted == self.years and len(own) == len(wanted):
            return np.array(own, float)
        return np.array(list(map(dict(zip(self.years, own, strict=False)).get, wanted)), float)

    @property
    def by_year(self) -> ByYear:
        """Each year's known counts."""
        return {
            year: {name: x for name, column in self.counts.items() if (x := column[n]) is not None}
            for n, year in enumerate(self.years)
        }

    def local(self, name: str, years: Array | None = None) -> Array:
        """A column of cases, less those that were infected elsewhere.

        Where it cannot be told which stage those were in, their source's stages are unknown.
        """
        counts, (source, _, stage) = self.column(name, years), name.partition("_")
        if "imported" not in self.counts:
            return counts
        imported = self.imported(source, years)
        if not stage:
            return counts - imported
        total = self.column(source, years)
        stages = np.array([self.column(f"{source}_stage{k}", years) for k in (1, 2)])
        told = (imported == total) | (stages == total).any(axis=0)
        left = np.where(told, np.maximum(counts - imported, 0), np.nan)
        return np.where(imported > 0, left, counts)

    def imported(self, source: str, years: Array | None = None) -> Array:
        """A source's cases that were infected elsewhere. Travellers mostly turn up at clinics."""
        if "imported" not in self.counts:
            return np.zeros(len(self.years if years is None else years))
        every = np.nan_to_num(self.column("imported", years))
        passive = np.minimum(every, np.nan_to_num(self.column("passive", years)))
        return {"passive": passive, "active": every - passive}.get(source, np.zeros(len(every)))

    def with_years(self, by_year: ByYear) -> "Place":
        """With these years and counts in place of those that it had."""
        years = tuple(sorted(by_year))
        columns = {x: np.array([by_year[y].get(x) for y in years], float) for x in COUNT_COLUMNS}
        return self.changed(years=years, counts=counts_of(columns))

    @property
    def reported_years(self) -> list[int]:
        """Those that have any surveillance figure."""
        columns = [self.counts[x] for x in ("screened", "active", "passive") if x in self.counts]
        rows = zip(self.years, zip(*columns, strict=True), strict=False)
        return [year for year, figures in rows if figures.count(None) < len(figures)]

    @property
    def data_years(self) -> range:
        """From the first year to the last that has any surveillance figure."""
        passive = self.counts.get("passive", ())
        is_whole = len(passive) == len(self.years) and None not in (passive[0], passive[-1])
        years = self.years if is_whole else self.reported_years or self.years
        return range(years[0], years[-1] + 1)


def zeros_warning(years: tuple[int, int]) -> Message:
    return Message(
        "Warning: every place reports exactly 0 cases from {first} to {last}, although screening "
        "went on and the years before had many. If those years are unknown, leave them blank: 0 "
        "is read as no cases found, which makes elimination look too near.",
        first=years[0],
        last=years[1],
    )


def imported_note(count: int) -> Message:
    return Message(
        "Cases infected elsewhere: {count:,}. The model is compared with local cases only. "
        "Imported ones are taken from a year's passive cases first, and then from its active ones.",
        count=count,
    )


def counts_of(rows: pd.DataFrame | Mapping[str, Array]) -> dict[str, tuple[float | None, ...]]:
    """Columns of numbers as a place holds them, leaving out those that are all unknown."""
    columns = {str(name): np.asarray(column, float) for name, column in rows.items()}
    return {
        name: tuple(None if math.isnan(value) else value for value in column.tolist())
        for name, column in columns.items()
        if not np.isnan(column).all()
    }
