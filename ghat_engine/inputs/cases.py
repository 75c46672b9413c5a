"""Yearly surveillance totals: one long table, or a sheet for each place."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs import case_checks
from ghat_engine.inputs.case_columns import COLUMNS, DETECTIONS
from ghat_engine.inputs.case_files import CaseFile, scan_cases
from ghat_engine.inputs.case_headers import COORDINATIONS
from ghat_engine.inputs.case_years import absent_note, absent_years, date_rows, yearly
from ghat_engine.inputs.identity import Identity, Register
from ghat_engine.inputs.names import plain_key, words
from ghat_engine.inputs.periods import split_title
from ghat_engine.inputs.place import COUNT_COLUMNS, Mention, Place
from ghat_engine.inputs.provinces import without_district
from ghat_engine.inputs.tables.cells import shown
from ghat_engine.inputs.tables.reader import Table, capped, missing_column

# The DRC's yearly growth, as in Antillon et al. 2024.
POPULATION_GROWTH = 0.03

_UNNAMED_SHEET = re.compile(r"((sheet|feuil|feuille) ?\d*)?", re.IGNORECASE)
_SIMULATED = {"simulated", "simule", "simulee", "simules", "simulees"}


@dataclass(frozen=True)
class Cases:
    """A row for each place and year, with NaN for unknown, and what the user should be told."""

    rows: pd.DataFrame
    notes: list[Message]
    identities: dict[str, Identity]
    count: int  # Of the cases that the file itself gives.
    observed: frozenset[str] = frozenset()  # Places whose rows all come whole from a real source.
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @cached_property
    def simulated(self) -> frozenset[str]:
        return frozenset(self.rows["place"][self.rows["simulated"]])


def read_cases(path: Path) -> Cases:
    """Read a file in the format of docs/data.md. Raises InputError with every problem found."""
    return checked_cases(scan_cases(path), Register())


def checked_cases(
    file: CaseFile, register: Register, replace: bool = False, blanks_are_zero: bool = False
) -> Cases:
    """Unless they replace them, the rows are completed from the counts of the register's places."""
    path, table, rows = file.path, file.table, file.table.rows.copy()
    for column in COLUMNS:
        if column.name not in rows:
            rows[column.name] = "" if column.kind == "text" else np.nan
    notes = _name_places(rows, table, path)
    labelled = _labelled(table, rows)
    unread = table.problems + date_rows(rows, table) + case_checks.position_problems(rows, table)
    try:
        identities, spellings = _identify(rows, register)
    except InputError as error:
        raise InputError(*capped(unread), *error.at(path.name).problems) from None
    if undated := [x for x, found in table.sheets if not found.keys() & {"year", "period"}]:
        missing = [missing_column("year").at(x.where(table.header_rows[x.name])) for x in undated]
    else:
        missing = []
        rows, summing, clashes = yearly(rows, labelled, blanks_are_zero)
        notes, unread = notes + summing, unread + clashes
    earlier = stored_rows(
        each.stored
        for each in identities.values()
        if each.stored and not replace and not each.stored.release
    )
    stored = (
        rows[["place", "year"]].merge(earlier, how="left", indicator="found").set_axis(rows.index)
    )
    missing += _missing_columns(
        table, rows["place"].isin(earlier["place"]), stored["found"] == "both"
    )
    if missing:
        raise InputError(*capped(missing + unread), *_unexplained(table))

    count = sum(
        rows[x].fillna(rows[case_checks.stage_columns(x)].sum(axis=1)).sum() for x in DETECTIONS
    )
    inherits = (rows[list(COUNT_COLUMNS)].isna() & stored[list(COUNT_COLUMNS)].notna()).any(axis=1)
    rows["population"] = rows["population"].fillna(stored["population"])
    rows["headcount"] = _headcount(rows, earlier)
    notes += spellings + _screened_from_coverage(rows)
    for name in ("screened", "imported"):
        rows[name] = rows[name].fillna(stored[name])
    for detection in DETECTIONS:
        notes += _total_from_stages(rows, stored, detection)
    if problems := unread + case_checks.problems(rows, labelled, earlier):
        raise InputError(*capped(problems))

    from_dhis2 = table.stacked or "period" in table.rows
    if blanks_are_zero and from_dhis2 and len(absent := absent_years(rows, earlier)):
        tidy = _tidy(pd.concat([rows, absent], ignore_index=True))
        notes.append(absent_note(absent))
    else:
        tidy = _tidy(rows)
    unsourced = {
        *rows["place"][(rows["source"] == "") | inherits],
        *tidy["place"][tidy["simulated"]],
    }
    notes = table.notes + [note.at(path.name) for note in capped(notes)]
    placed = rows.dropna(subset=["longitude", "latitude"]).sort_values("year")
    positions = {
        x: (lon, lat)
        for x, lon, lat in placed[["place", "longitude", "latitude"]].to_numpy().tolist()
    }
    observed = frozenset(identities.keys() - unsourced)
    return Cases(tidy, notes, identities, int(count), observed, positions)


