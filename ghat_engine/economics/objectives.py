"""Objectives: rules that pick one strategy for each place."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.model.parameters import Array
from ghat_engine.planning.strategy import GOAL_YEAR, LAST_YEAR

_UNDATED = ("status-quo", "min-cost", "wtp-250", "wtp-500", "wtp-1000", "wtp-1500")
_USUAL_CERTAINTY = 0.9
FIRST_YEAR = 2000  # By which an objective may ask that transmission has ended.
# A gain in the chance of elimination that is not paid for. It is two standard errors of the
# difference between two chances, each from 20,000 runs, at the most.
TOLERANCE = 0.01
_ROUNDING = 1e-6  # Chances are stored in single precision.
_NUMBER = r"(\d{1,9}(?:\.\d{1,6})?)"
LULL_YEARS = 3  # Simulated after a goal, so that a lull is not taken for the end of transmission.


def standard_objectives(goal: int = GOAL_YEAR, last_year: int = LAST_YEAR) -> tuple[str, ...]:
    """With elimination a decade after the goal too, if the runs go on long enough to tell."""
    later = [goal + 10] if goal + 10 + LULL_YEARS <= last_year else []
    return (*_UNDATED, *(f"eot-{year}" for year in (goal, *later)))


@dataclass(frozen=True)
class Objective:
    name: str
    wtp: float | None = None  # Dollars per DALY averted. At 0, the cheapest strategy wins.
    year: int = GOAL_YEAR  # By which transmission should end,
    certainty: float | None = None  # with this probability.

    @classmethod
    def named(cls, name: str, goal: int = GOAL_YEAR, last_year: int = LAST_YEAR) -> "Objective":
        if name in ("status-quo", "min-cost"):
            return cls(name, 0.0 if name == "min-cost" else None, goal)
        if match := re.fullmatch(f"wtp-{_NUMBER}", name):
            return cls(name, float(match[1]), goal)
        if match := re.fullmatch(rf"eot-(\d{{4}})(?:-{_NUMBER})?", name):
            certainty = float(match[2]) / 100 if match[2] else _USUAL_CERTAINTY
            if FIRST_YEAR <= int(match[1]) <= last_year and 0.01 <= certainty <= 1:
                return cls(name, None, int(match[1]), certainty)
        raise InputError(
            Message(
                'There is no objective "{name}". Expected status-quo, min-cost, wtp-500 (dollars '
                "per DALY), eot-2030 (up to {last}) or eot-2030-80 (80% certain).",
                name=name[:60],
                last=last_year,
            )
        )


def lowest(places: Array, *ranks: Array) -> Array:
    """Each place's row that ranks lowest, by the first of the ranks and then the next.

    Places are numbered from 0. An unknown rank is the highest, and a whole tie goes to the first.
    """
    count, rows = places.max(initial=-1) + 1, np.arange(len(places))
    for rank in (*ranks, rows):
        values = np.fmin(rank if len(rank) == len(rows) else rank[rows], np.inf, dtype=float)
        np.minimum.at(least := np.full(count, np.inf), places, values)
        tied = (values == least[places]).nonzero()[0]
        rows, places = rows[tied], places[tied]
        if len(rows) == count:
            break
    return rows[places.argsort()]


def choose(options: pd.DataFrame, objective: Objective) -> pd.DataFrame:
    """One row for each place, from its rows of `cost`, `dalys`, `status_quo` and `p_eot`.

    `p_eot` is by the objective's year. Elimination takes the cheapest strategy that is certain
    enough, or else the likeliest, and then the cheapest within the tolerance of that one. Where all
    are within it of no chance, `p_eot_ever` decides. Ties go to the cheaper, then the status quo.
    """
    best, short = best_rows(options, objective)
    return options.iloc[best].assign(falls_short=short)


def best_rows(
    options: pd.DataFrame | Mapping[str, Array], objective: Objective, places: Array | None = None
) -> tuple[Array, Array]:
    """The positions of those rows, and whether each falls short. `places` numbers theirs from 0."""
    cost, chance = np.asarray(options["cost"]), np.asarray(options["p_eot"], float)
    change = ~np.asarray(options["status_quo"], bool)
    places = pd.factorize(options["place"])[0] if places is None else places
    short = np.zeros(len(cost), bool)
    if objective.certainty is not None:
        short = chance < objective.certainty - _ROUNDING
        aim = lowest(places, np.where(short, 2 - chance, 0), cost, change)[places]
        ever = np.asarray(options["p_eot_ever"], float)
        hopeless = short[aim] & (chance[aim] <= TOLERANCE + _ROUNDING)
        lost = np.where(hopeless, ever[lowest(places, -ever)[places]] - ever, chance[aim] - chance)
        rank = lost > TOLERANCE + _ROUNDING
    elif objective.wtp is not None:
        rank = cost + objective.wtp * np.asarray(options["dalys"])
    else:
        rank = change
    best = lowest(places, rank, cost, change)
    return best, short[best]
