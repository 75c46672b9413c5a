"""A strategy's runs, as tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.strategy import GOAL_YEAR

INTERVAL = (0.025, 0.975)
LEVELS = {"q025": 0.025, "q25": 0.25, "median": 0.5, "q75": 0.75, "q975": 0.975}
ENDGAME = ("imported_cases", "p_response", "p_reintroduction")  # Of the stochastic method alone.
LEAST_RUNS = 100  # That stay without a case, if anything is to be said of them.


def quantiles(values: Array, levels: Sequence[float]) -> Array:
    """Along the last axis. Each is one of the values, so that whole years stay whole."""
    ranks = np.ceil(np.array(levels) * values.shape[-1] - 1e-9).astype(int) - 1
    return np.moveaxis(np.sort(values, axis=-1)[..., ranks], -1, 0)


def joined(parts: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """One table of parts with the same columns. A table for each would hold Python's lock."""
    spread = [np.broadcast_arrays(*map(np.atleast_1d, part.values())) for part in parts]
    columns = map(np.concatenate, zip(*spread, strict=True))
    return pd.DataFrame(dict(zip(parts[0], columns, strict=True)))


def ended_by(last_years: Array, years: Array | int) -> Array:
    return np.searchsorted(np.sort(last_years), years) / len(last_years)


def elimination_table(outcome: Outcome) -> pd.DataFrame:
    """The year after the last projected one stands for "later still"."""
    low, high, median = quantiles(outcome.last_transmission + 1, (*INTERVAL, 0.5))
    row = {
        "strategy": outcome.plan.strategy.name,
        "eot_year_median": median,
        "eot_year_q025": low,
        "eot_year_q975": high,
        "p_eot_2030": ended_by(outcome.last_transmission, GOAL_YEAR),
        "eoi_year_median": quantiles(outcome.last_infected + 1, [0.5])[0],
        "p_eoi_2030": ended_by(outcome.last_infected, GOAL_YEAR),
        "last_case_year_median": quantiles(outcome.last_case, [0.5])[0],
    }
    return pd.DataFrame([row])


def yearly_table(outcome: Outcome) -> pd.DataFrame:
    """Means, with 95% intervals for what people ask about most."""
    out, years = outcome.out, np.array(outcome.years)
    means = out[: rows.SCREENED + 1].mean(axis=2, dtype=np.float64)
    columns = dict(zip(rows.OUTPUTS, means, strict=False))
    cases = rows.reported_cases(out)
    columns["cases"] = cases.mean(axis=1, dtype=np.float64)
    shown = {"cases": cases, "deaths": out[rows.DEATHS], "new_infections": out[rows.INFECTIONS]}
    for name, values in shown.items():
        columns[f"{name}_q025"], columns[f"{name}_q975"] = quantiles(values, INTERVAL)
    return pd.DataFrame(
        {
            "strategy": outcome.plan.strategy.name,
            "year": years,
            **{name: values.astype(np.float32) for name, values in columns.items()},
            "p_eot": ended_by(outcome.last_transmission, years).astype(np.float32),
            **_endgame(outcome),
        }
    )


def _endgame(outcome: Outcome) -> dict[str, Array]:
    """Each chance is of its having happened by the end of the year."""
    if outcome.first_response is None or outcome.reintroduced is None:
        return {}
    imported = outcome.out[rows.IMPORTED_ACTIVE : rows.IMPORTED_PASSIVE + 1]
    found = [imported.mean(axis=2, dtype=np.float64).sum(axis=0)]
    for first in (outcome.first_response, outcome.reintroduced):
        found.append(ended_by(np.where(first, first, rows.NEVER), np.array(outcome.years) + 1))
    return dict(zip(ENDGAME, np.array(found, np.float32), strict=True))


def curves_table(outcome: Outcome) -> pd.DataFrame:
    """The chance that transmission, and infection, have ended. It may have been in the past."""
    years = outcome.timeline.years
    ended = {"p_eot": outcome.last_transmission, "p_eoi": outcome.last_infected}
    chances = {name: ended_by(last, years).astype(np.float32) for name, last in ended.items()}
    return pd.DataFrame({"strategy": outcome.plan.strategy.name, "year": years, **chances})


SUMMARIES = {"elimination": elimination_table, "yearly": yearly_table, "eot-curves": curves_table}


def draws_table(outcome: Outcome, labels: Array) -> pd.DataFrame:
    """A row for each run and year."""
    years, count = np.array(outcome.years), len(outcome.draw)
    return pd.DataFrame(
        {
            "strategy": outcome.plan.strategy.name,
            "draw": np.repeat(labels[outcome.draw], len(years)),
            "year": np.tile(years, count),
            **{name: outcome.out[row].T.ravel() for row, name in enumerate(rows.REPORTED)},
            "run": np.repeat(np.arange(1, count + 1), len(years)),
        }
    )
