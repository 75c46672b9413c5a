"""More work for a fit: by itself where a choice is unsettled, and on request where it failed."""

import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import ghat_engine as ghat
from app.server.main import create_server
from ghat_engine.economics.monte_carlo import error_tables
from ghat_engine.errors import InputError
from ghat_engine.inference import stochastic_fit
from ghat_engine.planning.initial_conditions import Ancestry
from ghat_engine.study.steps import fitting, pipeline
from ghat_engine.study.steps.refining import is_worth_refining
from ghat_engine.study.store.recipes import is_refined
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import open_study
from tests.app.dashboard.test_pages import draw, text_of
from tests.released.conftest import upgrade as upgrade

PLACE = "Bagata"
MORE = {"name": "More", "screening": {"share_of_population": 0.6}}
ERRORS = ["net_benefit_error", "dalys_error", "p_eot_error"]


def refined(name):
    study = open_study(name)
    return bool(is_refined(study, study.sites[PLACE]))


def decisions(name):
    return ghat.export("decisions", name, PLACE).set_index("objective")


@pytest.fixture
def roomy(stochastic):
    """Fitted with enough draws and runs to be refined, but not yet run."""
    ghat.settings(stochastic, draws=2000, runs=2000)
    ghat.fit(stochastic, PLACE)
    return stochastic


@pytest.fixture
def doubt(monkeypatch):
    """Sets whether the place's first runs call for finer fits."""
    return lambda found: monkeypatch.setattr(pipeline, "is_worth_refining", lambda *_: found)


@pytest.mark.parametrize(
    ("lead", "of_fit", "of_runs", "worth"),
    [(100, 700, 0, True), (100, 0, 5000, False), (400, 700, 0, False), (10, 700, 0, False)],
    ids=["the fit's error", "the runs' error", "a clear lead", "a near tie anyway"],
)
def test_a_place_is_refined_only_where_finer_fits_would_settle_a_choice(
    lead, of_fit, of_runs, worth, stochastic
):
    """With 200 ancestors and 10,000 runs, either error is 50. The choice costs 1,000."""
    rng, study = np.random.default_rng(0), open_study(stochastic)
    ancestry = Ancestry(rng.permutation(np.arange(2000) % 200), np.zeros(200, bool))
    noise = of_fit * rng.standard_normal(200)[np.resize(ancestry.ancestors, 10_000)]
    noise += of_runs * rng.standard_normal(10_000)
    costs = {"a": np.full(10_000, 1000.0), "b": 1000 + lead + noise - noise.mean()}
    appraisals = {
        k: SimpleNamespace(totals={"cost": [x], "dalys": [0 * x]}) for k, x in costs.items()
    }
    ends = dict.fromkeys(costs, np.full(10_000, 2020))
    totals = pd.DataFrame({"strategy": ["a", "b"], "cost": [1000, 1000 + lead], "dalys": 0})
    tables = error_tables(appraisals, ends, study.settings.last_year, ancestry)
    tables["totals"] = totals.assign(horizon=2040, discounted=True)
    costed = Result({"comparator": "a"}, tables)
    assert is_worth_refining(study, costed, appraisals, ends, ancestry) == worth


def test_refining_shrinks_the_error_and_leaves_the_first_fits_on_show(roomy, doubt):
    ghat.settings(roomy, runs=20_000)  # So that the runs' own error does not hide the fit's.
    ghat.copy(roomy, "settled")
    doubt(False)
    ghat.run("settled", PLACE)
    doubt(True)
    ghat.run(roomy, PLACE)
    assert (refined("settled"), refined(roomy)) == (False, True)
    first, finer = (decisions(name).loc["status-quo"] for name in ("settled", roomy))
    assert finer["dalys_error"] < first["dalys_error"]
    assert 0 < abs(finer["dalys"] - first["dalys"]) < 4 * first["dalys_error"]
    assert_frame_equal(*(ghat.export("posterior", name, PLACE) for name in ("settled", roomy)))


@pytest.mark.parametrize(
    "ask",
    [
        lambda name: ghat.what_if(name, MORE, PLACE),
        lambda name: ghat.project(name, PLACE, MORE, deterministic=True),
        lambda name: ghat.stopping(name, PLACE),
        lambda name: ghat.interruptions(name, PLACE),
    ],
    ids=["what-if", "deterministic", "stopping", "interruptions"],
)
def test_an_answer_is_the_same_before_a_run_and_after_it(ask, roomy, doubt, caplog):
    doubt(True)
    ghat.copy(roomy, "run first")
    ghat.run("run first", PLACE)
    assert_frame_equal(ask(roomy), ask("run first"), check_exact=True)
    assert_frame_equal(decisions(roomy), decisions("run first"), check_exact=True)
    assert "differ from the stored ones" not in caplog.text


def test_what_ifs_budgets_and_projections_agree_with_refined_decisions(roomy, doubt):
    doubt(True)
    ghat.run(roomy, PLACE)
    usual, best = decisions(roomy).loc["status-quo"], decisions(roomy).loc["min-cost"]
    assert ghat.what_if(roomy, MORE, PLACE)["dalys"].iloc[0] == pytest.approx(usual["dalys"])
    projected = ghat.project(roomy, PLACE).set_index("strategy")
    assert projected["p_eot_2030"][usual["strategy"]] == usual["p_eot_2030"]
    plan = ghat.budget(roomy, best["cost"] + 1, PLACE, strategies_only=True)
    assert plan["dalys"].iloc[0] == pytest.approx(best["dalys"])


