"""The strategy that comes second to each choice, and whether it is a near tie."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ghat_engine.economics.comparison import THRESHOLDS
from ghat_engine.economics.objectives import FIRST_YEAR, TOLERANCE, Objective, best_rows, lowest
from ghat_engine.model.parameters import Array

# Two strategies are nearly tied within this share of the money, and this much chance.
NEAR_SHARE, NEAR_CHANCE = 0.02, 2 * TOLERANCE
# Within so many standard errors, another seed may choose otherwise. Two seeds differ by √2 of them.
STANDARD_ERRORS = 3
ERRORS = ("errors", "chance-errors")  # The tables of `monte_carlo.error_tables`.
ERROR_COLUMNS = ("net_benefit_error", "dalys_error", "p_eot_error")
RIVALRY = (
    "p_best",
    "near_tie",
    "runner_up",
    "runner_up_extra_cost",
    "runner_up_extra_dalys",
    "runner_up_p_eot",
    *ERROR_COLUMNS,
)
Options: TypeAlias = pd.DataFrame | Mapping[str, Array]


class _Errors(NamedTuple):
    """Standard errors of each option's difference from its place's choice, or the choice's own."""

    loss: Array  # Of the cost, with the DALYs at the objective's price.
    dalys: Array
    p_eot: Array
    p_eot_ever: Array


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


def option_errors(tables: Mapping[str, Any], strategies: int) -> dict[str, list[Array | None]]:
    """A costing's ERRORS for each row of its totals, as [rival, moment] and [rival, year]."""
    rows = len(tables["totals"]["strategy"])
    if "errors" not in tables:
        return {name: [None] * rows for name in ERRORS}
    moments = np.transpose([tables["errors"][name] for name in ("cost", "both", "dalys")])
    chances = np.reshape(tables["chance-errors"]["p_eot"], (strategies, strategies, -1))
    return {
        "errors": list(moments.reshape(rows, strategies, -1)),
        "chance-errors": [own for own in chances for _ in range(rows // strategies)],
    }


def _errors(options: Options, places: Array, best: Array, objective: Objective) -> _Errors:
    """They are unknown in a place that was costed without them."""
    found = np.full((len(places), 5), np.nan)
    if "errors" in options:
        moments, chances = (np.asarray(options[name])[best] for name in ERRORS)
        if known := [n for n, each in enumerate(moments) if each is not None]:
            rows, year = np.isin(places, known), objective.year - FIRST_YEAR
            found[rows, :3] = np.concatenate([moments[n] for n in known])
            found[rows, 3] = np.concatenate([chances[n][:, year] for n in known])
            found[rows, 4] = np.concatenate([chances[n][:, -1] for n in known])
    (cost, both, dalys, *of_chances), wtp = found.T, objective.wtp or 0
    return _Errors(
        *np.sqrt(np.maximum([cost + 2 * wtp * both + wtp**2 * dalys, dalys], 0)), *of_chances
    )


def _trials(
    options: Options, places: Array, best: Array, objective: Objective, errors: _Errors
) -> Iterator[tuple[dict[str, Array], Array]]:
    """The means, off by as much as their errors allow, and what would then be chosen."""
    if np.isnan(errors.loss).all():
        return
    loss, _, *paired = STANDARD_ERRORS * np.nan_to_num(errors)
    pick = best[places]
    rival = pick != np.arange(len(places))
    means = {x: np.asarray(options[x]) for x in ("cost", "dalys", "p_eot", "p_eot_ever")}
    shifts = [np.zeros((2, 1))]
    if objective.certainty is not None:
        # All chances may be off together, or the rivals' alone, or those of the cheaper rivals.
        shared, apart = np.array(paired)[:, pick], np.array(paired) * rival
        shifts = [shared, -shared, apart, apart * np.sign(means["cost"][pick] - means["cost"])]
    means |= {"status_quo": np.asarray(options["status_quo"]), "cost": means["cost"] - loss * rival}
    for soon, ever in shifts:
        moved = means | {"p_eot": means["p_eot"] + soon, "p_eot_ever": means["p_eot_ever"] + ever}
        yield moved, best_rows(moved, objective, places)[0]


def _rivals(
    options: Options, places: Array, best: Array, objective: Objective
) -> tuple[Array, Array, tuple[Array, ...]]:
    """Which options are the choice itself, which are nearly as good, and how they all rank.

    A strategy with the pick's very cost and DALYs is the pick under another name, and no rival.
    """
    cost, dalys, chance = (np.asarray(options[x], float) for x in ("cost", "dalys", "p_eot"))
    pick = best[places]
    same = (cost == cost[pick]) & (dalys == dalys[pick])
    if objective.certainty is None:
        loss = cost + (objective.wtp or 0) * dalys
        return same, loss <= (1 + NEAR_SHARE) * loss[pick], (loss,)
    hopeless = chance[pick] <= TOLERANCE
    judged = np.where(hopeless, np.asarray(options["p_eot_ever"], float), chance)
    aim = np.where(hopeless, judged[pick], np.minimum(judged[pick], objective.certainty))
    as_likely = judged >= aim - NEAR_CHANCE
    near = as_likely & (cost <= (1 + NEAR_SHARE) * cost[pick])
    return same, near, (np.where(as_likely, 0, 2 - judged), cost)


def is_unsettled(options: Options, objective: Objective) -> bool:
    """Whether the error could change one place's choice by more than a near tie.

    That takes a rival which is not nearly as good now, but could leave the choice as far behind.
    """
    places = np.zeros(len(options["cost"]), int)
    best, _ = best_rows(options, objective, places)
    _, near, _ = _rivals(options, places, best, objective)
    errors = _errors(options, places, best, objective)
    return any(
        not near[then[0]] and not _rivals(moved, places, then, objective)[1][best[0]]
        for moved, then in _trials(options, places, best, objective, errors)
    )


def rivalry(options: Options, best: Array, objective: Objective) -> dict[str, Array]:
    """The columns of RIVALRY, for the options at the positions that `best_rows` gave."""
    places = pd.factorize(options["place"])[0]
    cost, dalys, chance = (np.asarray(options[x], float) for x in ("cost", "dalys", "p_eot"))
    same, near, ranks = _rivals(options, places, best, objective)
    errors = _errors(options, places, best, objective)
    for _, then in _trials(options, places, best, objective, errors):
        near[then] = True
    second = lowest(places, same, ~near, *ranks)
    rivalled = ~same[second] & ((objective.wtp, objective.certainty) != (None, None))
    priced = rivalled & (objective.wtp is not None)
    shares = _chances_of_being_best(np.asarray(options["acceptability"])[same], objective.wtp)
    return {
        "p_best": np.bincount(places[same], shares, len(best)).round(6),
        "near_tie": near[second] & rivalled,
        "runner_up": np.where(rivalled, np.asarray(options["strategy"], object)[second], ""),
        "runner_up_extra_cost": np.where(rivalled, cost[second] - cost[best], np.nan),
        "runner_up_extra_dalys": np.where(rivalled, dalys[second] - dalys[best], np.nan),
        "runner_up_p_eot": np.where(rivalled, chance[second].round(6), np.nan),
        "net_benefit_error": np.where(priced, errors.loss[second], np.nan),
        "dalys_error": errors.dalys[best],
        "p_eot_error": errors.p_eot[best].round(6),
    }
