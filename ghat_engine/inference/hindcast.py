"""A forecast of a place's later years, from a fit to its earlier ones."""

import numpy as np
import pandas as pd

from ghat_engine.inference.holding_out import BASELINES, crps
from ghat_engine.inference.predictive import QUANTILES, predictions
from ghat_engine.inference.site import Site, screened_name


def forecast_table(
    site: Site, until: int, values: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """Every year's counts, from `values` fitted up to `until` and the screening that happened."""
    unknown = [year for year in site.imputed_years if year > until]
    values = values.assign(**{screened_name(y): round(site.expected_negatives(y)) for y in unknown})
    years, predicted, parts = np.array(site.place.data_years), predictions(site, values, rng), []
    years = years[years >= site.first_year]
    for source in ("active", "passive"):
        draws, observed = predicted[source][-len(years) :], site.evidence(source, years)
        if source == "active":  # With nobody screened, or nobody knows how many, there is no test.
            screened = predicted["screened"][-len(years) :].any(axis=1)
            observed = np.where(screened & ~np.isin(years, unknown), observed, np.nan)
        ends = np.quantile(draws, list(QUANTILES.values()), axis=1, method="inverted_cdf")
        seen, later = pd.Series(observed), years > until
        guesses = (seen.where(~later).ffill(), seen.ffill().shift())
        rows = {"quantity": source, "year": years, "forecast": later, "observed": observed}
        scores = {"crps": crps(draws, observed)} | {
            f"crps_{name}": (guess - seen).abs()
            for name, guess in zip(BASELINES, guesses, strict=True)
        }
        parts.append(
            pd.DataFrame(
                rows
                | dict(zip(QUANTILES, ends, strict=True))
                | {name: np.where(later, score, np.nan) for name, score in scores.items()}
            )
        )
    return pd.concat(parts, ignore_index=True)
