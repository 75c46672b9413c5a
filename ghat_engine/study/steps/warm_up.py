"""A tiny simulated case through every kernel, so that real work finds them compiled."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ghat_engine.economics.parameters import costs_with
from ghat_engine.files import DATA
from ghat_engine.inference.fit import fit_place
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.site import Site
from ghat_engine.inference.stochastic_fit import fit_stochastic
from ghat_engine.planning.catalogue import standard_strategy
from ghat_engine.planning.initial_conditions import fitted_conditions
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.projection import run_history, stochastic_outcomes
from ghat_engine.study.importing.cases import read_case_file
from ghat_engine.study.steps import pipeline  # noqa: F401  Loading it is part of the wait.


def run_everything_once() -> None:
    """What a what-if needs comes first."""
    imported = read_case_file(DATA / "examples" / "cases-template.csv")
    site = Site(imported.places[0], imported.profile.rules_for(imported.places[0]))
    posterior = Posterior(site, "humans")
    medians = pd.DataFrame(posterior.values(np.zeros((1, posterior.size))), columns=posterior.names)
    initial = fitted_conditions(site, medians)
    plan = plan_for(standard_strategy("mean-as+full-vc"), site, site.data_end)
    next(stochastic_outcomes(initial, [plan], run_history(initial, site.data_end, 1, 0), 0, 2030))
    costs_with({}).draw(1, 0)
    fit_stochastic(replace(site, method="stochastic"), "humans", most_batches=1)
    fit_place(site, "humans", most_evaluations=1)
