"""Rates that follow from the parameters, shared by both solvers."""

import math
from typing import NamedTuple

from ghat_engine.model.jit import inlined, kernel
from ghat_engine.model.parameters import Biology, Record
from ghat_engine.model.timeline import EARLY, STEPS_PER_YEAR, USUAL, Algorithm, Calendar, Outside

FADING = 0.1  # The yearly rate at which the early fall in transmission dies away.


class Groups(NamedTuple):
    """A number for each group of hosts."""

    low: float
    high: float
    animals: float


@inlined
def hosts_per_person(draw: Record) -> Groups:
    """k_g"""
    return Groups(draw.k1, 1 - draw.k1, draw.k_A if draw.f_A > 0 else 0.0)


@inlined
def bites_per_host(draw: Record, biology: Biology) -> Groups:
    """f_g/k_g: a group's share of all bites, over its size."""
    low = biology.human_bite_share / (draw.k1 + draw.r * (1 - draw.k1))
    return Groups(low, draw.r * low, draw.f_A / draw.k_A)


@kernel
def fallen(draw: Record, year: int) -> float:
    """How far the early fall holds down the log of the force of infection."""
    if draw.early_fall == 0 or year < draw.fall_year:
        return 0.0
    return draw.early_fall * math.exp(-FADING * (year - draw.fall_year))


@inlined
def share_in_stage_2(draw: Record, b: Biology) -> float:
    """Of the ill, where nobody looks for them."""
    return b.progression_rate / (b.progression_rate + draw.gamma_post)


@inlined
def passive_rates(draw: Record, calendar: Calendar, index: int) -> tuple[float, float, float]:
    """η, γ, and the part of γ that is death, in one year of the calendar."""
    return passive_rates_at(draw, calendar, index, calendar.passive[index])


@inlined
def passive_rates_at(
    draw: Record, calendar: Calendar, index: int, level: float
) -> tuple[float, float, float]:
    year, lapse = calendar.first_year + index, calendar.lapse[index]
    improvement = 1 / (1 + math.exp(-draw.d_steep * (year - draw.d_change)))
    eta = draw.eta_post * (1 + draw.eta_amp * improvement)
    gamma = draw.gamma_post * (1 + draw.gamma_amp * improvement)
    death = (1 - draw.u) * draw.gamma_post
    eta, gamma = level * eta, death + level * (gamma - death)
    lapsed = min(max(draw.gamma_pre, death), gamma)
    return (1 - lapse) * eta, gamma + lapse * (lapsed - gamma), death


@inlined
def false_positive_chance(draw: Record, specificity: int) -> float:
    if specificity == USUAL:
        return 1 - draw.specificity
    return 1 - draw.specificity_early if specificity == EARLY else 0.0


@inlined
def algorithm_in(calendar: Calendar, biology: Biology, index: int) -> Algorithm:
    given = calendar.algorithm
    if given.shape[1] == 0:
        return Algorithm(biology.sensitivity, 1.0, 1.0)
    return Algorithm(given[0, index], given[1, index], given[2, index])


@inlined
def outside_in(calendar: Calendar, index: int) -> Outside:
    given = calendar.outside
    if given.shape[1] == 0:
        return Outside(1.0, 0.0, 0.0, 0.0)
    return Outside(given[0, index], given[1, index], given[2, index], given[3, index])


@inlined
def screening_rounds(screened: float, low_risk: float) -> tuple[int, float]:
    """How many equal rounds a year's screening takes, and the share of people that each sees."""
    rounds = math.ceil(screened / low_risk - 1e-9)
    return rounds, min(1.0, screened / (low_risk * max(rounds, 1)))


@inlined
def rounds_before(step: int, rounds: int) -> int:
    """How many of a year's evenly spaced rounds come before `step`, to the nearest step."""
    if step == 0:
        return 0
    if step == STEPS_PER_YEAR:
        return rounds
    return math.ceil((step - 0.5) * rounds / STEPS_PER_YEAR)