def test_other_costs_decide_afresh_and_nothing_from_the_other_fits_is_served(roomy, doubt, home):
    doubt(True)
    ghat.run(roomy, PLACE)
    before = decisions(roomy)
    doubt(False)
    ghat.settings(roomy, price_level=2)
    with pytest.raises(InputError):
        ghat.export("yearly", roomy, PLACE)
    ghat.run(roomy, PLACE)
    ghat.copy(roomy, "fresh")
    shutil.rmtree(home / "studies" / "fresh" / "results")
    ghat.run("fresh", PLACE)
    assert not refined(roomy)
    assert_frame_equal(decisions(roomy), decisions("fresh"), check_exact=True)
    doubt(True)
    ghat.undo(roomy)
    assert_frame_equal(decisions(roomy), before, check_exact=True)


def test_refined_results_outlast_a_new_goal_and_a_correction_of_costs(roomy, doubt, monkeypatch):
    doubt(True)
    ghat.run(roomy, PLACE)
    before = decisions(roomy).at["status-quo", "dalys"]
    ghat.settings(roomy, goal_year=2035)
    assert decisions(roomy).at["status-quo", "dalys"] == before
    monkeypatch.setattr("ghat_engine.study.store.recipes._published", lambda *_: "corrected")
    ghat.settings(roomy, goal_year=2036)  # So that the study is opened anew.
    assert decisions(roomy).loc["status-quo", ["dalys", "earlier_version"]].tolist() == [
        before,
        True,
    ]


def test_refined_results_outlast_an_upgrade(roomy, doubt, upgrade):
    doubt(True)
    ghat.run(roomy, PLACE)
    before = decisions(roomy)
    upgrade()
    after = decisions(roomy)
    assert after["earlier_version"].all()
    assert_frame_equal(after[before.columns], before, check_exact=True)
    assert ghat.what_if(roomy, MORE, PLACE)["dalys"].iloc[0] == pytest.approx(
        before.loc["status-quo", "dalys"]
    )
    doubt(False)
    ghat.run(roomy, PLACE)
    assert "earlier_version" not in decisions(roomy)
    doubt(True)
    then = ghat.export("decisions", roomy, PLACE, earlier=True).set_index("objective")
    assert_frame_equal(then, after, check_exact=True)


def test_the_stochastic_method_has_errors_and_the_published_one_has_none(stochastic, example):
    own, published = (
        ghat.export("decisions", x, "Kikongo", objective="wtp-500") for x in (stochastic, example)
    )
    assert list(own)[-3:] == ERRORS
    assert (own[ERRORS] > 0).all(axis=None)
    assert published[ERRORS].isna().all(axis=None)
    for language, said in (("en", "Monte Carlo error of $"), ("fr", "erreur de Monte-Carlo de")):
        page = draw(create_server(), "/zone", study=stochastic, place="Kikongo", lang=language)
        assert said in text_of(page[1])


@pytest.fixture
def flagged(stochastic, monkeypatch):
    """The place is allowed one batch for each unit of effort, and needs two or more."""

    def starved(site, *given, effort, **more):
        most = effort if site.place.name == PLACE else None
        return stochastic_fit.fit_stochastic(site, *given, most_batches=most, **more)

    monkeypatch.setattr(fitting, "fit_stochastic", starved)
    ghat.settings(stochastic, seed=1)
    ghat.fit(stochastic, PLACE)
    return stochastic


def efforts(name):
    return {x.name: x.effort for x in open_study(name).contents.places if x.effort > 1}


def test_a_flagged_fit_names_the_flag_that_makes_it_converge(flagged, command):
    for asked in ("fit", "run", "project"):
        assert (
            '--try-harder --place "Bagata"'
            in command(asked, "--study", flagged, "--place", PLACE).err
        )
    done = command("run", "--study", flagged, "--try-harder")
    assert done.table["converged"].all()
    assert "--try-harder" not in done.err
    assert "earlier_version" not in ghat.export("decisions", flagged)
    assert "No fit is flagged" in command("fit", "--study", flagged, "--try-harder").err
    assert efforts(flagged) == {PLACE: 4}
    ghat.undo(flagged)
    assert not decisions(flagged)["converged"].any()


def test_effort_multiplies_the_limit_on_a_fits_work(stochastic, monkeypatch):
    monkeypatch.setattr(stochastic_fit, "LEAST_BATCHES", 1)
    monkeypatch.setattr(stochastic_fit, "MOST_YEARS", 100_000)
    site = open_study(stochastic).sites[PLACE]
    usual, harder = (
        stochastic_fit.fit_stochastic(site, "humans", least_draws=10**9, effort=x) for x in (1, 4)
    )
    assert harder.evaluations >= 4 * usual.evaluations


def test_effort_is_bounded_and_then_another_remedy_is_named(stochastic):
    for _ in range(2):
        ghat.fit(stochastic, PLACE, try_harder=True)
    with pytest.raises(InputError, match=r"most work that is allowed\. Check their counts"):
        ghat.fit(stochastic, PLACE, try_harder=True)
    assert efforts(stochastic) == {PLACE: 16}
