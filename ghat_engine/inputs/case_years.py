"""From a file's rows to one for each place and year: months are summed, and blanks are judged."""

from itertools import islice

import numpy as np
import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inputs.case_checks import stage_columns
from ghat_engine.inputs.case_columns import DETECTIONS, FIGURES
from ghat_engine.inputs.names import listed
from ghat_engine.inputs.periods import WHOLE_YEAR, period_of, spans
from ghat_engine.inputs.tables.cells import excerpt
from ghat_engine.inputs.tables.reader import Table

_MOST_NAMED = 10
_YEAR = ["place", "year"]
_COUNTS = [name for name in FIGURES if name not in ("population", "coverage")]
_TEXTS = ["coordination", "province", "country", "source"]


def date_rows(rows: pd.DataFrame, table: Table) -> list[Message]:
    """Give each row its `year` and its `months`. Returns the problems."""
    codes, texts = pd.factorize(rows["period"])
    periods = [period_of(text) if text else (None, WHOLE_YEAR) for text in texts]
    years, months = np.array([each or (None, 0) for each in periods], float)[codes].T
    clash = np.abs(rows["year"] - years) > 0
    rows["year"], rows["months"] = rows["year"].fillna(pd.Series(years)), months.astype(np.int64)
    titles = [found.get("period") for _, found in table.sheets]
    sheets = table.origins["sheet"].to_numpy()
    wrong = np.array(titles, bool)[sheets] & (rows["year"].isna() | (months == 0) | clash)
    rows.loc[wrong, "year"] = np.nan
    why = Message("Expected a year, a month or a quarter, such as 2023, 202301 or 2023Q1.")
    return [
        Message(
            '"{column}" is "{value}". {why}',
            column=titles[sheets[i]],
            value=excerpt(texts[codes[i]]),
            why=why,
        ).at(table.where(i))
        for i in np.flatnonzero(wrong).tolist()
    ]


def yearly(
    rows: pd.DataFrame, table: Table, blanks_are_zero: bool
) -> tuple[pd.DataFrame, list[Message], list[Message]]:
    """The rows, notes and problems. Each row keeps the index of the first that went into it."""
    # What a sheet has no column for, or marks as unknown, is never taken for a zero.
    blank = table.blank.reindex(columns=_COUNTS, fill_value=False)
    notes: list[Message] = []
    problems: list[Message] = []
    if table.stacked or (rows["months"] != WHOLE_YEAR).any():
        rows = rows[rows["year"].notna() & (rows["place"] != "")]
        rows, blank, notes, problems = _summed(rows, blank.loc[rows.index], table, blanks_are_zero)
    if blanks_are_zero:
        notes += _fill_zeros(rows, blank)
    else:
        notes += _like_zeros(rows, blank)
    return rows, notes, problems


def _summed(
    rows: pd.DataFrame, blank: pd.DataFrame, table: Table, blanks_are_zero: bool
) -> tuple[pd.DataFrame, pd.DataFrame, list[Message], list[Message]]:
    group = rows.groupby(_YEAR, sort=False).ngroup().to_numpy()
    years = rows[~pd.Series(group).duplicated().to_numpy()].copy()
    months, size = rows["months"].to_numpy(), len(years)
    whole = months == WHOLE_YEAR

    def total(values: np.ndarray, among: np.ndarray) -> np.ndarray:
        return np.bincount(group[among], values[among], size)

    def covered(among: np.ndarray) -> np.ndarray:
        found = np.zeros(size, np.int64)
        np.bitwise_or.at(found, group[among], months[among])
        return found

    spanned = _spanned(rows, years["year"].to_numpy())
    in_parts = covered(~whole) > 0
    empty = pd.DataFrame(False, years.index, _COUNTS)
    partial, filled, clashes = np.zeros(size, bool), np.zeros(size, bool), []
    for name in _COUNTS:
        values = rows[name].to_numpy()
        given, is_blank = ~np.isnan(values), blank[name].to_numpy()
        parts, once = covered(given & ~whole), total(given, given & whole)
        of_parts, of_year = total(values, given & ~whole), total(values, given & whole)
        repeated = (total(months, given & ~whole) != parts) | (once > 1)
        clashes.append((name, repeated | ((once > 0) & (parts > 0) & (of_parts != of_year))))
        # A yearly total beside months is as complete as they are.
        known = np.where(parts > 0, parts == WHOLE_YEAR, once > 0)
        in_sheet = table.has(name)[rows.index]
        may_be_zero = (covered(is_blank | given) > 0) & (
            covered(in_sheet & ~given & ~is_blank) == 0
        )
        may_be_zero &= spanned
        if blanks_are_zero or name == "imported":
            filled |= (parts > 0) & may_be_zero & ~known & (name != "imported")
            known |= (parts > 0) & may_be_zero
        partial |= (parts > 0) & ~known
        years[name] = np.where(known, np.where(parts > 0, of_parts, of_year), np.nan)
        empty[name] = may_be_zero & (parts == 0) & (once == 0)
    for name in ("population", "coverage"):
        own = rows[name].where(whole).groupby(group)
        clashes.append((name, (own.max() > own.min()).to_numpy()))
        years[name] = own.first().to_numpy()
    mean = rows["population"].where(rows["population"] > 0).groupby(group).mean().round()
    years["population"] = years["population"].fillna(mean.set_axis(years.index))
    for name in ("latitude", "longitude"):
        years[name] = rows[name].groupby(group).first().to_numpy()
    for name in _TEXTS:
        texts = rows[name].where(rows[name] != "").groupby(group).first()
        years[name] = texts.fillna("").set_axis(years.index)

    notes = _summing_notes(years, in_parts, partial, spanned, blanks_are_zero)
    if filled.any():
        note = Message(
            "Months without a count were taken as 0 in {years}.", years=_listed(years[filled])
        )
        notes.append(note)
    if rows["coverage"][~whole].notna().any():
        notes.append(
            Message("The coverage of a month or quarter cannot be summed, and was not used.")
        )
    problems = [
        Message(
            '"{column}" is given twice for {year} or a part of it, or its parts do not add up. '
            "Keep one figure for each place and period.",
            column=name,
            year=int(years.at[i, "year"]),
        ).at(table.where(i))
        for name, clash in clashes
        for i in years.index[clash]
    ]
    return years, empty, notes, problems


