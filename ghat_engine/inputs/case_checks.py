"""What makes yearly case totals impossible, or doubtful.

The rows are indexed as in the table that they came from, and `headcount` is each row's
population, given or estimated.
"""

from collections.abc import Iterator

import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inputs.case_columns import DETECTIONS
from ghat_engine.inputs.scenario import MOST_SCREENINGS
from ghat_engine.inputs.tables.cells import shown
from ghat_engine.inputs.tables.reader import Table

FIRST_YEAR, LAST_YEAR = 1950, 2050
MAX_SPAN_YEARS = 60
# Coverage is often rounded to a whole percent, and worked out from another population estimate.
_COVERAGE_ROUNDING = 0.005
_COVERAGE_TOLERANCE = 0.05
# From this many cases a year, a fall to none at all is not chance.
_MANY_CASES = 20

Faults = Iterator[tuple[int, Message]]


def stage_columns(detection: str) -> list[str]:
    return [f"{detection}_{stage}" for stage in ("stage1", "stage2", "stage_unknown")]


def problems(rows: pd.DataFrame, table: Table) -> list[Message]:
    faults = [*_years(rows, table), *_populations(rows, table), *_screening(rows), *_cases(rows)]
    return [problem.at(table.where(i)) for i, problem in sorted(faults, key=lambda f: f[0])]


def _years(rows: pd.DataFrame, table: Table) -> Faults:
    possible = rows["year"].between(FIRST_YEAR, LAST_YEAR)
    for i, year in rows["year"][~possible].dropna().items():
        problem = Message(
            '"year" is {year}. Expected a year from {first} to {last}.',
            year=int(year),
            first=FIRST_YEAR,
            last=LAST_YEAR,
        )
        yield i, problem
    dated = rows[possible & (rows["place"] != "")]
    first_rows: dict[tuple[str, float], int] = {}
    for i, place, year in dated[["place", "year"]].itertuples():
        if (first := first_rows.setdefault((place, year), i)) != i:
            problem = Message(
                '"year" {year} is repeated from {first}. Keep one row for each place and year, '
                "and give different places different names.",
                year=int(year),
                first=table.where(first),
            )
            yield i, problem
    for _, years in dated.groupby("place")["year"]:
        if years.max() - years.min() > MAX_SPAN_YEARS:
            problem = Message(
                '"year" runs from {first} to {last}, which is over {limit} years. Correct the '
                "year, or remove the earliest rows.",
                first=int(years.min()),
                last=int(years.max()),
                limit=MAX_SPAN_YEARS,
            )
            yield years.idxmin(), problem


def _populations(rows: pd.DataFrame, table: Table) -> Faults:
    for i in rows.index[rows["population"] == 0]:
        yield i, Message('"population" is 0. Expected a number above 0, or a blank if unknown.')
    if "population" in table.unreadable:
        return
    for place, given in rows.groupby("place")["population"]:
        if place and given.isna().all():
            problem = Message('"population" is blank in every year. Give it for at least one.')
            yield given.index[0], problem


def _screening(rows: pd.DataFrame) -> Faults:
    for row in rows[rows["screened"] > MOST_SCREENINGS * rows["headcount"]].itertuples():
        problem = Message(
            '"screened" comes to {screened}, over {limit} times the population of {population}. '
            "Correct one of them.",
            screened=shown(row.screened),
            limit=MOST_SCREENINGS,
            population=round(row.headcount),
        )
        yield row.Index, problem
    population = rows["population"].where(rows["population"] > 0)
    allowed = _COVERAGE_ROUNDING * population + _COVERAGE_TOLERANCE * rows["screened"] + 1
    for row in rows[
        (rows["coverage"] * population - rows["screened"]).abs() > allowed
    ].itertuples():
        problem = Message(
            '"screened" is {screened}, but a "coverage" of {coverage} means {implied} people. '
            "Correct one of them, or leave it blank.",
            screened=shown(row.screened),
            coverage=shown(row.coverage),
            implied=f"{row.coverage * row.population:.0f}",
        )
        yield row.Index, problem


def _cases(rows: pd.DataFrame) -> Faults:
    cases = pd.Series(0.0, index=rows.index)
    for detection in DETECTIONS:
        staged = rows[stage_columns(detection)].sum(axis=1)
        cases += rows[detection].fillna(staged)
        for i in rows.index[staged > rows[detection]]:
            problem = Message(
                '"{column}" is {total}, but its stages add up to {staged}. Correct the total or '
                "the stages.",
                column=detection,
                total=int(rows.at[i, detection]),
                staged=int(staged[i]),
            )
            yield i, problem
    for i in rows.index[cases > rows["headcount"]]:
        problem = Message(
            '"active" and "passive" come to {cases} cases, more than the population of '
            "{population}. Correct the cases or the population.",
            cases=int(cases[i]),
            population=round(rows.at[i, "headcount"]),
        )
        yield i, problem


def doubtful_zeros(rows: pd.DataFrame) -> tuple[int, int] | None:
    """The years in which cases stop everywhere at once, as when 0 was typed for missing years."""
    yearly = rows.groupby("year")[["active", "passive", "screened"]].sum(min_count=1)
    cases = yearly[["active", "passive"]].sum(axis=1, min_count=1).dropna()
    if rows["place"].nunique() < 2 or not cases.any():
        return None
    last = cases[cases > 0].index[-1]
    zero_years = cases.index[cases.index > last]
    before = cases.loc[:last].tail(3).mean()
    if before < _MANY_CASES or yearly.loc[zero_years, "screened"].sum() == 0:
        return None
    return int(zero_years[0]), int(zero_years[-1])
