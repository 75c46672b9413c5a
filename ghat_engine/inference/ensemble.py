"""Weighing the variants with and without animals by their evidence (Antillon et al., A.7)."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ghat_engine.inference.site import Variant
from ghat_engine.model.parameters import ANIMAL_PARAMETERS, FITTED

# Each lasts until the Bayes factor has grown by another factor of √10.
SUPPORT = ("weak", "substantial", "strong", "very strong", "decisive")


def support(log_bayes_factor: float) -> str:
    """The paper's category for the variant that is favoured."""
    return SUPPORT[min(int(2 * abs(log_bayes_factor) / math.log(10)), len(SUPPORT) - 1)]


def animal_weight(log_bayes_factor: float) -> float:
    """The probability of the animal variant, from even odds."""
    return (1 + math.tanh(log_bayes_factor / 2)) / 2


def mix(
    draws: Mapping[Variant, pd.DataFrame],
    log_evidence: Mapping[Variant, float],
    rng: np.random.Generator,
) -> pd.DataFrame:
    """As many draws as one variant has, shared out by weight and in random order."""
    if len(draws) == 1:
        return next(iter(draws.values()))
    count = len(draws["humans"])
    animals = round(count * animal_weight(log_evidence["animals"] - log_evidence["humans"]))
    lacking = [name for name in ANIMAL_PARAMETERS if name in draws["animals"]]
    humans = draws["humans"].assign(**{name: FITTED[name].default for name in lacking})
    both = pd.concat([humans.head(count - animals), draws["animals"].head(animals)])
    return both.iloc[rng.permutation(count)].reset_index(drop=True)
