"""Fitting one variant of the model to one place."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ghat_engine.inference.evidence import Evidence, estimate_evidence
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.predictive import predictions, predictive_table
from ghat_engine.inference.sampler import MOST_EVALUATIONS, sample
from ghat_engine.inference.site import Site, Variant
from ghat_engine.model.parameters import Array
from ghat_engine.model.random_streams import seed_for


@dataclass(frozen=True)
class Fit:
    draws: pd.DataFrame  # A column for each parameter, in random order.
    summary: pd.DataFrame  # From the whole chains.
    predicted: pd.DataFrame
    evidence: Evidence
    converged: bool
    evaluations: int


def summary_table(values: pd.DataFrame, rhat: Array, ess: Array | float) -> pd.DataFrame:
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975], axis=0)
    columns = {"q025": low, "median": median, "q975": high, "rhat": rhat, "ess": np.round(ess)}
    return pd.DataFrame({"parameter": list(values), **columns})


def fit_place(
    site: Site,
    variant: Variant,
    seed: int = 0,
    draws: int = 2000,
    most_evaluations: int = MOST_EVALUATIONS,
    checkpoint: Callable[[], None] = lambda: None,
) -> Fit:
    rng = np.random.default_rng(seed_for(seed, site.place.name, "fit", variant))
    posterior = Posterior(site, variant)
    found = sample(posterior, rng, most_evaluations, checkpoint)
    scores = rng.permutation(found.scores)
    values = pd.DataFrame(posterior.values(scores), columns=posterior.names)
    summary = summary_table(values, *found.diagnostics)
    values = values.assign(**posterior.own_fixed)
    return Fit(
        values.head(draws).astype(np.float32),
        summary,
        predictive_table(site, predictions(site, values.head(max(draws, 2000)), rng)),
        estimate_evidence(posterior, scores, rng),
        found.diagnostics.converged,
        found.evaluations,
    )
