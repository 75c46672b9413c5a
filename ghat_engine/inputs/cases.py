"""Yearly surveillance totals: one long table, or a sheet for each place."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs import case_checks
from ghat_engine.inputs.case_columns import COLUMNS, DETECTIONS
from ghat_engine.inputs.names import plain_key, words
from ghat_engine.inputs.place import COUNT_COLUMNS, zeros_warning
from ghat_engine.inputs.tables.cells import shown
from ghat_engine.inputs.tables.reader import Table, capped, missing_column, scan_table

# The DRC's yearly growth, as in Antillon et al. 2024.
POPULATION_GROWTH = 0.03

_UNNAMED_SHEET = re.compile(r"((sheet|feuil|feuille) ?\d*)?", re.IGNORECASE)
_SIMULATED = {"simulated", "simule", "simulee", "simules", "simulees"}


@dataclass(frozen=True)
class Cases:
    """A row for each place and year, with NaN for unknown, and what the user should be told."""

    rows: pd.DataFrame
    notes: list[Message]
    doubtful_zeros: tuple[int, int] | None = None


def read_cases(path: Path) -> Cases:
    """Read a file in the format of docs/data.md. Raises InputError with every problem found."""
    table = scan_table(path, COLUMNS)
    missing = _missing_columns(table)
    if missing or any(c.required and c.name not in t for c in COLUMNS for _, t in table.sheets):
        raise InputError(*capped(missing + table.problems))

    rows = table.rows.copy()
    for column in COLUMNS:
        if column.name not in rows:
            rows[column.name] = "" if column.kind == "text" else np.nan
    notes = [*_name_places(rows, table, path), *_merge_spellings(rows)]
    rows["headcount"] = _headcount(rows)
    notes += _screened_from_coverage(rows)
    for detection in DETECTIONS:
        notes += _total_from_stages(rows, detection)
    if problems := table.problems + case_checks.problems(rows, _labelled(table, rows)):
        raise InputError(*capped(problems))

    zeros = case_checks.doubtful_zeros(rows)
    notes = ([zeros_warning(zeros)] if zeros else []) + capped(notes)
    return Cases(_tidy(rows), table.notes + [note.at(path.name) for note in notes], zeros)


def _missing_columns(table: Table) -> list[Message]:
    """The problems of sheets that give screening or cases in none of the accepted forms."""
    problems = []
    for sheet, found in table.sheets:
        if "screened" not in found and "coverage" not in found:
            problems.append(missing_column("screened", "coverage").at(sheet.where()))
        for detection in DETECTIONS:
            stages = case_checks.stage_columns(detection)[:2]
            absent = [name for name in stages if name not in found]
            if detection not in found and absent:
                names = [detection, *absent] if len(absent) == 1 else [detection]
                problems.append(missing_column(*names).at(sheet.where()))
    return problems


def _name_places(rows: pd.DataFrame, table: Table, path: Path) -> list[Message]:
    """Give the rows of a sheet without a place column the name of the sheet, or of the file."""
    notes = []
    sheet_names = table.sheet_names.to_numpy(str)
    for sheet, found in table.sheets:
        if "place" in found:
            continue
        place = shown(sheet.name)
        if len(table.sheets) == 1:
            if _UNNAMED_SHEET.fullmatch(place):
                place = shown(path.stem)
            notes.append(
                Message('There is no "place" column, so the place is "{place}".', place=place)
            )
        rows.loc[sheet_names == sheet.name, "place"] = place
    return notes


def _labelled(table: Table, rows: pd.DataFrame) -> Table:
    """The table, with messages that name the place wherever the sheet's name does not."""
    places = rows["place"].to_numpy(object)
    labels = np.where(places == table.sheet_names.to_numpy(object), "", places)
    return replace(table, origins=table.origins.assign(label=labels))


def _merge_spellings(rows: pd.DataFrame) -> list[Message]:
    first: dict[str, str] = {}
    names = {
        place: first.setdefault(plain_key(place) or place, place)
        for place in rows["place"].unique()
    }
    rows["place"] = rows["place"].map(names)
    return [
        Message('"{spelling}" was read as the same place as "{place}".', spelling=old, place=new)
        for old, new in names.items()
        if old != new
    ]


def _headcount(rows: pd.DataFrame) -> pd.Series:
    """Each row's population or, if that is blank, its place's nearest one grown to that year."""
    dated = rows[rows["year"].between(case_checks.FIRST_YEAR, case_checks.LAST_YEAR)]
    dated = dated.sort_values("year")
    given = dated.loc[dated["population"] > 0, ["place", "year", "population"]]
    nearest = pd.merge_asof(
        dated[["place", "year"]],
        given.assign(given_in=given["year"]),
        on="year",
        by="place",
        direction="nearest",
    ).set_axis(dated.index)
    growth = (1 + POPULATION_GROWTH) ** (nearest["year"] - nearest["given_in"])
    return rows["population"].where(rows["population"] > 0).fillna(nearest["population"] * growth)


def _screened_from_coverage(rows: pd.DataFrame) -> list[Message]:
    estimated = rows["screened"].isna() & (rows["coverage"] > 0) & rows["population"].isna()
    rows["screened"] = rows["screened"].fillna((rows["coverage"] * rows["headcount"]).round())
    return [
        Message(
            "{place} has no population in {years}, so coverage was applied to the nearest one "
            "given, with growth of {growth}% a year.",
            place=place,
            years=years,
            growth=round(100 * POPULATION_GROWTH),
        )
        for place, years in _years_by_place(rows[estimated])
    ]


def _total_from_stages(rows: pd.DataFrame, detection: str) -> list[Message]:
    stages = rows[case_checks.stage_columns(detection)]
    stage1, stage2, unstaged = (stages[name].notna() for name in stages)
    # With one stage given and the other blank, the sum is only a lower bound.
    complete = (stage1 & stage2) | (unstaged & ~stage1 & ~stage2)
    rows[detection] = rows[detection].fillna(stages.sum(axis=1).where(complete))
    return [
        Message(
            '{place} has only one stage of "{column}" in {years}, so the total is unknown. Write '
            "0 for a stage without cases.",
            place=place,
            column=detection,
            years=years,
        )
        for place, years in _years_by_place(rows[rows[detection].isna() & (stage1 | stage2)])
    ]


def _years_by_place(rows: pd.DataFrame) -> list[tuple[str, str]]:
    return [
        (place, ", ".join(map(shown, sorted(years))))
        for place, years in rows.groupby("place", sort=False)["year"]
    ]


def says_simulated(source: str) -> bool:
    said = set(words(source))
    return bool(said & _SIMULATED) and not said & {"not", "non"}


def _tidy(rows: pd.DataFrame) -> pd.DataFrame:
    tidy = rows[["place", "year", *COUNT_COLUMNS, "coordination", "province"]].assign(
        year=rows["year"].astype("int64"),
        simulated=rows["source"].map(says_simulated).astype(bool),
    )
    order = np.lexsort((rows["year"], pd.factorize(rows["place"])[0]))
    return tidy.iloc[order].reset_index(drop=True)
