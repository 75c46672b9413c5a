"""What a chosen test, screen and treat, and the lower levels of screening do to the runs."""

import numpy as np
import pytest

from ghat_engine.economics.parameters import mean_of
from ghat_engine.errors import InputError
from ghat_engine.inference.reporting import follow_reports
from ghat_engine.model import timeline as rows
from ghat_engine.model.timeline import NEVER
from ghat_engine.planning.future import future
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.projection import deterministic_outcomes, run_history, stochastic_outcomes
from ghat_engine.planning.strategy import Strategy
from ghat_engine.planning.tools import algorithms, figures_for, tools_of
from tests.inference.sites import site_with
from tests.planning.test_strategies import initial_conditions_of

START, END, RUNS = 2008, 2030, 512
SITE = site_with()  # Its false positives end in 2024.
INITIAL = initial_conditions_of(SITE)
SOLVERS = pytest.mark.parametrize("solver", ["stochastic", "deterministic"])


def planned(costs=None, **parts):
    strategy = Strategy.check({"screening": {"level": "mean"}, "cessation": False} | parts)
    figures = {name: mean_of(name, costs or {}) for name in figures_for(strategy)}
    own = algorithms(tools_of(strategy, START, None), figures, SITE.biology.sensitivity)
    return plan_for(strategy, SITE, START, END, own)


def run(solver, costs=None, initial=INITIAL, **parts):
    plans = [planned(costs, **parts)]
    if solver == "deterministic":
        return next(deterministic_outcomes(initial, plans, END)).out
    history = run_history(initial, START, RUNS, 1)
    return next(stochastic_outcomes(initial, plans, history, 1, END)).out


def confirmed(out):
    return out[rows.ACTIVE_1] + out[rows.ACTIVE_2] - out[rows.FALSE_POSITIVES]


def unconfirmed(out):
    return out[rows.UNCONFIRMED_1] + out[rows.UNCONFIRMED_2]


@SOLVERS
@pytest.mark.parametrize(
    ("costs", "parts"),
    [
        ({}, {"acoziborole_from": 2010}),
        ({}, {"test": "catt"}),
        ({}, {"test": {"sensitivity": 0.91 / 0.95, "specificity": 4523 / 4545}}),
        ({"bioline_specificity": 0.99, "catt_specificity": 0.99}, {"test": "bioline"}),
        ({"confirmation_sensitivity": 1}, {"screen_and_treat": {"confirmed_share": 1}}),
        ({"under_12_years_share": 1}, {"screen_and_treat": True}),
    ],
)
def test_a_tool_with_todays_figures_gives_todays_runs_exactly(solver, costs, parts):
    assert np.array_equal(run(solver, costs, **parts), run(solver))


@SOLVERS
def test_a_more_sensitive_test_finds_more_and_leaves_fewer_to_die(solver):
    poor, good = (run(solver, test={"sensitivity": each}) for each in (0.5, 1.0))
    assert confirmed(good)[0].mean() == pytest.approx(2 * confirmed(poor)[0].mean(), rel=0.05)
    deaths = [each[rows.DEATHS].sum() for each in (poor, run(solver), good)]
    assert deaths[0] > deaths[1] > deaths[2]


@SOLVERS
def test_a_less_specific_test_gives_more_false_cases_until_all_are_weeded_out(solver):
    usual, poor = (run(solver, test=x)[rows.FALSE_POSITIVES] for x in ("catt", "bioline"))
    assert poor.sum() / usual.sum() == pytest.approx(0.029 / (22 / 4545), rel=0.03)
    assert not poor[2024 - START :].any()


