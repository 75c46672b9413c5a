"""How the arrival of infected people changes over the years. It follows a country's cases."""

import numpy as np

from ghat_engine.inputs.countries import who_series
from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import Outside


def _national_cases(country: str | None, years: Array) -> Array:
    """Smoothed over three years, plus one, so that a year without any does not end arrivals."""
    if not (series := who_series(country) if country else {}):
        return np.ones(len(years))
    near = years[:, np.newaxis] + np.arange(-1, 2)
    return 1 + np.interp(near, list(series), list(series.values())).mean(axis=1)


def outside(
    country: str | None, data_end: int, fall: float, stated: float | None, years: Array
) -> Array:
    """For a `Calendar`. Arrivals `fall` once both the data and the WHO's series have ended.

    A `stated` number is that of the year after the data.
    """

    def course(years: Array) -> Array:
        last = max([data_end - 1, *(who_series(country) if country else ())])
        cases = _national_cases(country, np.minimum(years, last))
        return cases * max(1 - fall, 1e-9) ** np.maximum(years - last, 0)

    own, (last, following) = course(years), course(data_end + np.arange(-1, 1))
    is_stated, none = (years >= data_end) & (stated is not None), np.zeros(len(years))
    fitted, expected = own / last * ~is_stated, (stated or 0) * own / following * is_stated
    return np.array(Outside(none + 1, fitted, expected, none))
