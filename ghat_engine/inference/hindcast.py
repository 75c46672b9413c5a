"""A forecast of a place's later years, from a fit to its earlier ones."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ghat_engine.inference.history import draws_of, history
from ghat_engine.inference.holding_out import crps
from ghat_engine.inference.importation import outside
from ghat_engine.inference.predictive import QUANTILES, predictions
from ghat_engine.inference.reporting import follow_reports
from ghat_engine.inference.site import Site, screened_name
from ghat_engine.inference.trend import trend_forecast
from ghat_engine.model.parameters import Array
from ghat_engine.model.runs import repeated

SOURCES = ("active", "passive")
_RUNS = 8000


def _with_later_screening(site: Site, until: int, values: pd.DataFrame) -> pd.DataFrame:
    unknown = (year for year in site.imputed_years if year > until)
    return values.assign(**{screened_name(y): round(site.expected_negatives(y)) for y in unknown})


def deterministic_forecast(
    site: Site, until: int, values: pd.DataFrame, rng: np.random.Generator
) -> dict[str, Array]:
    """Each source's counts after `until`, as [year, draw], with the screening that happened."""
    predicted = predictions(site, _with_later_screening(site, until, values), rng)
    return {name: predicted[name][until + 1 - site.first_year :] for name in SOURCES}


def stochastic_forecast(
    site: Site, early: Site, until: int, values: pd.DataFrame, runs: Array, rng: np.random.Generator
) -> dict[str, Array]:
    """The same, from the hidden states of a fit to the `early` years.

    Arrivals fall as assumed, since the WHO's later figures were not known then.
    """
    timeline, people = (
        history(site, _with_later_screening(site, until, values)),
        early.reference_population,
    )
    calendar = timeline.calendar._replace(
        population=people,
        scale=site.population(timeline.years) / people,
        outside=outside(None, early.data_end, site.endgame.importation_fall, None, timeline.years),
    )
    _, sources = follow_reports(
        repeated(runs, _RUNS),
        replace(timeline, calendar=calendar),
        site.biology,
        draws_of(site, values),
        range(early.data_end, site.data_end),
        int(rng.integers(2**62)),
    )
    strays, skipped = (
        site.has_strays(np.arange(early.data_end, site.data_end)),
        until + 1 - early.data_end,
    )
    return {name: each.reported(rng, strays)[skipped:] for name, each in sources.items()}


def forecast_table(
    site: Site,
    until: int,
    fitted: pd.DataFrame,
    forecast: dict[str, Array],
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Every year's counts. `fitted` is the `predicted` table of the fit up to `until`."""
    years = np.arange(max(site.first_year, site.place.data_years[0]), site.data_end)
    later, doubtful = years > until, np.isin(years, site.imputed_years)
    screened = np.where(doubtful, 0, site.calendar(years).screened[0])
    efforts, parts = {"active": screened, "passive": site.population(years)}, []
    for source, draws in forecast.items():
        observed = site.evidence(source, years)
        if source == "active":  # With nobody screened, or nobody knows how many, there is no test.
            observed = np.where((screened > 0) | (doubtful & ~later), observed, np.nan)
        own = fitted[fitted["quantity"] == source].set_index("year")[list(QUANTILES)]
        ends = own.reindex(years).to_numpy(float, copy=True)
        ends[later] = np.quantile(draws, list(QUANTILES.values()), axis=1, method="inverted_cdf").T
        seen, trend = (
            pd.Series(observed),
            trend_forecast(years, observed, efforts[source], ~later, rng),
        )
        scores = {
            "crps": np.append(observed[~later], crps(draws, observed[later])),
            "crps_last_fitted": (seen.where(~later).ffill() - seen).abs(),
            "crps_previous_year": (seen.ffill().shift() - seen).abs(),
            "crps_trend": crps(trend, observed),
        }
        scores["mean"] = np.append(observed[~later], draws.mean(axis=1))
        rows = {"quantity": source, "year": years, "forecast": later, "observed": observed}
        rows |= dict(zip(QUANTILES, ends.T, strict=True))
        parts.append(
            pd.DataFrame(rows | {k: np.where(later, v, np.nan) for k, v in scores.items()})
        )
    return pd.concat(parts, ignore_index=True)
