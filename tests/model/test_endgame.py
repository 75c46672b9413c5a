"""A strategy that stops, meets an outbreak, responds and stops again, against the daily twin."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ghat_engine.economics.activity import units_of
from ghat_engine.inputs.planning import Planning
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Biology
from ghat_engine.model.runs import begin
from ghat_engine.model.stochastic import advance
from ghat_engine.planning.future import future
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.strategy import Strategy
from tests.inference.histories import site_of
from tests.model.situations import draws_with
from tests.twins import tau_leap

YEARS = range(2002, 2022)
FIGURES = Planning(
    **{"screened_intensified": 12_000, "clinics": 4, "perfect_specificity_from": 2002},
    **{"vc_targeted_km": 60, "vc_targeted_coverage": 1},
)
# Its own targets cut tsetse by 24%, and those of a response by 80%.
STRATEGY = {
    "screening": {"people": 6000},
    "passive": {"level": 0.75},
    "vector_control": {"reduction": 0.24, "km": 20},
    "response": {"cases": 4, "times": 0},
    "outbreak": {"year": 2009, "arrivals": 8, "transmission": 4, "years": 2},
}
PRICES = {
    **{"screened": 2, "clinics": 500, "bank_km": 100, "km_deployed": 150},
    **{"stage1": 300, "stage2": 900},
}
DRAWS = {"R0": 1.0005, "u": 0.6, "eta_post": 3e-4, "gamma_post": 0.004, "gamma_pre": 0.0037}


def setting():
    site = site_of({"active": [1], "passive": [1]})
    site = replace(site, place=site.place.model_copy(update={"edited": FIGURES}))
    draws = draws_with(**DRAWS, importation=0.2)
    initial = InitialConditions(site, draws, np.ones(1), np.zeros((1, 1)))
    plan = plan_for(Strategy.check(STRATEGY), site, YEARS[0])
    return site, plan, future(initial, plan, YEARS[-1]), draws


def first_after(years, happens):
    """Each run's first such year after its own one, or else the year after the last."""
    every = np.array(YEARS)[:, np.newaxis]
    return np.where(happens & (every > years), every, YEARS.stop).min(axis=0)


def measures(site, plan, timeline, out, last_transmission, reintroduced):
    units = units_of(site, Outcome(plan, timeline, YEARS, out, *[None] * 4), YEARS)
    chances = {year: last_transmission < year for year in YEARS}
    chances |= {"reintroduction": reintroduced, "response": out[rows.RESPONDING].any(axis=0)}
    totals = {
        "cases": rows.reported_cases(out).sum(axis=0),
        "cost": sum(price * units[name].sum(axis=0) for name, price in PRICES.items()),
    }
    return pd.DataFrame(chances).mean(), pd.DataFrame(totals, dtype=float).mean()


def by_the_engine(timeline, draws, count):
    runs = begin(timeline, Biology(), draws, count, 1)
    out = advance(runs, timeline, Biology(), draws, YEARS, 1)
    return out, runs["last_transmission"], runs["reintroduced"] > 0


def by_the_twin(timeline, draws, count):
    twin = tau_leap.simulate(timeline, Biology(), draws, count)
    out = np.array([twin.outputs.get(name, 0 * twin.arrivals) for name in rows.OUTPUTS])
    return (out, twin.last_transmission, twin.reintroduced), twin.arrivals


def test_a_stop_an_arrival_a_response_and_a_second_stop_are_as_under_the_daily_tau_leap():
    site, plan, timeline, draws = setting()
    twin, arrivals = by_the_twin(timeline, draws, 6000)
    year, answered = np.zeros(6000), twin[0][rows.RESPONSE_TARGETS] > 0
    stopped = ~answered & (twin[0][rows.TARGETS] == 0)
    for event in (stopped, arrivals > 0, answered, stopped):
        year = first_after(year, event)
    assert np.mean(year < YEARS.stop) > 0.2

    chances, totals = measures(site, plan, timeline, *by_the_engine(timeline, draws, 40_000))
    twin_chances, twin_totals = measures(site, plan, timeline, *twin)
    assert chances[["reintroduction", "response"]].between(0.3, 0.9).all()
    assert chances.to_dict() == pytest.approx(twin_chances.to_dict(), abs=0.02)
    assert totals.to_dict() == pytest.approx(twin_totals.to_dict(), rel=0.03)
