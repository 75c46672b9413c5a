"""Case histories simulated from the stochastic model, with the truth about each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ghat_engine.inference.history import draws_of, history
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.profile import Rules, load_profile
from ghat_engine.inference.reporting import follow_reports
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import Place
from ghat_engine.model import stochastic
from ghat_engine.model.runs import begin
from ghat_engine.planning.future import future
from ghat_engine.planning.initial_conditions import fitted_conditions
from ghat_engine.planning.projection import run_history
from ghat_engine.planning.strategy import LAST_YEAR
from ghat_engine.study.steps.fitting import ensemble_of, fitted_afresh
from tests.inference.brute_force import drawn_from_prior, ill

YEARS = range(2004, 2018)
PEOPLE, SCREENED = 20_000, 5000
INFECTED = ("incubating", "stage1", "stage2")


def site_of(counts, most_r0=1.015, people=PEOPLE, screened=SCREENED, specificity=0.99998, **fixed):
    """By default a low burden and few false positives, so that transmission ends in about half.

    With no `most_r0`, the prior for R0 is the profile's.
    """
    years = range(YEARS.start, YEARS.start + len(counts["active"]))
    known = {"population": [people] * len(years), "screened": [screened] * len(years)}
    place = Place(
        **{"name": "Simulated", "source": "simulated", "profile": "drc-2024"},
        coordination="Kasai Occidental",
        years=tuple(years),
        counts=known | {name: list(each) for name, each in counts.items()},
    )
    own = {
        "priors": {"R0": {"distribution": "uniform", "low": 1.001, "high": most_r0}}
        if most_r0
        else {},
        "fixed": {"specificity": specificity} | fixed,
        "growth": 0.0,
    }
    rules = load_profile("drc-2024").rules_for(place).changed_by(Rules.check(own))
    return Site(place, rules, "stochastic", drift=True)


class History(NamedTuple):
    site: Site
    parameters: pd.Series
    infected: float  # At the end of the data.
    ended: bool  # Whether its own chain infects nobody from then on.
    next_year: dict[str, int]  # What it then reports.


def histories(count, seed, counted=False, **setting):
    """From the prior. If `counted`, every report is just what the run found, with no noise.

    Imported cases are in the counts, and are not marked.
    """
    rng = np.random.default_rng(seed)
    blank = site_of(dict.fromkeys(("active", "passive"), [1] * len(YEARS)), **setting)
    values = drawn_from_prior(Posterior(blank, "humans"), 3 * count, rng)
    values = values[values["gamma_pre"] >= (1 - values["u"]) * values["gamma_post"]]
    draws, b = draws_of(blank, values), blank.biology
    timeline = future(fitted_conditions(blank, values), None, LAST_YEAR)
    runs, found = begin(history(blank), b, draws, len(draws), seed), []
    reports = {"active": [], "passive": []}

    def report(runs, year):
        _, sources = follow_reports(runs, timeline, b, draws, range(year, year + 1), seed)
        for name, each in sources.items():
            reports[name] += list(
                each.found + each.imported if counted else each.reported(rng, True)
            )

    for year in range(blank.first_year, YEARS.stop):
        runs["free"] = False  # Every infection within the years of data is of the own chain.
        report(runs, year)
    infected = ill(runs, "low", "high", stages=INFECTED)
    report(runs.copy(), YEARS.stop)
    stochastic.advance(runs, timeline, b, draws, range(YEARS.stop, LAST_YEAR + 1), seed)
    for n, (_, own) in enumerate(values.iterrows()):
        counts = {name: np.array(each)[-len(YEARS) - 1 :, n] for name, each in reports.items()}
        site = site_of({name: each[:-1].tolist() for name, each in counts.items()}, **setting)
        # Passing one over by its data, and never by the truth, biases nothing.
        if site.local_cases:
            ended = bool(runs["last_transmission"][n] < YEARS.stop)
            found.append(
                History(site, own, infected[n], ended, {k: v[-1] for k, v in counts.items()})
            )
    return found[:count]


def fitted(site, method, draws=1000):
    site = replace(site, method=method)
    result = fitted_afresh(site, "humans", 0, draws)
    return ensemble_of(site, {"humans": result}, 0), result.about["converged"]


def ranks(truth, initial, rng, runs=4000):
    """Where the truth falls in a fit, from 0 to 1, and its chance that transmission has ended."""
    now = run_history(initial, YEARS.stop, runs, 1)
    infected = ill(now, "low", "high", stages=INFECTED)
    row = {"infected": (infected < truth.infected).mean()}
    row["infected"] += rng.random() * (infected == truth.infected).mean()
    for name, value in truth.parameters.items():
        if np.ptp(initial.draws[name]) > 0:
            row[name] = (initial.draws[name] < value).mean()
    timeline, years = future(initial, None, LAST_YEAR), range(YEARS.stop, LAST_YEAR + 1)
    stochastic.advance(now, timeline, initial.site.biology, initial.draws, years, 1)
    return row, (now["last_transmission"] < YEARS.stop).mean()


def calibration(chances, ended):
    """For low, middling and high chances: how many had ended, and how far off that is."""
    table = pd.DataFrame({"chance": chances, "ended": ended})
    table["variance"] = table["chance"] * (1 - table["chance"])
    bands = table.groupby(pd.cut(table["chance"], [0, 0.2, 0.8, 1], include_lowest=True))
    sums = bands.sum().assign(histories=bands.size()).rename(columns={"chance": "expected"})
    return sums.assign(z=(sums["ended"] - sums["expected"]) / np.sqrt(sums.pop("variance")))
