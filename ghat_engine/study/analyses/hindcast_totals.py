"""A hindcast's total over places, summed within runs as the totals of the advice are."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ghat_engine.economics.shared_uncertainty import shared_order
from ghat_engine.inference.holding_out import crps, share_inside
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.summaries import LEVELS, quantiles
from ghat_engine.study.store.correlations import SHARING, correlation_in
from ghat_engine.study.store.results import Result
from ghat_engine.study.tables.national import provenance

_KEPT = 2000
_ABOUT = ("converged", "source")
_TOTALS = ("correlation", "year", "zones", "observed", "mean", *LEVELS, "crps", *_ABOUT)
_SCORES = ("correlation", "counts", "inside_50", "inside_95", "crps", "mean_over_observed", *_ABOUT)


def _later(forecasts: pd.DataFrame) -> pd.DataFrame:
    return forecasts[forecasts["forecast"]]


def kept_for_totals(
    forecasts: pd.DataFrame,
    forecast: dict[str, Array],
    correlation: float,
    rng: np.random.Generator,
) -> dict[str, pd.DataFrame]:
    """The tables that a place stores. `runs` has some runs of each later count that is known."""
    known = np.vstack([*forecast.values()])[_later(forecasts)["observed"].notna().to_numpy()]
    kept = known[:, np.resize(rng.permutation(known.shape[1]), _KEPT)]
    return {
        "runs": pd.DataFrame({"cases": kept.ravel().astype(np.float32)}),
        SHARING: pd.DataFrame({"correlation": [correlation]}),
    }


def _years_of(site: Site, result: Result, shared: bool, seed: int) -> Iterator[dict[str, object]]:
    """A place's active and passive cases together, in each year that has a count of either."""
    counts = _later(result.tables["forecasts"]).dropna(subset="observed")
    runs = result.tables["runs"]["cases"].to_numpy(float).reshape(len(counts), _KEPT)
    correlation = correlation_in(result) * shared
    runs = runs[:, shared_order(runs.sum(axis=0), correlation, seed, site.place.name)]
    about = {"converged": result.about["converged"], "source": site.place.source}
    for year, rows in counts.groupby("year").indices.items():
        seen = counts["observed"].iloc[rows].sum()
        yield {"year": year, "observed": seen, "runs": runs[rows].sum(axis=0)} | about


def totals(sites: Sequence[Site], results: Sequence[Result], seed: int) -> pd.DataFrame:
    """Each later year's total as the advice would sum it, and then with the places independent.

    There are no rows if any result is an earlier version's that kept no runs.
    """
    rows = []
    if all("runs" in each.tables for each in results):
        used = max(map(correlation_in, results)) if len(results) > 1 else 0.0
        for correlation in dict.fromkeys((used, 0.0)):
            parts = [
                each
                for site, result in zip(sites, results, strict=True)
                for each in _years_of(site, result, correlation > 0, seed)
            ]
            for year, same in pd.DataFrame(parts).groupby("year") if parts else ():
                total, seen = np.sum(same["runs"].tolist(), axis=0), same["observed"].sum()
                row = {"correlation": correlation, "year": year, "zones": len(same)}
                row |= {"observed": seen, "mean": total.mean(), "crps": float(crps(total, seen))}
                row |= dict(zip(LEVELS, quantiles(total, [*LEVELS.values()]), strict=True))
                rows.append(row | provenance(same))
    return pd.DataFrame(rows, columns=_TOTALS)


def total_scores(totals: pd.DataFrame) -> pd.DataFrame:
    """A row for each way of summing."""
    rows = []
    for correlation, own in totals.groupby("correlation", sort=False):
        ratio = own["mean"].sum() / (own["observed"].sum() or np.nan)
        row = {"correlation": correlation, **share_inside(own), "crps": own["crps"].mean()}
        rows.append(row | {"mean_over_observed": ratio} | provenance(own))
    return pd.DataFrame(rows, columns=_SCORES)