@SOLVERS
def test_screen_and_treat_treats_more_and_reports_fewer_from_its_year(solver):
    usual, new = run(solver), run(solver, screen_and_treat={"start": START + 2})
    assert np.array_equal(new[:, :2], usual[:, :2])
    # 83.6% can take the drug, and half of them are examined. Confirmation finds 95%.
    before = confirmed(usual)[2].mean()
    treated = (confirmed(new) + unconfirmed(new))[2].mean()
    assert treated / before == pytest.approx(0.836 / 0.95 + 0.164, rel=0.01)
    assert confirmed(new)[2].mean() / before == pytest.approx(0.836 / 2 + 0.164, rel=0.04)
    assert new[rows.DEATHS].sum() < usual[rows.DEATHS].sum()
    assert new[rows.FALSE_POSITIVES].sum() < usual[rows.FALSE_POSITIVES].sum()


def test_cessation_does_not_see_those_who_were_never_confirmed():
    everyone = dict.fromkeys(
        ("under_6_years_share", "under_12_years_share", "under_35_kg_share", "under_40_kg_share"), 0
    )
    parts = {"cessation": True, "passive": {"level": 0}}
    seen, unseen = (
        run("stochastic", everyone, screen_and_treat={"confirmed_share": share}, **parts)
        for share in (1, 0)
    )
    assert unconfirmed(unseen)[:3].all() and not rows.reported_cases(unseen).any()
    assert seen[rows.SCREENED, :6].all()
    assert (unseen[rows.SCREENED, :6, 0] > 0).tolist() == [True, True, True, False, True, False]
    assert unseen[rows.DEATHS].sum() > seen[rows.DEATHS].sum()


def test_a_forecast_of_reports_leaves_out_the_unconfirmed_too():
    def forecast(**parts):
        runs, timeline = (
            run_history(INITIAL, START, RUNS, 1),
            future(INITIAL, planned(**parts), END),
        )
        years = range(START, START + 1)
        active = follow_reports(runs, timeline, SITE.biology, INITIAL.draws, years, 1)[1]["active"]
        return np.array([active.found.mean(), active.mean.mean()])

    ratios = forecast(screen_and_treat=True) / forecast()
    assert ratios == pytest.approx(0.836 / 2 + 0.164, rel=0.04)


@pytest.mark.parametrize(
    ("parts", "of_study", "years"),
    [
        ({}, None, (NEVER, NEVER)),
        ({}, 2029, (2029, NEVER)),
        ({"acoziborole_from": 2031}, 2029, (2031, NEVER)),
        ({"screen_and_treat": True}, None, (2027, 2027)),
        ({"screen_and_treat": True}, 2029, (2029, 2029)),
        ({"screen_and_treat": {"start": 2033}}, 2029, (2029, 2033)),
    ],
)
def test_screen_and_treat_never_comes_before_acoziborole(parts, of_study, years):
    tools = tools_of(Strategy.check(parts), 2027, of_study)
    assert (tools.acoziborole_from, tools.screen_and_treat_from) == years


def test_a_plan_is_refused_rather_than_made_without_its_tools():
    with pytest.raises(InputError, match="chosen test"):
        plan_for(Strategy.check({"test": "bioline"}), SITE, START)


@pytest.mark.parametrize("cessation", [True, False])
def test_reactive_screening_comes_exactly_in_the_years_after_a_reported_case(cessation):
    few = initial_conditions_of(SITE, R0=1.0005, specificity=1.0)
    out = run("stochastic", initial=few, screening={"level": "reactive"}, cessation=cessation)
    after_a_case = rows.reported_cases(out)[:-1] > 0
    assert 0.02 < after_a_case.mean() < 0.98
    assert np.array_equal(out[rows.SCREENED, 1:], after_a_case * np.float32(planned().screened))


def test_deterministic_runs_refuse_reactive_screening():
    with pytest.raises(InputError, match="need stochastic runs"):
        run("deterministic", screening={"level": "reactive"})


@SOLVERS
def test_half_screens_half_the_mean_and_saves_fewer_lives(solver):
    none, half, mean = (run(solver, screening={"level": x}) for x in ("none", "half", "mean"))
    assert np.array_equal(2 * half[rows.SCREENED], mean[rows.SCREENED])
    assert none[rows.DEATHS].sum() > half[rows.DEATHS].sum() > mean[rows.DEATHS].sum()
