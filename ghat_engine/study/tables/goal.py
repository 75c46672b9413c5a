"""Chances by a study's goal year, beside the columns that always mean 2030."""

import numpy as np
import pandas as pd

from ghat_engine.model.parameters import Array
from ghat_engine.planning.strategy import GOAL_YEAR
from ghat_engine.study.store.result_columns import Arrays
from ghat_engine.study.store.results import Result
from ghat_engine.study.tables.columns import Rows

ENDINGS = ["elimination", "eot-curves"]  # The tables of a projection that `elimination` reads.


def by_year(curves: Rows, column: str, year: int) -> Array:
    """A value for each of the curves, which lie end to end."""
    years = pd.unique(curves["year"])
    chances = np.asarray(curves[column], float).reshape(-1, len(years))
    return np.array([np.interp(year, years, each, left=0) for each in chances]).round(6)


def goal_chances(projection: Result | Arrays, name: str, goal: int) -> Array:
    """Read from the stored curves, so that a new goal needs no new run."""
    rows, curves = (projection.tables[each] for each in ENDINGS)
    return np.asarray(rows[f"{name}_2030"]) if goal == GOAL_YEAR else by_year(curves, name, goal)


def elimination(projection: Result, goal: int) -> pd.DataFrame:
    chances = {f"{name}_goal": goal_chances(projection, name, goal) for name in ("p_eot", "p_eoi")}
    return projection.tables["elimination"].assign(goal_year=goal, **chances)


def with_goal(rows: pd.DataFrame) -> pd.DataFrame:
    """For an analysis whose key holds any other goal. A result that names none is for 2030."""
    known = rows.reindex(columns=["goal_year", "p_eot_goal"])
    return rows.assign(
        goal_year=known["goal_year"].fillna(GOAL_YEAR).astype(int),
        p_eot_goal=known["p_eot_goal"].fillna(rows["p_eot_2030"]),
    )
