"""Holding a place's later years out of its fit, and scoring forecasts of them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import counts_of
from ghat_engine.model.parameters import Array

BASELINES = ("last_fitted", "previous_year", "trend")


def known_until(site: Site, year: int) -> Site:
    """The place with no surveillance figure after `year`. Its populations stay."""
    place, early = site.place, np.array(site.place.years) <= year
    columns = {
        name: np.where(early | (name == "population"), place.column(name), np.nan)
        for name in place.counts
    }
    return replace(site, place=place.model_copy(update={"counts": counts_of(columns)}))


def why_no_hindcast(site: Site, year: int) -> Message | None:
    if reason := site.why_not_fitted("humans"):
        return reason
    if year >= site.place.data_years[-1]:
        return Message("It has no data after {year} to predict.", year=year)
    if year < max(site.first_year, site.place.data_years[0]):
        return Message("It has no cases up to {year} to fit.", year=year)
    return known_until(site, year).why_not_fitted("humans")


def crps(draws: Array, observed: Array) -> Array:
    """E|X − y| − E|X − X'|/2, along the last axis. For a single number it is the absolute error."""
    ordered, count = np.sort(draws, axis=-1), draws.shape[-1]
    spread = (ordered * (2 * np.arange(count) + 1 - count)).sum(axis=-1) / count**2
    return np.abs(draws - observed[..., np.newaxis]).mean(axis=-1) - spread


def share_inside(forecasts: pd.DataFrame) -> dict[str, float]:
    """How many counts there are, and the shares of them that their intervals held."""
    seen = forecasts["observed"]
    return {
        "counts": len(forecasts),
        "inside_50": seen.between(forecasts["q25"], forecasts["q75"]).mean(),
        "inside_95": seen.between(forecasts["q025"], forecasts["q975"]).mean(),
    }


def scores_of(forecasts: pd.DataFrame) -> dict[str, float]:
    """Over the counts that the model and the baselines forecast, so that they compare fairly."""
    names = ["crps", *(f"crps_{name}" for name in BASELINES)]
    rows = forecasts.reindex(columns=forecasts.columns.union(names))
    # An earlier version's forecasts have no trend.
    rows = rows.dropna(subset=names if rows["crps_trend"].notna().any() else names[:-1])
    return share_inside(rows) | {name: rows[name].mean() for name in names}
