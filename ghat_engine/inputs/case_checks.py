"""What makes yearly case totals impossible, or doubtful.

The rows are indexed as in the table that they came from, and `headcount` is each row's
population, given or estimated. `earlier` has the years that the study holds for their places.
"""

from collections.abc import Collection, Iterator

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
_LATITUDES, _LONGITUDES = (-35, 38), (-26, 64)  # Of Africa.

Faults = Iterator[tuple[int, Message]]


def stage_columns(detection: str) -> list[str]:
    return [f"{detection}_{stage}" for stage in ("stage1", "stage2", "stage_unknown")]


def problems(rows: pd.DataFrame, table: Table, earlier: pd.DataFrame) -> list[Message]:
    faults = [*_years(rows, table, earlier), *_populations(rows, table, earlier)]
    faults += [*_screening(rows), *_cases(rows), *_imported(rows)]
    return [problem.at(table.where(i)) for i, problem in sorted(faults, key=lambda f: f[0])]


def _years(rows: pd.DataFrame, table: Table, earlier: pd.DataFrame) -> Faults:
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
    stored = {place: years.tolist() for place, years in earlier.groupby("place")["year"]}
    for place, years in dated.groupby("place")["year"]:
        if too_long := span_problem([*years, *stored.get(place, ())]):
            yield years.idxmin(), too_long


def position_problems(rows: pd.DataFrame, table: Table) -> list[Message]:
    """Of the table's own rows. No endemic country is at 0, 0, which programs write for unknown."""
    unknown = (rows["latitude"] == 0) & (rows["longitude"] == 0)
    rows.loc[unknown, ["latitude", "longitude"]] = float("nan")
    given = rows[["latitude", "longitude"]].notna()
    inside = rows["latitude"].between(*_LATITUDES) & rows["longitude"].between(*_LONGITUDES)
    problem = Message(
        'Expected both "latitude" and "longitude", in decimal degrees, of a point in Africa. '
        "Check that they are not swapped."
    )
    return [problem.at(table.where(i)) for i in rows.index[given.any(axis=1) & ~inside]]


def span_problem(years: Collection[float]) -> Message | None:
    if max(years) - min(years) <= MAX_SPAN_YEARS:
        return None
    return Message(
        '"year" runs from {first} to {last}, which is over {limit} years. Correct the '
        "year, or remove the earliest rows.",
        first=int(min(years)),
        last=int(max(years)),
        limit=MAX_SPAN_YEARS,
    )


def _populations(rows: pd.DataFrame, table: Table, earlier: pd.DataFrame) -> Faults:
    for i in rows.index[rows["population"] == 0]:
        yield i, Message('"population" is 0. Expected a number above 0, or a blank if unknown.')
    if "population" in table.unreadable:
        return
    peopled = set(earlier["place"][earlier["population"] > 0])
    for place, given in rows.groupby("place")["population"]:
        if place and place not in peopled and given.isna().all():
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
            if rows.at[i, f"{detection}_from_study"]:
                problem = Message(
                    '"{column}" is {total}, but with those that the study has, its stages add up '
                    "to {staged}. Give the total and both stages in this row.",
                    **problem.values,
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


def _imported(rows: pd.DataFrame) -> Faults:
    cases = rows[list(DETECTIONS)].sum(axis=1)
    for i in rows.index[rows["imported"] > cases]:
        yield i, too_many_imported(rows.at[i, "imported"], cases[i])


def too_many_imported(imported: float, cases: float) -> Message:
    return Message(
        '"imported" is {imported}, in this file or in the study, but "active" and "passive" come '
        'to {cases}. Count imported cases in those too, or correct "imported".',
        imported=int(imported),
        cases=int(cases),
    )


def doubtful_zeros(rows: pd.DataFrame) -> tuple[int, int] | None:
    """The years in which cases stop everywhere at once, as when 0 was typed for missing years."""
    rows = rows.assign(cases=rows[list(DETECTIONS)].sum(axis=1, min_count=1)).dropna(subset="cases")
    cases = rows.groupby("year")["cases"].sum()
    runs = cases.index.to_series()[cases == 0].groupby((cases > 0).cumsum())
    for _, years in reversed(list(runs)):
        # Only places that report those years count: the others may not have been entered yet.
        during = rows[rows["year"].isin(years)]
        before = rows[rows["place"].isin(during["place"]) & (rows["year"] < years.min())]
        many = before.groupby("year")["cases"].sum().tail(3).mean() >= _MANY_CASES
        if many and during["place"].nunique() > 1 and during["screened"].sum() > 0:
            return int(years.min()), int(years.max())
    return None
