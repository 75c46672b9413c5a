"""Objectives: rules that pick one strategy for each place."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.planning.strategy import GOAL_YEAR, LAST_YEAR

_UNDATED = ("status-quo", "min-cost", "wtp-250", "wtp-500", "wtp-1000", "wtp-1500")
_USUAL_CERTAINTY = 0.9
_NUMBER = r"(\d{1,9}(?:\.\d{1,6})?)"


def standard_objectives(goal: int = GOAL_YEAR) -> tuple[str, ...]:
    return (*_UNDATED, f"eot-{goal}")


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
            if 2000 <= int(match[1]) <= last_year and 0.01 <= certainty <= 1:
                return cls(name, None, int(match[1]), certainty)
        raise InputError(
            Message(
                'There is no objective "{name}". Expected status-quo, min-cost, wtp-500 (dollars '
                "per DALY), eot-2030 (up to {last}) or eot-2030-80 (80% certain).",
                name=name[:60],
                last=last_year,
            )
        )


def choose(options: pd.DataFrame, objective: Objective) -> pd.DataFrame:
    """One row for each place, from its rows of `cost`, `dalys`, `status_quo` and `p_eot`.

    `p_eot` is by the objective's year. If no strategy has any chance by then, the one with the best
    `p_eot_ever` is the likeliest. Other ties go to the cheaper, and then to the status quo.
    """
    cost, chance = options["cost"].to_numpy(), options["p_eot"].to_numpy()
    change = ~options["status_quo"].to_numpy(bool)
    short = np.zeros(len(options), bool)
    if objective.certainty is not None:
        short = chance < objective.certainty - 1e-6  # Chances are stored in single precision.
        rank = np.where(short, 2 - chance - 1e-6 * options["p_eot_ever"].to_numpy(float), 0)
    elif objective.wtp is not None:
        rank = cost + objective.wtp * options["dalys"].to_numpy()
    else:
        rank = change
    places = pd.factorize(options["place"])[0]
    order = np.lexsort((change, cost, rank, places))
    best = order[np.unique(places[order], return_index=True)[1]]
    return options.iloc[best].assign(falls_short=short[best])
