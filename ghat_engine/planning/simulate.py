"""One scenario, from equilibrium, by either solver."""

import numpy as np
import pandas as pd

from ghat_engine.inputs.scenario import Scenario
from ghat_engine.model import deterministic, stochastic
from ghat_engine.model.parameters import Biology, make_biology, make_draws
from ghat_engine.model.random_streams import seed_for
from ghat_engine.model.runs import begin
from ghat_engine.model.timeline import REPORTED, USUAL, Calendar, Timeline, regular_deployments
from ghat_engine.model.tsetse import f_max_for

_RUNS_AT_ONCE = 10_000


def timeline_of(scenario: Scenario, biology: Biology) -> Timeline:
    count, targets = len(scenario.screened), scenario.vector_control
    calendar = Calendar(
        scenario.first_year,
        float(scenario.population),
        scale=np.ones(count),
        screened=np.array([scenario.screened], np.float64),
        passive=np.ones(count),
        lapse=np.zeros(count),
        specificity=np.full(count, USUAL, np.int64),
    )
    if targets is None:
        return Timeline(calendar)
    per_year = targets.deployments_per_year or 2
    f_max = targets.f_max or f_max_for(
        (targets.reduction or 0) * targets.coverage, biology, per_year
    )
    start, end = targets.start or scenario.first_year, scenario.first_year + count
    return Timeline(calendar, regular_deployments(start, end, f_max, per_year))


def simulate_scenario(scenario: Scenario, runs: int = 0, seed: int = 0) -> pd.DataFrame:
    """Yearly outputs: deterministic, or else the means of `runs` runs with `p_eot`."""
    biology, draws = make_biology(scenario.parameters), make_draws(scenario.parameters)
    timeline = timeline_of(scenario, biology)
    years, extra = timeline.years, {}
    if runs == 0:
        means = deterministic.solve(timeline, biology, draws)[:, :, 0]
    else:
        seed, span = seed_for(seed), range(years[0], years[-1] + 1)
        everyone = begin(timeline, biology, draws, runs, seed)
        batches = np.array_split(everyone, -(-runs // _RUNS_AT_ONCE))
        means = (
            np.sum(
                [
                    stochastic.advance(batch, timeline, biology, draws, span, seed).sum(
                        2, np.float64
                    )
                    for batch in batches
                ],
                axis=0,
            )
            / runs
        )
        extra["p_eot"] = np.searchsorted(np.sort(everyone["last_transmission"]), years) / runs
    return pd.DataFrame({"year": years, **dict(zip(REPORTED, means, strict=False)), **extra})