def _unexplained(table: Table) -> list[Message]:
    """The way in for a file that has the missing column under a header of its own."""
    ignored = [x for x in table.notes if "columns" in getattr(x.values.get("what"), "values", ())]
    advice = Message(
        'If one of those is a missing column, say which, as in --column passive="Cas DP", or in '
        "the preview of the Data page."
    )
    return [*ignored[:3], advice] if ignored else []


def stored_rows(places: Iterable[Place]) -> pd.DataFrame:
    """A row for each of these places' years."""
    rows = [{"place": p.name, "year": y, **x} for p in places for y, x in p.by_year.items()]
    kinds = {"place": "str", **dict.fromkeys(("year", *COUNT_COLUMNS), "float64")}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def _missing_columns(table: Table, known_place: pd.Series, known_year: pd.Series) -> list[Message]:
    """The problems of sheets that give screening or cases in none of the accepted forms.

    A sheet that only corrects years that the study has may leave out what it does not correct.
    """
    problems = []
    for number, (sheet, found) in enumerate(table.sheets):
        own = (table.origins["sheet"][known_year.index] == number).to_numpy()
        if known_year[own].all() and own.any() and found.keys() & {*COUNT_COLUMNS, "coverage"}:
            continue
        if "population" not in found and not known_place[own].any():
            problems.append(missing_column("population").at(sheet.where()))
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
        place, own = shown(sheet.name), sheet_names == sheet.name
        if "place" in found:
            # A sheet for each place may say which health district the place is in.
            if len(table.sheets) == 1 or not _is_of_one_place(place, found, rows["place"][own]):
                continue
            rows.loc[own, "coordination"] = rows["place"][own]
        if len(table.sheets) == 1:
            if _UNNAMED_SHEET.fullmatch(place):
                place = shown(path.stem)
            notes.append(
                Message('There is no "place" column, so the place is "{place}".', place=place)
            )
        rows.loc[own, "place"] = place
    return notes


def _is_of_one_place(sheet: str, found: Mapping[str, str], districts: pd.Series) -> bool:
    return (
        plain_key(found["place"]) in COORDINATIONS
        and not (_UNNAMED_SHEET.fullmatch(sheet) or split_title(sheet) or "coordination" in found)
        and districts.nunique() == 1
        and plain_key(without_district(districts.iloc[0])) not in plain_key(sheet)
    )


def _labelled(table: Table, rows: pd.DataFrame) -> Table:
    """The table, with messages that name the place wherever the sheet's name does not."""
    places = rows["place"].to_numpy(object)
    labels = np.where(places == table.sheet_names.to_numpy(object), "", places)
    return dataclasses.replace(table, origins=table.origins.assign(label=labels))


def _identify(rows: pd.DataFrame, register: Register) -> tuple[dict[str, Identity], list[Message]]:
    """Give each row the name that its place has in the study."""
    written = rows[["place", "province", "country"]]
    mentions = list(map(Mention._make, written.drop_duplicates().to_numpy().tolist()))
    found, notes = register.identify(each for each in mentions if each.name)
    names = pd.Series([found[each].name if each.name else "" for each in mentions], dtype="str")
    rows["place"] = names.take(written.groupby(list(written), sort=False).ngroup()).set_axis(
        rows.index
    )
    return {each.name: each for each in found.values()}, notes


def _headcount(rows: pd.DataFrame, earlier: pd.DataFrame) -> pd.Series:
    """Each row's population or, if that is blank, its place's nearest one grown to that year."""
    dated = rows[rows["year"].between(case_checks.FIRST_YEAR, case_checks.LAST_YEAR)]
    dated = dated.astype({"year": float}).sort_values("year")
    given = pd.concat([dated, earlier])[["place", "year", "population"]].query("population > 0")
    given = given.drop_duplicates(["place", "year"]).sort_values("year")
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


def _total_from_stages(rows: pd.DataFrame, stored: pd.DataFrame, detection: str) -> list[Message]:
    """Fill blanks from the study, and a blank total from its stages."""
    columns = case_checks.stage_columns(detection)
    restaged, staged = rows[columns].notna().any(axis=1), columns[:2]
    rows[f"{detection}_from_study"] = (rows[staged].isna() & (stored[staged] > 0)).any(axis=1)
    rows[staged] = rows[staged].fillna(stored[staged])
    stage1, stage2, unstaged = (rows[name].notna() for name in columns)
    # With one stage given and the other blank, the sum is only a lower bound.
    complete = (stage1 & stage2) | (unstaged & ~stage1 & ~stage2)
    total, earlier = rows[columns].sum(axis=1), stored[detection]
    # A stored total that includes cases of unknown stage is not lowered by staging some of them.
    stands = (earlier != stored[staged].sum(axis=1)) & (earlier >= total) & ~unstaged
    follows = complete & restaged & ~stands
    rows[detection] = rows[detection].fillna(total.where(follows)).fillna(earlier)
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
