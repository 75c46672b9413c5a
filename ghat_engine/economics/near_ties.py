"""The strategy that comes second to each choice, and whether it is a near tie."""

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ghat_engine.economics.comparison import THRESHOLDS
from ghat_engine.economics.objectives import TOLERANCE, Objective, lowest
from ghat_engine.model.parameters import Array

# Two strategies are nearly tied within this share of the money, and this much chance.
NEAR_SHARE, NEAR_CHANCE = 0.02, 2 * TOLERANCE
RIVALRY = (
    "p_best",
    "near_tie",
    "runner_up",
    "runner_up_extra_cost",
    "runner_up_extra_dalys",
    "runner_up_p_eot",
)


def _chances_of_being_best(stored: Array, wtp: float | None) -> Array:
    """Between two stored thresholds they are interpolated. Past the last they are unknown."""
    if wtp is None or wtp > THRESHOLDS[-1] or not len(stored):
        return np.full(len(stored), np.nan)
    above = bisect_left(THRESHOLDS, wtp, lo=1)
    around = slice(above - 1, above + 1)
    weights = [np.interp(wtp, THRESHOLDS[around], each) for each in ((1, 0), (0, 1))]
    return ((stored if stored.ndim == 2 else np.stack(list(stored)))[:, around] * weights).sum(
        axis=1
    )


def rivalry(
    options: pd.DataFrame | Mapping[str, Array], best: Array, objective: Objective
) -> dict[str, Array]:
    """The columns of RIVALRY, for the options at the positions that `best_rows` gave.

    A strategy with the pick's very cost and DALYs is the pick under another name, and no rival.
    """
    places = pd.factorize(options["place"])[0]
    cost, dalys, chance = (np.asarray(options[x], float) for x in ("cost", "dalys", "p_eot"))
    pick = best[places]
    same = (cost == cost[pick]) & (dalys == dalys[pick])
    if objective.certainty is None:
        loss = cost + (objective.wtp or 0) * dalys
        near, second = loss <= (1 + NEAR_SHARE) * loss[pick], lowest(places, same, loss)
    else:
        hopeless = chance[pick] <= TOLERANCE
        judged = np.where(hopeless, np.asarray(options["p_eot_ever"], float), chance)
        aim = np.where(hopeless, judged[pick], np.minimum(judged[pick], objective.certainty))
        as_likely = judged >= aim - NEAR_CHANCE
        near = as_likely & (cost <= (1 + NEAR_SHARE) * cost[pick])
        second = lowest(places, same, np.where(as_likely, 0, 2 - judged), cost)
    rivalled = ~same[second] & ((objective.wtp, objective.certainty) != (None, None))
    shares = _chances_of_being_best(np.asarray(options["acceptability"])[same], objective.wtp)
    return {
        "p_best": np.bincount(places[same], shares, len(best)).round(6),
        "near_tie": near[second] & rivalled,
        "runner_up": np.where(rivalled, np.asarray(options["strategy"], object)[second], ""),
        "runner_up_extra_cost": np.where(rivalled, cost[second] - cost[best], np.nan),
        "runner_up_extra_dalys": np.where(rivalled, dalys[second] - dalys[best], np.nan),
        "runner_up_p_eot": np.where(rivalled, chance[second].round(6), np.nan),
    }
