"""A study's Atlas records: adding a file's to them, and totalling them by place and year."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ghat_engine.inputs.atlas import STAGES, WHERE
from ghat_engine.study.store.layers import load_layer
from ghat_engine.study.store.studies import Study

_REPORT = ["place", "year"]
_AS_WRITTEN = ["year", "screening_type", *WHERE, "latitude", "longitude"]
_SAME_ROW = ["file", "sheet", "row", "year", "screening_type", "people_screened", *STAGES]


def stored_records(study: Study) -> pd.DataFrame | None:
    """With the columns that the first release did not keep."""
    records = load_layer(study, "records")
    if records is None:
        return None
    level = np.where(records["place"].str.contains(" / ", regex=False), "area", "zone")
    later = {"country": "", "file": "", "level": level}
    return records.assign(**{name: value for name, value in later.items() if name not in records})


def among(rows: pd.DataFrame, others: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    """Whether each row is among the others, by these columns."""
    found = rows[list(columns)].merge(
        others[list(columns)].drop_duplicates(), "left", indicator=True
    )
    return (found["_merge"] == "both").set_axis(rows.index)


class Merged(NamedTuple):
    records: pd.DataFrame
    replaced: pd.DataFrame  # The earlier records that gave way.


def merge_records(earlier: pd.DataFrame | None, new: pd.DataFrame, replace: bool) -> Merged:
    """The file's records take the place of those of the same place and year.

    Those of a type of screening that the file lacks altogether stay. So does an unplaced record,
    until a file has it again, or has its row with the names corrected.
    """
    if earlier is None or replace:
        return Merged(new, new.iloc[:0] if earlier is None else earlier)
    placed = earlier["place"] != ""
    reported = placed & among(earlier, new, _REPORT) & among(earlier, new, ["screening_type"])
    corrected = ~placed & among(earlier, new, _SAME_ROW)
    replaced = reported | corrected | among(earlier, new, _AS_WRITTEN)
    return Merged(pd.concat([earlier[~replaced], new], ignore_index=True), earlier[replaced])


def yearly_totals(
    records: pd.DataFrame,
    new: pd.DataFrame,
    moved: pd.DataFrame,
    had: Mapping[str, Collection[int]],
) -> pd.DataFrame:
    """A case table of what the `new` records say, and of the years that records were `moved` from.

    A file covers its own places in the years in which it has any record. There, no record means no
    screening and no case, unless the study `had` that year: its counts then stay, as NaN.
    """
    active, cases = records["screening_type"] == "active", records[list(STAGES)].sum(axis=1)
    counts = {"screened": records["people_screened"] * active}
    for name, own in (("active", active), ("passive", ~active)):
        counts |= {name: cases * own} | {f"{name}_{s}": records[s] * own for s in STAGES[:2]}
    totals = pd.DataFrame(counts).groupby([records["place"], records["year"]]).sum()
    names, years = sorted(set(new["place"]) - {""}), sorted(set(new["year"]))
    reported = {
        (p, y) for each in (new, moved) for p, y in each[_REPORT].drop_duplicates().to_numpy() if p
    }
    silent = {(name, year) for name in names for year in years if year not in had.get(name, ())}
    every = pd.MultiIndex.from_tuples(sorted(reported | silent), names=_REPORT)
    totals = totals.reindex(every, fill_value=0.0)
    stored = np.array([year in had.get(name, ()) for name, year in every])
    for kind in {"active", "passive"} - set(new["screening_type"]):
        columns = [x for x in totals if x.startswith(kind) or (x, kind) == ("screened", "active")]
        totals.loc[stored, columns] = np.nan
    given = records[active].groupby(_REPORT)["people_screened"].count()
    totals.loc[stored & (given.reindex(every) == 0).to_numpy(), "screened"] = np.nan
    return totals.reset_index()
