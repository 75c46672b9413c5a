"""Records in the shape of the WHO HAT Atlas, lists of localities, and tables of populations."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs import case_columns
from ghat_engine.inputs.case_checks import FIRST_YEAR, LAST_YEAR, MAX_SPAN_YEARS
from ghat_engine.inputs.case_headers import FinestPlace
from ghat_engine.inputs.cases import says_simulated
from ghat_engine.inputs.names import words
from ghat_engine.inputs.tables.cells import excerpt
from ghat_engine.inputs.tables.reader import (
    Column,
    Table,
    capped,
    missing_column,
    read_table,
    scan_table,
)

STAGES = ("stage1", "stage2", "stage_unknown")
WHERE = ("country", "province", "health_zone", "health_area", "location", "territory")

_CASE = {column.name: column for column in case_columns.COLUMNS}
_LOCATION = ("village", "locality", "localité", "lieu", "location name")
_TERRITORY = Column("territory", "text", ("territoire",))
_LATITUDE, _LONGITUDE = ("lat", "y"), ("lon", "long", "lng", "x")
_RECORDS = (
    replace(_CASE["year"], required=True),
    _CASE["country"],
    Column("province", "text"),
    Column("health_zone", "text", ("zone", "HZ", "zone de santé", "ZS"), label=True),
    Column("health_area", "text", ("area", "HA", "aire", "aire de santé", "AS")),
    Column("location", "text", _LOCATION),
    _TERRITORY,
    Column("latitude", "degrees", _LATITUDE),
    Column("longitude", "degrees", _LONGITUDE),
    Column(
        "screening_type",
        "text",
        ("type", "surveillance type", "type de dépistage", "mode de dépistage", "dépistage"),
        required=True,
        filled=True,
    ),
    Column("people_screened", "count", ("screened", *_CASE["screened"].aliases), required=True),
    *(
        Column(stage, "count", (*titles, *(f"{w} {t}" for w in ("cases", "cas") for t in titles)))
        for stage, titles in case_columns.STAGE_TITLES.items()
    ),
    Column("source", "text"),
)
_TYPES = {
    **dict.fromkeys(("active", "actif", "a", "as", "da"), "active"),
    **dict.fromkeys(("passive", "passif", "p", "ps", "dp"), "passive"),
}


def _type_of(text: str) -> str | None:
    found = {_TYPES[word] for word in words(text) if word in _TYPES}
    return found.pop() if len(found) == 1 else None


def _year_problems(table: Table) -> list[Message]:
    years = table.rows["year"]
    wrong = years.notna() & ~years.between(FIRST_YEAR, LAST_YEAR)
    limits = {"first": FIRST_YEAR, "last": LAST_YEAR}
    return [
        Message(
            '"year" is {year}. Expected a year from {first} to {last}.',
            year=int(years.iat[i]),
            **limits,
        ).at(table.where(i))
        for i in np.flatnonzero(wrong).tolist()
    ]


def read_records(path: Path) -> tuple[pd.DataFrame, list[Message]]:
    """Every record, with its `file`, `sheet` and `row`. A blank count is NaN, a name empty."""
    table = scan_table(path, _RECORDS)
    rows, problems = table.rows, table.problems
    for sheet, found in table.sheets:
        if not found.keys() & set(STAGES):
            problems.append(missing_column(*STAGES).at(sheet.where()))
        if not found.keys() & {"health_zone", "health_area", "location", "latitude"}:
            problems.append(missing_column("health_zone", "latitude").at(sheet.where()))
        if len(alone := {"latitude", "longitude"} - found.keys()) == 1:
            problems.append(missing_column(*alone).at(sheet.where()))
    if "year" not in rows or "screening_type" not in rows:
        raise InputError(*capped(problems))

    written = rows["screening_type"]
    types = written.map({text: _type_of(text) for text in written.unique()})
    for i in np.flatnonzero(types.isna() & (written != "")).tolist():
        problem = Message(
            '"screening_type" is "{value}". Expected active or passive.',
            value=excerpt(written.iat[i]),
        )
        problems.append(problem.at(table.where(i)))
    problems += _year_problems(table)
    if not problems and rows["year"].max() - rows["year"].min() >= MAX_SPAN_YEARS:
        problems.append(
            Message("The records span over {limit} years.", limit=MAX_SPAN_YEARS).at(path.name)
        )
    if problems:
        raise InputError(*capped(problems))

    absent = {c.name: "" if c.kind == "text" else np.nan for c in _RECORDS if c.name not in rows}
    rows = rows.assign(**absent, screening_type=types.astype("str"), year=rows["year"].astype(int))
    simulated = any(map(says_simulated, rows["source"].unique()))
    origins = {"sheet": table.sheet_names, "row": table.origins["row"] + 1}
    rows = rows.assign(**origins, file=path.name, source="simulated" if simulated else "observed")
    # Columns that were added later come last, so that the others keep their positions.
    names = [column.name for column in _RECORDS if column.name != "country"]
    return rows[[*origins, *names, "country", "file"]], table.notes


def read_localities(path: Path) -> tuple[pd.DataFrame, list[Message]]:
    columns = (
        Column("location", "text", (*_LOCATION, "name", "nom"), True, True, True),
        _TERRITORY,
        Column("province", "text"),
        Column("latitude", "degrees", _LATITUDE, required=True, filled=True),
        Column("longitude", "degrees", _LONGITUDE, required=True, filled=True),
    )
    table = read_table(path, columns)
    rows = table.rows.reindex(columns=[each.name for each in columns], fill_value="")
    off = Message("Expected a latitude within ±90 and a longitude within ±180.")
    wrong = (rows["latitude"].abs() > 90) | (rows["longitude"].abs() > 180)
    if wrong.any():
        raise InputError(*capped([off.at(table.where(i)) for i in np.flatnonzero(wrong).tolist()]))
    return rows, [*table.notes, Message("Read {count} localities.", count=len(rows))]


def read_populations(path: Path) -> Table:
    columns = [
        replace(_CASE[name], required=True, filled=True) for name in ("place", "year", "population")
    ]
    columns += [_CASE["province"], _CASE["country"]]
    table = read_table(path, columns, FinestPlace(columns))
    table.rows = table.rows.reindex(
        columns=["place", "province", "country", "year", "population"], fill_value=""
    )
    rows, problems = table.rows, _year_problems(table)
    faults = {
        Message("Expected at least {limit}.", limit=1).at("population"): rows["population"] < 1,
        Message("This place is in an earlier row too. Remove one."): rows.duplicated(
            ["place", "province", "country", "year"]
        ),
    }
    problems += [
        text.at(table.where(i))
        for text, wrong in faults.items()
        for i in np.flatnonzero(wrong).tolist()
    ]
    if problems:
        raise InputError(*capped(problems))
    return table
