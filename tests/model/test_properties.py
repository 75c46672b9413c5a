"""What must hold wherever the priors reach, with and without animals, under any strategy."""

from functools import cache

import numpy as np
import pandas as pd
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from ghat_engine.inference.posterior import Posterior
from ghat_engine.model import deterministic, stochastic
from ghat_engine.model import timeline as rows
from ghat_engine.model.equilibrium import equilibrium
from ghat_engine.model.hosts import COMPARTMENTS
from ghat_engine.model.runs import begin
from ghat_engine.model.tsetse import FASTEST_RATE, track_of
from ghat_engine.planning.future import future
from ghat_engine.planning.initial_conditions import fitted_conditions
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.projection import deterministic_outcomes, run_history, stochastic_outcomes
from ghat_engine.planning.strategy import Strategy
from ghat_engine.planning.summaries import curves_table, elimination_table
from tests.inference.sites import site_with

LAST_YEAR, RUNS = 2032, 32
KINDS = [
    ("drc-2024", "Bandundu Sud", "animals"),
    ("drc-2024", "Equateur Nord", "humans"),
    ("drc-2024", "Kongo Central", "humans"),
    ("drc-2021", "Bandundu Nord", "humans"),
    ("civ-2023", "", "humans"),
]
seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)


@cache
def posterior_of(profile, coordination, variant):
    return Posterior(site_with(profile, place={"coordination": coordination}), variant)


@st.composite
def futures(draw):
    """Each parameter is up to four standard deviations from its prior's middle."""
    posterior = posterior_of(*draw(st.sampled_from(KINDS)))
    scores = np.array([[draw(st.floats(-4, 4)) for _ in range(posterior.size)]])
    values = pd.DataFrame(posterior.values(scores), columns=posterior.names)
    strategy = {
        "cessation": draw(st.booleans()),
        "screening": {"share_of_population": draw(st.floats(0, 2))},
        "passive": {"level": draw(st.floats(0, 3))},
        "vector_control": {"f_max": draw(st.floats(0, 0.5))},
    }
    initial = fitted_conditions(posterior.site, values)
    return initial, plan_for(Strategy.check(strategy), posterior.site, 2012)


def is_too_fast(initial, plan):
    """Whether stage 2 may last under a day, which is the one case that the ODE solver refuses."""
    draw, level = initial.draws[0], max(plan.strategy.passive.level, 1)
    return level * draw["gamma_post"] * (1 + draw["gamma_amp"]) > FASTEST_RATE


@seeded
@given(futures())
def test_deterministic_states_stay_finite_and_within_their_groups(case):
    initial, plan = case
    timeline, b, draw = future(initial, plan, LAST_YEAR), initial.site.biology, initial.draws[0]
    people = timeline.calendar.population
    (state,) = states = equilibrium(initial.draws, b, people)
    out = deterministic.integrate(
        timeline.calendar, track_of(timeline, b), b, initial.draws, states
    )
    if is_too_fast(initial, plan) and np.isnan(out[rows.INFECTIONS, -1, 0]):
        reject()
    assert np.isfinite(out).all()
    assert min(out.min(), state.min()) >= 0
    assert state[rows.LOW : rows.HIGH].sum() <= draw["k1"] * people
    assert state[rows.HIGH : rows.ANIMALS].sum() <= (1 - draw["k1"]) * people
    assert state[rows.ANIMALS : rows.FLIES].sum() <= draw["k_A"] * people


@seeded
@given(futures(), st.integers(0, 2**32))
def test_stochastic_runs_conserve_whole_people(case, seed):
    initial, plan = case
    timeline, b = future(initial, plan, 2020), initial.site.biology
    runs = begin(timeline, b, initial.draws, RUNS, seed)

    def infected():
        return sum(runs[g][x] for g in ("low", "high") for x in ("incubating", "stage1", "stage2"))

    for year, scale in zip(timeline.years.tolist(), timeline.calendar.scale, strict=True):
        before = infected()
        out = stochastic.advance(runs, timeline, b, initial.draws, range(year, year + 1), seed)[
            :, 0
        ]
        assert np.isfinite(out).all()
        assert min(out.min(), runs["flies"].min()) >= 0
        for group in ("low", "high", "animals"):
            hosts, *parts = np.array([runs[group][name] for name in COMPARTMENTS])
            assert np.array_equal(parts, np.abs(np.round(parts)))
            assert (np.sum(parts, axis=0) <= hosts).all()
        assert (
            runs["low"]["hosts"] + runs["high"]["hosts"] == round(timeline.calendar.population)
        ).all()
        # Whoever is no longer infected was found, died of it, or is one of the 2% who die anyway.
        left = rows.reported_cases(out) - out[rows.FALSE_POSITIVES] + out[rows.DEATHS]
        exposed = before + out[rows.INFECTIONS] / scale
        otherwise = np.round(exposed - left / scale - infected())
        assert (otherwise >= 0).all()
        assert (otherwise <= 6 + 0.05 * exposed).all()


@seeded
@given(futures(), st.integers(0, 2**32))
def test_chances_lie_within_0_and_1_and_their_curves_never_fall(case, seed):
    initial, plan = case
    history = run_history(initial, initial.site.data_end, RUNS, seed)
    for outcome in (
        *stochastic_outcomes(initial, [plan], history, seed, LAST_YEAR),
        *deterministic_outcomes(initial, [] if is_too_fast(*case) else [plan], LAST_YEAR),
    ):
        curves = curves_table(outcome).set_index("year")[["p_eoi", "p_eot"]]
        assert (np.diff(curves, axis=0, prepend=0, append=1) >= 0).all()
        assert (curves["p_eoi"] <= curves["p_eot"]).all()
        assert elimination_table(outcome)["p_eot_2030"][0] == curves["p_eot"][2030]
