"""Case histories simulated from the stochastic model, with the truth about each."""

import numpy as np
import pandas as pd
from ghat_engine.planning.conditioning import condition

from ghat_engine.inference.predictive import reported
from ghat_engine.inference.profile import Rules, load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import Place
from ghat_engine.model import stochastic
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import ANIMAL_PARAMETERS
from ghat_engine.model.runs import begin
from ghat_engine.planning.future import future
from ghat_engine.planning.initial_conditions import fitted_conditions
from ghat_engine.planning.stopping import stopping_tables
from ghat_engine.planning.strategy import LAST_YEAR

YEARS = range(2004, 2018)
PEOPLE, SCREENED = 20_000, 5000
# A low burden and few false positives, so that transmission has ended in about half.
_RULES = {
    "priors": {"R0": {"distribution": "uniform", "low": 1.001, "high": 1.015}},
    "fixed": {"specificity": 0.99998},
}


def site_of(active, passive):
    counts = {"population": [PEOPLE] * len(YEARS), "screened": [SCREENED] * len(YEARS)}
    place = Place(
        **{"name": "Simulated", "source": "simulated", "profile": "drc-2024"},
        coordination="Kasai Occidental",
        years=tuple(YEARS),
        counts=counts | {"active": list(active), "passive": list(passive)},
    )
    return Site(place, load_profile("drc-2024").rules_for(place).changed_by(Rules.check(_RULES)))


def prior_draws(count, rng):
    priors = site_of(*np.ones((2, len(YEARS)))).rules.priors
    return pd.DataFrame(
        {k: prior.sample(count, rng) for k, prior in priors.items() if k not in ANIMAL_PARAMETERS}
    )


def histories(count, seed):
    """Sites, and each one's last year of transmission. Every other one has the fit's noise."""
    rng, blank = np.random.default_rng(seed), site_of(*np.ones((2, len(YEARS))))
    initial, b = fitted_conditions(blank, prior_draws(4 * count, rng)), blank.biology
    timeline, years = future(initial, None, LAST_YEAR), range(blank.first_year, LAST_YEAR + 1)
    runs = begin(timeline, b, initial.draws, 4 * count, seed)
    out = stochastic.advance(runs, timeline, b, initial.draws, years, seed)
    out, found = out[:, YEARS.start - years.start : YEARS.stop - years.start], []
    for n, last in enumerate(runs["last_transmission"]):
        active = out[rows.ACTIVE_1, :, n] + out[rows.ACTIVE_2, :, n]
        passive = out[rows.PASSIVE_1, :, n] + out[rows.PASSIVE_2, :, n]
        if n % 2:
            active = reported(active.astype(float), SCREENED, b.active_overdispersion, rng)
            passive = reported(passive.astype(float), PEOPLE, b.passive_overdispersion, rng)
        site = site_of(np.round(active).tolist(), np.round(passive).tolist())
        # With no case in its first year, a place would be modelled from a later start. Passing it
        # over by its data, and never by the truth, biases nothing.
        if site.first_year == blank.first_year:
            found.append((site, last))
    return found[:count]


def chance_ended(site, draws, runs, seed):
    initial = fitted_conditions(site, draws)
    tables = stopping_tables(initial, condition(initial, YEARS.stop, runs, seed), SCREENED, seed)
    return tables["ended"]["p_ended"].iloc[0]


def calibration(chances, ended):
    """For low, middling and high chances: how many had ended, and how far off that is."""
    rows = pd.DataFrame({"chance": chances, "ended": ended})
    rows["variance"] = rows["chance"] * (1 - rows["chance"])
    bands = rows.groupby(pd.cut(rows["chance"], [0, 0.2, 0.8, 1], include_lowest=True))
    sums = bands.sum().assign(histories=bands.size()).rename(columns={"chance": "expected"})
    return sums.assign(z=(sums["ended"] - sums["expected"]) / np.sqrt(sums.pop("variance")))
