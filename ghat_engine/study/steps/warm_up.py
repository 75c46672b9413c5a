"""A tiny simulated case through every kernel, so that real work finds them compiled."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ghat_engine.economics.parameters import costs_with
from ghat_engine.files import DATA
from ghat_engine.inference import head_start
from ghat_engine.inference.approximation import yearly_terms
from ghat_engine.inference.evidence import defensive_sample
from ghat_engine.inference.mixture import fit_mixture
from ghat_engine.inference.moves import Chains, Tuning
from ghat_engine.inference.particles import Filter, NoRunSurvives, Proposed
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.predictive import predictions
from ghat_engine.inference.site import Site
from ghat_engine.inference.stochastic_fit import Approximate
from ghat_engine.model.parameters import Array
from ghat_engine.planning.catalogue import standard_strategy
from ghat_engine.planning.initial_conditions import fitted_conditions
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.projection import run_history, stochastic_outcomes
from ghat_engine.study.importing.cases import read_case_file
from ghat_engine.study.steps import pipeline  # noqa: F401  Loading it is part of the wait.
from ghat_engine.study.steps.batch import thread_count

_POINTS = 512  # Enough for a mixture of several components.


def _proposed(posterior: Posterior, rng: np.random.Generator) -> tuple[Array, Array]:
    """One step of each kind that a fit takes many of."""
    scores = rng.standard_normal((_POINTS, posterior.size))
    mixture = fit_mixture(scores, 2 * _POINTS, rng)
    chains = Chains(scores, posterior.log_likelihood(scores))
    posterior.move(chains, Tuning(mixture, 1.0, 0.5, 0.5), 1, 1, rng)
    return defensive_sample(mixture, _POINTS, rng)


def run_everything_once() -> None:
    """What a what-if needs comes first."""
    if thread_count() > 1:
        head_start.start()
    imported = read_case_file(DATA / "examples" / "cases-template.csv")
    site = Site(imported.places[0], imported.profile.rules_for(imported.places[0]))
    posterior = Posterior(site, "humans")
    medians = pd.DataFrame(posterior.values(np.zeros((1, posterior.size))), columns=posterior.names)
    initial = fitted_conditions(site, medians)
    plan = plan_for(standard_strategy("mean-as+full-vc"), site, site.data_end)
    next(stochastic_outcomes(initial, [plan], run_history(initial, site.data_end, 1, 0), 0, 2030))
    costs_with({}).draw(1, 0)
    rng, approximate = (
        np.random.default_rng(0),
        Approximate(replace(site, method="stochastic"), "humans"),
    )
    scores, log_weights = _proposed(approximate, rng)
    guide = yearly_terms(approximate.target, scores)
    with suppress(NoRunSurvives):  # So few may well not, and the kernels are loaded all the same.
        Filter(approximate).run(Proposed(scores, log_weights, guide), _POINTS, site.data_end, rng)
    _proposed(posterior, rng)
    predictions(site, medians, rng)