def _spanned(rows: pd.DataFrame, years: np.ndarray) -> np.ndarray:
    """Whether the file's counts run from before each of these years to after it.

    DHIS2 leaves out a month without cases, so only the file's two ends show where data stop.
    """
    counted = rows[rows[_COUNTS].notna().any(axis=1)]
    in_parts = counted["months"] != WHOLE_YEAR
    counted = counted[in_parts | ~counted["year"].isin(counted["year"][in_parts])]
    begins = counted["year"] + (counted["months"] & 1 == 0)
    ends = counted["year"] - (counted["months"] < 1 << 11)
    return (years >= begins.min()) & (years <= ends.max())


def _listed(rows: pd.DataFrame) -> Message | str:
    by_place = rows.groupby("place", sort=False)["year"]
    shown = listed(
        Message("{row} ({label})", row=place, label=spans(map(int, years)))
        for place, years in islice(by_place, _MOST_NAMED)
    )
    more = by_place.ngroups - _MOST_NAMED
    return Message("{names} and {more} more", names=shown, more=more) if more > 0 else shown


def _summing_notes(
    years: pd.DataFrame,
    in_parts: np.ndarray,
    partial: np.ndarray,
    spanned: np.ndarray,
    blanks_are_zero: bool,
) -> list[Message]:
    notes = []
    if in_parts.any():
        notes.append(
            Message("Months and quarters were summed to years. Populations were not summed.")
        )
    if (cut := in_parts & ~spanned & partial).any():
        notes.append(
            Message(
                "Incomplete years: {years}. The file's counts cover only a part of them, so they "
                "count as unknown.",
                years=spans(set(map(int, years["year"][cut]))),
            )
        )
    if (gaps := partial & spanned).any():
        notes.append(
            Message(
                "Incomplete years: {years}. A count that lacks months is unknown for its year.",
                years=_listed(years[gaps]),
            )
        )
        notes += [] if blanks_are_zero else [_offer()]
    return notes


def _offer() -> Message:
    return Message(
        "DHIS2 often stores no zeros. If a blank or absent count means 0, read blanks as zero "
        "(--blanks zero)."
    )


def _fill_zeros(rows: pd.DataFrame, blank: pd.DataFrame) -> list[Message]:
    """Years before or after all the file's counts have a population only, and stay unknown."""
    counted = rows["year"][rows[[*_COUNTS, "coverage"]].notna().any(axis=1)]
    zero = blank.mul(rows["year"].between(counted.min(), counted.max()), axis=0).astype(bool)
    zero["screened"] &= rows["coverage"].isna()
    zero["imported"] = False
    for detection in DETECTIONS:
        stages = stage_columns(detection)
        staged = rows[stages].notna().any(axis=1)
        # Cases without any stage were not staged, and a total follows from its stages.
        zero.loc[~staged & ~zero[detection] & (rows[detection] > 0), stages] = False
        zero[detection] &= ~staged
    rows[_COUNTS] = rows[_COUNTS].mask(zero, 0.0)
    return [Message("Blank or absent counts were read as 0.")]


def absent_years(rows: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """Zeros for the rows that DHIS2 leaves out: a place's later years, if others report them."""
    names = [x for x in ("screened", *DETECTIONS) if rows[x].notna().any()]
    reported = rows[rows[names].notna().any(axis=1)]
    first = rows.drop_duplicates("place").set_index("place")
    held = {*zip(rows["place"], rows["year"], strict=True)}
    held |= {*zip(earlier["place"], earlier["year"], strict=True)}
    years = sorted(set(reported["year"]))
    absent = [
        (place, year)
        for place, start in reported.groupby("place", sort=False)["year"].min().items()
        for year in years
        if year > start and (place, year) not in held
    ]
    found = pd.DataFrame(absent, columns=_YEAR).assign(**dict.fromkeys(names, 0.0))
    return found.join(first[_TEXTS], on="place") if absent else found


def absent_note(absent: pd.DataFrame) -> Message:
    return Message("Years without a row were taken as 0: {years}.", years=_listed(absent))


def _like_zeros(rows: pd.DataFrame, blank: pd.DataFrame) -> list[Message]:
    """A file that has blank cases where people were screened, and never a 0."""
    if (rows[_COUNTS] == 0).any(axis=None):
        return []
    screened = (rows["screened"] > 0) | (rows["coverage"] > 0)
    doubtful = pd.Series(False, rows.index)
    for detection in DETECTIONS:
        columns = [detection, *stage_columns(detection)]
        doubtful |= blank[columns].any(axis=1) & rows[columns].isna().all(axis=1)
    if not (doubtful := doubtful & screened & rows["year"].notna()).any():
        return []
    warning = Message(
        "Warning: people were screened but cases are blank in {years}, and the file has no 0 at "
        "all. Those cases count as unknown.",
        years=_listed(rows[doubtful]),
    )
    return [warning, _offer()]
