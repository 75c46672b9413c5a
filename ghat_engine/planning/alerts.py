"""Whether a year's cases are too many for a forecast to explain by chance."""

from collections.abc import Sequence

import numpy as np

from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array

# If the forecasts are right, the chance of any alert at all among one year's zones.
FALSE_ALERT_CHANCE = 0.05


def _surprise(forecast: Array, counts: Array) -> Array:
    """Minus the log of the chance of so many or more. It keeps rising past the largest forecast."""
    ordered = np.sort(forecast)
    as_many = len(ordered) - np.searchsorted(ordered, counts)
    beyond = np.log((1 + np.maximum(counts, ordered[-1])) / (1 + ordered[-1]))
    return -np.log((as_many + 1) / (len(ordered) + 1)) * (1 + beyond)


def chance_of_so_many(forecasts: Sequence[Array], observed: Sequence[Array | float]) -> Array:
    """A p-value, from the simulated and observed counts of each source of cases.

    The sources are combined as Fisher's method does, so that the noise of active screening cannot
    hide a rise at the clinics. The simulations themselves give its distribution.
    """
    pairs = zip(forecasts, observed, strict=True)
    together = np.sum([_surprise(each, np.append(each, seen)) for each, seen in pairs], axis=0)
    count = len(forecasts[0])
    as_surprising = count - np.searchsorted(np.sort(together[:count]), together[count:] - 1e-9)
    return ((as_surprising + 1) / (count + 1)).reshape(np.shape(observed[0]))


def is_alert(chance: Array, observed: Array, upper: Array, tested: Array | int) -> Array:
    """Bonferroni's bound over the zones `tested`. A count inside its interval is never an alert."""
    return (chance * tested <= FALSE_ALERT_CHANCE) & (observed > upper)


def later_counts(then: Site, now: Site) -> dict[int, dict[str, float]]:
    """What each source has reported since. Active cases count only if their screening is known."""
    years = np.arange(then.data_end, now.data_end)
    counts = {name: now.place.local(name, years) for name in ("active", "passive")}
    screened = (now.place.column("screened", years) > 0) & ~np.isin(years, now.imputed_years)
    counts["active"] = np.where(screened, counts["active"], np.nan)
    found = {
        int(year): {name: float(each[n]) for name, each in counts.items() if np.isfinite(each[n])}
        for n, year in enumerate(years)
    }
    return {year: known for year, known in found.items() if known}
