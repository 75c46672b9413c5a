"""The Monte Carlo error of means over runs, from the fit as well as from the runs themselves.

A stochastic fit is a particle filter, and draws with the same parameters descend from one ancestor.
Their runs err together, so deviations are summed by ancestor before they are squared (Chan and Lai,
2013). The error in the weight of the animal variant counts as one more ancestor.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ghat_engine.economics.appraisal import Appraisal
from ghat_engine.economics.comparison import rounded
from ghat_engine.economics.objectives import FIRST_YEAR
from ghat_engine.model.parameters import Array
from ghat_engine.planning.initial_conditions import Ancestry


def deviations(sums: Array, counts: Array, ancestry: Ancestry) -> Array:
    """What each ancestor adds to the error of a mean, from its runs' sums as [..., ancestor]."""
    centred, means = sums.astype(float), []
    for own in (~ancestry.with_animals, ancestry.with_animals):
        if runs := counts[own].sum():  # Each variant has a set number of draws.
            means.append(centred[..., own].sum(axis=-1, keepdims=True) / runs)
            centred -= means[-1] * (counts * own)
    of_weight = (means[-1] - means[0]) * ancestry.weight_error
    return np.concatenate([centred / counts.sum(), of_weight], axis=-1)


def _paired(first: Array, second: Array) -> Array:
    """Covariances of differences, as [case, strategy, rival], from [case, strategy, ancestor].

    A strategy against itself has the covariance of its own means.
    """
    products = first @ second.swapaxes(1, 2)
    own = np.einsum("css->cs", products)[:, :, np.newaxis]
    pairs = own + own.swapaxes(1, 2) - products - products.swapaxes(1, 2)
    return np.where(np.eye(first.shape[1], dtype=bool), own, pairs)


def error_tables(
    appraisals: Mapping[str, Appraisal],
    last_transmission: Mapping[str, Array],
    last_year: int,
    ancestry: Ancestry,
) -> dict[str, pd.DataFrame]:
    """Of runs that took the draws in turn.

    `errors` is as [strategy, basis, rival]. `chance-errors` is as [strategy, rival, year], for the
    chance that transmission has ended by each year from FIRST_YEAR on.
    """
    runs, count = len(next(iter(last_transmission.values()))), len(ancestry.with_animals)
    ancestors = np.resize(ancestry.ancestors, runs)
    counts, years = np.bincount(ancestors, minlength=count), last_year + 1 - FIRST_YEAR

    def of_total(name: str) -> Array:
        totals = (each.totals[name] for each in appraisals.values())
        sums = [[np.bincount(ancestors, basis, count) for basis in each] for each in totals]
        return deviations(np.array(sums), counts, ancestry).swapaxes(0, 1)

    def ended(last: Array) -> Array:
        cells = np.clip(last + 1 - FIRST_YEAR, 0, years) * count + ancestors
        return np.bincount(cells, minlength=(years + 1) * count).reshape(-1, count)[:-1].cumsum(0)

    cost, dalys = of_total("cost"), of_total("dalys")
    moments = {"cost": (cost, cost), "both": (cost, dalys), "dalys": (dalys, dalys)}
    errors = {name: rounded(_paired(*x).swapaxes(0, 1).ravel()) for name, x in moments.items()}
    sums = np.stack([ended(last_transmission[name]) for name in appraisals], axis=1)
    chances = deviations(sums, counts, ancestry)
    of_chances = np.sqrt(np.maximum(_paired(chances, chances), 0)).transpose(1, 2, 0)
    return {
        "errors": pd.DataFrame(errors),
        "chance-errors": pd.DataFrame({"p_eot": rounded(of_chances.ravel().round(5), 6)}),
    }
