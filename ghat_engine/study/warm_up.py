"""A tiny simulated case through every kernel, so that real work finds them compiled."""

import numpy as np
import pandas as pd

from ghat_engine.economics.parameters import costs_with
from ghat_engine.files import DATA
from ghat_engine.inference.fit import fit_place
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.site import Site
from ghat_engine.planning.catalogue import standard_strategy
from ghat_engine.planning.origin import fitted_origin
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.projection import run_history, stochastic_outcomes
from ghat_engine.study import steps  # noqa: F401  Loading it is part of the wait.
from ghat_engine.study.importing import read_case_file


def run_everything_once() -> None:
    """What a what-if needs comes first."""
    arrival = read_case_file(DATA / "examples" / "cases-template.csv")
    site = Site(arrival.places[0], arrival.profile.rules_for(arrival.places[0]))
    posterior = Posterior(site, "humans")
    medians = pd.DataFrame(posterior.values(np.zeros((1, posterior.size))), columns=posterior.names)
    origin = fitted_origin(site, medians)
    plan = plan_for(standard_strategy("mean-as+full-vc"), site, site.data_end)
    next(stochastic_outcomes(origin, [plan], run_history(origin, site.data_end, 1, 0), 0, 2030))
    costs_with({}).draw(1, 0)
    fit_place(site, "humans", most_evaluations=1)
