"""A place's strategies side by side, as the tables that are stored."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ghat_engine.economics.appraisal import Appraisal, Basis
from ghat_engine.model.parameters import Array
from ghat_engine.planning.summaries import INTERVAL, joined, quantiles

# Dollars per DALY averted, at which the chance of being best is kept.
THRESHOLDS = tuple(sorted({*range(0, 2001, 100), 50, 250, 750, 3000, 5000}))
SUMMED = ("cost", "dalys", "cases", "deaths")  # Kept run by run, to be added up over places.


def rounded(values: Array, bits: int = 12) -> Array:
    """To about four digits, far finer than chance allows, so that they take less room."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2**bits), exponent - bits).astype(np.float32)


def chances_of_being_best(cost: Array, dalys: Array, threshold: float) -> Array:
    """From arrays of [strategy, run]. Strategies that tie share the run."""
    loss = cost + np.float32(threshold) * dalys
    best = loss == loss.min(axis=0)
    ties = best.sum(axis=0, dtype=np.float32)
    return (best / ties).mean(axis=1, dtype=np.float64)


def _totals(appraisal: Appraisal, comparator: Appraisal) -> dict[str, Array]:
    totals = appraisal.totals | {
        "extra_cost": appraisal.totals["cost"] - comparator.totals["cost"],
        "dalys_averted": comparator.totals["dalys"] - appraisal.totals["dalys"],
    }
    columns: dict[str, Array] = {}
    for name, runs in totals.items():
        low, high = rounded(quantiles(runs.astype(np.float32), INTERVAL))
        columns |= {name: runs.mean(axis=1), f"{name}_q025": low, f"{name}_q975": high}
    return columns


def comparison_tables(
    appraisals: Mapping[str, Appraisal], comparator: str, bases: Sequence[Basis], kept: int
) -> dict[str, pd.DataFrame]:
    by_basis = {"horizon": [b.horizon for b in bases], "discounted": [b.discounted for b in bases]}
    totals = [
        {"strategy": name, **by_basis, **_totals(each, appraisals[comparator])}
        for name, each in appraisals.items()
    ]
    resources = [
        pd.DataFrame({"strategy": name, **each.yearly}) for name, each in appraisals.items()
    ]
    runs = {
        name: np.array([each.totals[name] for each in appraisals.values()], np.float32)
        for name in SUMMED
    }
    chances = [
        [chances_of_being_best(runs["cost"][:, n], runs["dalys"][:, n], t) for t in THRESHOLDS]
        for n in range(len(bases))
    ]
    basis, wtp, strategy = np.indices(np.shape(chances)).reshape(3, -1)
    acceptability = {name: np.array(values)[basis] for name, values in by_basis.items()}
    acceptability |= {"wtp": np.take(THRESHOLDS, wtp), "strategy": np.take([*appraisals], strategy)}
    return {
        "totals": joined(totals),
        "resources": pd.concat(resources).fillna(0),  # Not every strategy uses every tool.
        "acceptability": pd.DataFrame(
            acceptability | {"probability": np.array(chances, np.float32).ravel()}
        ),
        # In the order of `totals`, with `kept` rows for each of its rows.
        "runs": pd.DataFrame(
            {name: rounded(x[..., :kept], 10).ravel() for name, x in runs.items()}
        ),
    }
