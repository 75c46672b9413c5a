"""The model's fixed and fitted parameters, and the values that each can take."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ghat_engine.errors import InputError, Message

# Part of every result's key. Raise it when a change alters results, so that none is served stale.
MODEL_VERSION = 1
STOCHASTIC_VERSION = 3  # The same, for a change that alters only stochastic fits.
DAYS_PER_YEAR = 365.0

Array = NDArray[Any]
Record = Any  # One element of a structured array, whose fields a kernel reads by name.


class Biology(NamedTuple):
    """Fixed values, from Antillon et al., Table 4. Rates are per day."""

    human_death_rate: float = 5.4795e-5  # μ_H
    human_incubation_rate: float = 0.0833  # σ_H
    progression_rate: float = 0.0019  # φ, from stage 1 to stage 2
    recovery_rate: float = 0.006  # ω
    animal_death_rate: float = 0.0014  # μ_A
    animal_incubation_rate: float = 0.0833  # σ_A
    tsetse_birth_rate: float = 0.0505  # B_V
    emergence_rate: float = 0.037  # ξ
    pupal_survival: float = 0.75
    tsetse_death_rate: float = 0.03  # μ_V
    tsetse_incubation_rate: float = 0.034  # σ_V
    bite_rate: float = 0.333  # α
    tsetse_infection_chance: float = 0.065  # p_V
    fed_susceptibility: float = 0.05  # ε
    human_bite_share: float = 0.09  # f_H
    sensitivity: float = 0.91  # Sens
    active_overdispersion: float = 4e-4  # ρ
    passive_overdispersion: float = 1.68e-5  # ρ
    target_waning_rate: float = 0.068
    target_half_life: float = 127.75  # days until a Tiny Target is half as deadly
    drift_correlation: float = 0.8  # From one year to the next. It is not from the paper.


# Files may use the papers' symbols in place of the names.
SYMBOLS = {
    "mu_H": "human_death_rate",
    "sigma_H": "human_incubation_rate",
    "phi": "progression_rate",
    "omega": "recovery_rate",
    "mu_A": "animal_death_rate",
    "sigma_A": "animal_incubation_rate",
    "B_V": "tsetse_birth_rate",
    "xi": "emergence_rate",
    "mu_V": "tsetse_death_rate",
    "sigma_V": "tsetse_incubation_rate",
    "alpha": "bite_rate",
    "p_V": "tsetse_infection_chance",
    "epsilon": "fed_susceptibility",
    "f_H": "human_bite_share",
}


class Limits(NamedTuple):
    low: float
    high: float
    low_allowed: bool = True
    default: float | None = None  # For a fitted parameter that may be left out.


FITTED = {
    "R0": Limits(1, 50),  # Below 1 there is no endemic equilibrium to start from.
    "r": Limits(0, 1000, low_allowed=False),  # How much more often high-risk people are bitten.
    "k1": Limits(0, 1, low_allowed=False),  # Share of people at low risk.
    "eta_post": Limits(0, 1),  # Passive detection in stage 1.
    "gamma_post": Limits(0, 1),  # Exit from stage 2, by passive detection or death.
    "gamma_pre": Limits(0, 1),  # The same, before any activity.
    "specificity": Limits(0, 1, low_allowed=False),
    "u": Limits(0, 1),  # Share of exits from stage 2 that are reported, before any improvement.
    "d_change": Limits(1900, 2200, default=2000),  # Midpoint of the passive improvement.
    "eta_amp": Limits(0, 1000, default=0),
    "gamma_amp": Limits(0, 1000, default=0),
    "d_steep": Limits(0, 100, default=1),
    "f_A": Limits(0, 1, default=0),  # Share of bites on reservoir animals.
    "k_A": Limits(0, 10_000, low_allowed=False, default=1),  # Reservoir animals per person.
    "specificity_early": Limits(0, 1, low_allowed=False, default=1),  # Of an earlier algorithm.
    "b": Limits(0, 1, default=0),  # When above 0, gamma_pre is b·gamma_post.
    # Only the stochastic method fits these. The published one takes the first two from `Biology`.
    "active_overdispersion": Limits(0, 0.5, low_allowed=False, default=0),
    "passive_overdispersion": Limits(0, 0.5, low_allowed=False, default=0),
    "drift_sd": Limits(0, 2, default=0),  # Of the log of the force of infection.
    "early_fall": Limits(0, 10, default=0),  # In that log, in the year in which activities begin.
    "fall_year": Limits(1900, 2200, default=1900),  # That year.
    "outbreak_chance": Limits(0, 0.5, default=0),  # In each year.
    "importation": Limits(0, 200, default=0),  # Infected people who arrive in the last data year.
}
OVERDISPERSIONS = ("active_overdispersion", "passive_overdispersion")
DRIFTS = ("drift_sd", "early_fall", "fall_year")
NOISE_PARAMETERS = (*OVERDISPERSIONS, *DRIFTS, "outbreak_chance", "importation")
ANIMAL_PARAMETERS = ("f_A", "k_A")
DRAW = np.dtype([(name, np.float64) for name in FITTED], align=True)

_FIXED = dict.fromkeys(Biology._fields, Limits(0, 1, low_allowed=False)) | {
    "fed_susceptibility": Limits(0, 1),
    "sensitivity": Limits(0, 1),
    "target_half_life": Limits(0, 3650, low_allowed=False),
}


def check_value(name: str, value: float) -> list[Message]:
    """What is wrong with one fixed or fitted value, if anything."""
    limits = FITTED.get(name) or _FIXED.get(SYMBOLS.get(name, name))
    if limits is None:
        known = ", ".join(FITTED | _FIXED)
        return [
            Message(
                '"{name}" is not a parameter. Expected one of: {known}.', name=name, known=known
            )
        ]
    low, high = limits.low, limits.high
    if math.isfinite(value) and low <= value <= high and (limits.low_allowed or value > low):
        return []
    values = {"name": name, "value": f"{value:g}", "low": f"{low:g}", "high": f"{high:g}"}
    if limits.low_allowed:
        return [Message('"{name}" is {value}. Expected {low} to {high}.', **values)]
    return [Message('"{name}" is {value}. Expected more than {low}, up to {high}.', **values)]


def make_biology(overrides: Mapping[str, float]) -> Biology:
    """The published values, with those in `overrides` replaced. Fitted names are passed over."""
    problems = [text for name, value in overrides.items() for text in check_value(name, value)]
    if problems:
        raise InputError(*problems)
    named = {SYMBOLS.get(name, name): float(value) for name, value in overrides.items()}
    biology = Biology(**{name: value for name, value in named.items() if name in _FIXED})
    if biology.pupal_survival * biology.tsetse_birth_rate <= biology.tsetse_death_rate:
        raise InputError(
            Message(
                "Tsetse would die out by themselves: tsetse_birth_rate × pupal_survival must "
                "exceed tsetse_death_rate."
            )
        )
    check_one_way(set(overrides))
    if overrides.get("f_A", 0) + biology.human_bite_share > 1:
        raise InputError(
            Message(
                '"f_A" is {value}, but {share} of bites are on people. Together they cannot '
                "exceed 1.",
                value=overrides["f_A"],
                share=biology.human_bite_share,
            )
        )
    return biology


def check_one_way(given: set[str]) -> None:
    if {"b", "gamma_pre"} <= given:
        raise InputError(Message('Give either "gamma_pre" or "b", which both set that rate.'))


def missing_parameters(given: set[str]) -> list[Message]:
    needed = [name for name, limits in FITTED.items() if limits.default is None]
    if "b" in given:
        needed.remove("gamma_pre")
    if "f_A" in given:
        needed.append("k_A")
    if given & {"eta_amp", "gamma_amp"}:
        needed += ["d_change", "d_steep"]
    return [Message('"{name}" is missing.', name=name) for name in needed if name not in given]


def make_draws(values: Mapping[str, ArrayLike]) -> Array:
    """Parameter sets as the solvers take them. Names that are not fitted are passed over."""
    columns = {name: np.atleast_1d(values[name]) for name in FITTED if name in values}
    draws = np.zeros(max(map(len, columns.values()), default=1), DRAW)
    for name, limits in FITTED.items():
        draws[name] = columns.get(name, limits.default or 0.0)
    if "b" in columns and "gamma_pre" not in columns:
        draws["gamma_pre"] = draws["b"] * draws["gamma_post"]
    return draws
