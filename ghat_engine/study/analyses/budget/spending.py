"""How far a plan's spending may stray from its mean.

Prices are shared by every place, so they are summed run by run. What the epidemic adds, mostly
through when activities stop, is only partly shared: it enters by the variance of its sum.
"""

import numpy as np
import pandas as pd
from scipy import special

from ghat_engine.economics.shared_uncertainty import variance_of_sum
from ghat_engine.economics.tariff import ACTIVITIES
from ghat_engine.model.parameters import Array
from ghat_engine.planning.summaries import INTERVAL, quantiles
from ghat_engine.study.analyses.budget.menu import Menu

_LEVELS = (np.arange(40) + 0.5) / 40  # Of the epidemic's part, for each run of prices.


def _factors(mean: Array, variance: Array) -> Array:
    """Evenly spaced quantiles of a gamma distribution with a mean of 1, as [year, level]."""
    shape = np.clip(mean**2 / np.maximum(variance, 1e-30), 1e-3, 1e8)[:, np.newaxis]
    return special.gammaincinv(shape, _LEVELS) / shape


def _simulated(menu: Menu, plan: Array) -> tuple[Array, Array] | None:
    """Spending in each year as [year, run], and the total's runs."""
    if menu.prices is None:
        return None
    means = np.array([menu.yearly[name][plan] for name in ACTIVITIES])
    priced = np.einsum("apy,par->yr", means, menu.prices)
    shared = np.zeros(len(plan)) if menu.correlations is None else menu.correlations
    variance = variance_of_sum(menu.yearly["cost_sd"][plan], shared)
    yearly = priced[:, :, np.newaxis] * _factors(means.sum(axis=(0, 1)), variance)[:, np.newaxis]
    cost, spread = (menu.rows[name].to_numpy()[plan] for name in ("cost", "cost_sd"))
    factors = _factors(np.array([cost.sum()]), np.array([variance_of_sum(spread, shared)]))
    return yearly.reshape(len(priced), -1), np.outer(menu.discounts @ priced, factors).ravel()


def spending_of(
    menu: Menu, plan: Array, limit: float | None
) -> tuple[pd.DataFrame, tuple[float, float]]:
    """Each year's, undiscounted, with the chance that it passes `limit`; and the total's interval.

    There are no intervals until every place's options have been run.
    """
    means = {name: menu.yearly[name][plan].sum(axis=0) for name in ("spending", *ACTIVITIES)}
    rows = pd.DataFrame({"year": menu.years, "spending": means.pop("spending")})
    rows[["spending_q025", "spending_q975", "p_over_budget"]], ends = np.nan, (np.nan, np.nan)
    if (found := _simulated(menu, plan)) is not None:
        yearly, total = found
        rows["spending_q025"], rows["spending_q975"] = quantiles(yearly, INTERVAL)
        rows["p_over_budget"] = np.nan if limit is None else (yearly > limit).mean(axis=1)
        ends = tuple(quantiles(total, INTERVAL))
    used = {name: menu.yearly[name][plan].sum(axis=0) for name in ("teams", "bank_km")}
    return rows.assign(**means, **used), ends
