"""Totals over zones that share part of their uncertainty, beside the same zones without that."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import ghat_engine as ghat
from app.server.main import create_server
from ghat_engine.economics import shared_uncertainty
from ghat_engine.files import DATA
from ghat_engine.study.analyses.adopted_plans import adopted_plan
from ghat_engine.study.store.recipes import usual_costing
from ghat_engine.study.store.studies import open_study
from tests.app.dashboard.test_pages import draw, text_of

ZONES = ["Kikongo", "Bagata", "Mosango", "Masi Manimba"]
TODAY = {"objective": "status-quo"}


@pytest.fixture(autouse=True)
def studies(home, built_once):
    """Two studies of the same fits. "apart" was run and adopted with no sharing, as formerly."""

    def build(folder):
        rows = pd.read_csv(DATA / "examples" / "cases-template.csv").tail(7)
        pd.concat(rows.assign(place=name) for name in ZONES).to_csv(folder / "c.csv", index=False)
        ghat.import_cases(folder / "c.csv", "shared")
        ghat.settings("shared", runs=2000, kept_runs=2000, draws=200)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("ghat_engine.inference.stochastic_fit.MOST_YEARS", 0)
            ghat.fit("shared", None, "humans")
            ghat.copy("shared", "apart")
            ghat.project("shared")
            patch.setattr(shared_uncertainty, "ZONE_CORRELATION", 0)
            ghat.project("apart")
        for name in ("shared", "apart"):
            ghat.adopt("First", name, **TODAY)

    shutil.copytree(built_once("sharing", build) / "home", home, dirs_exist_ok=True)


def both(ask):
    return ask("shared"), ask("apart")


def kept(name, quantity, basis=0):
    """As [zone, strategy, run], by default to the first horizon."""
    study = open_study(name)
    tables = [study.load(usual_costing(study, site)).tables for site in study.select()]
    strategies = tables[0]["totals"]["strategy"].nunique()
    return np.array(
        [x["runs"][quantity].to_numpy().reshape(strategies, -1, 2000)[:, basis] for x in tables]
    )


def between_zones(runs):
    return stats.spearmanr(runs, axis=1).statistic[np.triu_indices(len(runs), 1)].mean()


def width(row, name):
    return row[f"{name}_q975"] - row[f"{name}_q025"]


def test_sharing_widens_totals_and_changes_no_mean_and_no_zone():
    for table in ("outcomes", "decisions", "acceptability"):
        assert_frame_equal(*both(lambda x, table=table: ghat.export(table, x)))
    shared, apart = both(lambda x: ghat.export("totals", x, **TODAY).iloc[0])
    means = ["cost", "dalys", "cases", "deaths", "zones_eot_goal"]
    assert shared[means].equals(apart[means])
    assert width(shared, "cost") > width(apart, "cost")
    assert shared["p_all_eot_goal"] > apart["p_all_eot_goal"]
    joint = both(lambda x: ghat.foci(x, table="elimination").query("level == 'all'"))
    for rows, totals in zip(joint, (shared, apart), strict=True):
        found = rows.set_index("year")["p_eot"][totals["goal_year"]]
        assert found == pytest.approx(totals["p_all_eot_goal"], rel=1e-4)


def test_heavy_runs_meet_while_strategies_stay_paired_and_prices_shared():
    shared, apart = both(lambda x: kept(x, "deaths", -1) + kept(x, "cases", -1))
    assert between_zones(apart[:, 0]) == pytest.approx(0, abs=0.04)
    assert between_zones(shared[:, 0]) == pytest.approx(0.24, abs=0.06)
    for one, other in zip(*both(lambda x: kept(x, "deaths")), strict=True):
        assert sorted(map(tuple, one.T)) == sorted(map(tuple, other.T))
    shared, apart = both(lambda x: between_zones(kept(x, "cost")[:, 0]))
    assert shared > apart > 0.1


def test_a_what_if_adds_up_the_status_quo_as_the_totals_do():
    found = ghat.what_if("shared", {"screening": {"people": 500}}).iloc[0]
    totals = ghat.export("totals", "shared", **TODAY).iloc[0]
    assert found["p_eot_goal"] == pytest.approx(totals["p_all_eot_goal"], rel=1e-4)
    assert width(found, "dalys") == pytest.approx(width(totals, "dalys"), rel=1e-3)


def test_a_budget_has_the_interval_of_the_sums_within_runs():
    shared, apart = both(lambda x: ghat.budget(x, 1e9, table="summary").iloc[0])
    assert width(shared, "cost") > width(apart, "cost")
    totals = ghat.export("totals", "shared", **TODAY).iloc[0]
    assert width(shared, "cost") == pytest.approx(width(totals, "cost"), rel=0.15)


def test_a_plan_is_reviewed_with_the_correlation_that_it_was_adopted_with(tmp_path):
    year = pd.DataFrame({"place": ZONES, "year": 2021, "screened": 30_000, "active": 6})
    year.assign(passive=12).to_csv(tmp_path / "year.csv", index=False)
    for name, correlation in (("shared", 0.25), ("apart", 0)):
        ghat.import_cases(tmp_path / "year.csv", name)
        assert set(adopted_plan(open_study(name)).correlations.values()) == {correlation}
    shared, apart = both(lambda x: ghat.review(x, table="areas").iloc[0])
    assert shared["expected"] == apart["expected"]
    assert shared["q975"] - shared["q025"] > apart["q975"] - apart["q025"]


def test_the_programme_page_says_how_zones_were_added_up():
    shared, apart = both(lambda x: text_of(draw(create_server(), "/programme", study=x)[1]))
    assert "correlation of 0.25" in shared
    assert "independent of the others" in apart


@pytest.mark.usefixtures("brief_fits")
def test_a_hindcast_scores_the_total_both_ways(command):
    asked = ("hindcast", "--study", "shared", "--until", 2018, "--variant", "humans", "--table")
    forecasts = command(*asked, "forecasts").table.query("forecast")
    assert list(forecasts)[-2:] == ["thin", "mean"]
    zones, totals = forecasts.groupby("year"), command(*asked, "totals").table.set_index("year")
    shared, apart = (totals[totals["correlation"] == each] for each in (0.25, 0))
    assert shared["observed"].equals(zones["observed"].sum())
    assert shared["mean"].tolist() == pytest.approx(zones["mean"].sum().tolist(), rel=0.05)
    assert shared["mean"].equals(apart["mean"])
    assert (shared["q975"] - shared["q025"]).sum() > (apart["q975"] - apart["q025"]).sum()
    scores = command(*asked, "total-scores").table
    assert scores["crps"].tolist() == pytest.approx([x["crps"].mean() for x in (shared, apart)])
