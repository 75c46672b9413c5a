"""The cases that a country reported to the WHO, beside a study's yearly totals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.countries import who_series
from ghat_engine.study.store.studies import Study

WHO_SOURCE = "real: WHO Global Health Observatory, indicator NTD_4"
NO_COUNTRY = Message(
    "The study has no country, so there is no WHO series to compare it with. Choose one in its "
    "settings."
)


def country_of(study: Study) -> str | None:
    """The study's own, or else the DRC if it has any of the DRC's known zones."""
    has_zones = any(place.zone for place in study.contents.places)
    return study.settings.country or ("COD" if has_zones else None)


def who_cases(study: Study, sites: Sequence[Site]) -> pd.DataFrame:
    """A row for each year of either series. What is unknown is blank, and never 0.

    The study's total has every case that is known, imported ones too. `places_reporting` counts
    the places that have both their active and their passive cases.
    """
    if not (country := country_of(study)) or not sites:
        return pd.DataFrame({"year": []})
    places = [site.place for site in sites]
    counts = pd.DataFrame(
        {x: np.concatenate([place.column(x) for place in places]) for x in ("active", "passive")},
        np.concatenate([place.years for place in places]),
    )
    own = counts.sum(axis=1, min_count=1).groupby(level=0).sum(min_count=1).dropna()
    rows = pd.DataFrame({"who_cases": pd.Series(who_series(country)), "study_cases": own})
    rows = rows.sort_index().round().astype("Int64")
    whole = counts.notna().all(axis=1).groupby(level=0).sum()
    sources = sorted({place.source for place in places})
    rows = rows.assign(
        not_in_study=rows["who_cases"] - rows["study_cases"].fillna(0),
        places_reporting=whole.reindex(rows.index, fill_value=0),
        places=len(places),
        source="simulated" if "simulated" in sources else sources[0],
        who_source=WHO_SOURCE,
    )
    rows = rows.rename_axis("year").reset_index()
    rows.insert(0, "country", country)
    return rows
