"""Village lists and screening histories, from one table or several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ghat_engine.errors import InputError, Message
from ghat_engine.files import DATA
from ghat_engine.inputs.cases import says_simulated
from ghat_engine.inputs.names import words
from ghat_engine.inputs.tables.reader import Column, capped, missing_column, scan_table
from ghat_engine.villages.settings import MOST_PEOPLE, Parameters
from ghat_engine.villages.zone import MOST_VILLAGES, Village, Zone

EXAMPLE = DATA / "examples" / "villages.csv"

_COLUMNS = (
    Column(
        "village",
        "text",
        ("name", "village name", "location", "locality", "nom", "nom du village", "localité"),
        required=True,
        filled=True,
        label=True,
    ),
    Column(
        "population",
        "count",
        ("pop", "total population", "inhabitants", "population totale", "habitants"),
    ),
    Column("year", "year", ("année", "an")),
    Column(
        "screened",
        "count",
        (
            *("people screened", "population screened", "tested", "examined"),
            *("dépistés", "examinés", "personnes examinées", "population examinée"),
            "personnes dépistées",
        ),
    ),
    Column("coverage", "share", ("screening coverage", "couverture")),
    Column("source", "text"),
)
_NUMBERS = ("population", "year", "screened", "coverage")


@dataclass
class _Entry:
    """What the rows so far say about one village."""

    name: str
    where: Message
    population: int | None = None
    visits: dict[int, tuple[float, float]] = field(default_factory=dict)  # People, or coverage.

    def add(
        self, population: float, year: float, screened: float, coverage: float
    ) -> Message | None:
        """Take in a row, where NaN is a blank. Returns what is wrong with it."""
        if not math.isnan(population):
            known, self.population = self.population, self.population or int(population)
            if not 1 <= population <= MOST_PEOPLE:
                return Message(
                    '"{name}" is {value}. Expected {low} to {high}.',
                    name="population",
                    value=int(population),
                    low=1,
                    high=MOST_PEOPLE,
                )
            if known and known != population:
                return Message(
                    "The population is {here} here, but {before} in an earlier row. Give one "
                    "population for a village, and different names to different villages.",
                    here=int(population),
                    before=known,
                )
        blank = math.isnan(screened) and math.isnan(coverage)
        if math.isnan(year):
            if screened > 0 or coverage > 0:
                return Message("This screening has no year. Fill it in.")
        elif blank:
            return Message(
                "The year {year} has no number screened. Give it, or 0, or leave the year blank.",
                year=int(year),
            )
        elif int(year) in self.visits:
            return Message(
                "This village has another row for {year}. Add the two together.", year=int(year)
            )
        else:
            self.visits[int(year)] = screened, coverage
        return None

    def village(self) -> Village:
        screened = {
            year: round(coverage * (self.population or 0) if math.isnan(people) else people)
            for year, (people, coverage) in self.visits.items()
        }
        try:
            return Village.check(
                {"name": self.name, "population": self.population, "screened": screened}
            )
        except InputError as error:
            raise error.at(self.where) from None


def read_zone(paths: Sequence[Path], parameters: Parameters) -> tuple[Zone, list[Message]]:
    """The villages, and notes on how they were read. Raises with every problem found."""
    entries: dict[tuple[str, ...], _Entry] = {}
    tables = [scan_table(path, _COLUMNS) for path in paths]
    problems = [each for table in tables for each in table.problems]
    if not any("population" in table.rows for table in tables):
        problems.append(missing_column("population").at(paths[0].name))
    if problems:
        raise InputError(*capped(problems))

    for table in tables:
        numbers: Any = table.rows.reindex(columns=_NUMBERS).to_numpy(float).tolist()
        for i, name in enumerate(table.rows["village"]):
            key = tuple(words(name)) or (name,)
            if key not in entries:
                entries[key] = _Entry(name, table.where(i))
            if problem := entries[key].add(*numbers[i]):
                problems.append(problem.at(table.where(i)))
    unknown = Message("No row gives this village's population. Add it, or check the spelling.")
    problems += [unknown.at(each.where) for each in entries.values() if each.population is None]
    if len(entries) > MOST_VILLAGES:
        many = Message(
            "There are {count:,} villages. Expected one zone, with at most {most:,}.",
            count=len(entries),
            most=MOST_VILLAGES,
        )
        problems.insert(0, many.at(paths[0].name))
    if problems:
        raise InputError(*capped(problems))

    sources = {each for table in tables for each in table.rows.get("source", ())}
    zone = Zone(
        villages=tuple(each.village() for each in entries.values()),
        source="simulated" if any(map(says_simulated, sources)) else "observed",
        parameters=parameters,
    )
    return zone, [note for table in tables for note in table.notes] + zone.cautions()
