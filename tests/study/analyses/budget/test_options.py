import numpy as np
import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.economics.pairing import clearly_dominated, steadied
from ghat_engine.study.analyses.budget.options import plans_on_offer
from ghat_engine.study.steps import pipeline
from ghat_engine.study.steps.costing import Ledger
from ghat_engine.study.steps.fitting import initial_conditions_of
from ghat_engine.study.store.studies import open_study

pytestmark = pytest.mark.reads_demo


def in_full(study, place, names):
    """These options' ledger, from all of the study's runs, each at its own prices."""
    study = open_study(study)
    site = study.sites[place]
    strategies = {x.strategy.name: x.strategy for each in plans_on_offer(study, site) for x in each}
    initial, ledger = initial_conditions_of(study, site)[0], Ledger(study, site)
    wanted = [strategies[name] for name in names]
    for outcome in pipeline.outcomes(study, initial, wanted, False, study.settings.last_year):
        ledger.add(outcome)
    return ledger


def test_a_zone_has_every_mix_of_screening_clinics_and_control_and_nothing_at_all():
    rows = ghat.options("demo", "Kikongo").set_index("strategy")
    assert len(rows) == 5 * 3 * 5 + 1
    today = rows[rows["status_quo"]].iloc[0]
    assert set(rows["screening"]) == {"none", "reactive", "half", "mean", "intensified"}
    assert rows["screened"]["half-as"] == rows["screened"]["mean-as"] / 2
    assert rows["clinics"]["no-as+fewer-ps"] < today["clinics"] < rows["clinics"]["no-as+more-ps"]
    assert rows["vc_start"]["mean-as+later-full-vc"] == rows["vc_start"]["mean-as+full-vc"] + 3
    assert (rows["cost"]["no-activity"], rows["dearest_year_cost"]["no-activity"]) == (0, 0)
    assert rows["dalys"].idxmax() == "no-activity"


def test_each_part_of_an_option_moves_health_the_right_way():
    dalys = ghat.options("demo", "Kwamouth").set_index("strategy")["fresh_dalys"]
    for better_and_better in (
        ["no-as", "half-as", "mean-as", "int-as"],
        ["no-as", "reactive-as"],
        ["no-activity", "no-as+fewer-ps", "no-as", "no-as+more-ps"],
        ["no-as", "no-as+later-full-vc", "no-as+full-vc"],
    ):
        assert (np.diff(dalys[better_and_better]) < 0).all()


def test_the_strategies_have_exactly_the_figures_of_the_other_tables_which_keep_to_them():
    usual = ghat.export("cost-effectiveness", "demo", "Kikongo")
    assert len(usual) == 6
    columns = ["strategy", "cost", "dalys"]
    pd.testing.assert_frame_equal(ghat.options("demo", "Kikongo")[columns].head(6), usual[columns])


def test_a_zone_whose_clinics_have_closed_may_reopen_more_and_no_two_options_do_the_same():
    rows = ghat.options("demo", "Ango")
    assert "restart-ps+no-as+more-ps" in set(rows["strategy"])
    does = ["screening", "clinics", "vector_control", "vc_start"]
    assert not rows.duplicated(does).any()


def test_options_that_are_clearly_dominated_stop_early_and_all_agree_with_the_full_runs():
    rows = ghat.options("demo", "Kikongo").set_index("strategy")
    early, late = (rows.index[rows["runs"] == x] for x in sorted(set(rows["runs"]))[:2])
    assert len(early) > 20
    for name in early:
        others = rows.drop(name)
        assert (
            (others["cost"] < 1.03 * rows["cost"][name]) & (others["dalys"] < rows["dalys"][name])
        ).any()
    names = [early[0], late[-1], "no-as"]
    ledger = in_full("demo", "Kikongo", names)
    basis = ledger.bases.index((2040, True))
    for name in names:
        for quantity in ("cost", "dalys"):
            runs = ledger.appraisals[name].totals[quantity][basis]
            for column, count in ((quantity, rows["runs"][name]), (f"fresh_{quantity}", 1000)):
                assert abs(rows[column][name] - runs.mean()) < 4 * runs.std() / count**0.5


@pytest.mark.parametrize(
    ("pins", "within"),
    [
        ({"Kikongo": "half-as+targeted-vc"}, 0.15),
        (dict.fromkeys(["Bagata", "Boto", "Oshwe", "Mosango"], "reactive-as"), 0.1),
    ],
)
def test_the_interval_of_spending_is_that_of_sums_within_runs(pins, within):
    ledgers = [in_full("demo", place, [name]) for place, name in pins.items()]
    basis = ledgers[0].bases.index((2040, True))
    sums = sum(x.totals["cost"][basis] for each in ledgers for x in each.appraisals.values())
    plan = ghat.budget("demo", 1e9, list(pins), pins=pins, table="summary").iloc[1]
    ends = np.quantile(sums, [0.025, 0.975])
    assert [plan["cost_q025"], plan["cost_q975"]] == pytest.approx(ends, abs=within * np.ptp(ends))


def test_options_are_run_once_when_a_budget_needs_them_and_again_when_costs_change(
    example, command, snapshot
):
    asked = ("budget", "--study", example, "--place", "Kikongo", "--total", 0)
    assert "The least that would do" in command(*asked, "--strategies-only").err
    first = command(*asked)
    assert first.table["strategy"].tolist() == ["no-activity"]
    assert "This is done once" in first.err
    assert "closes every clinic in 1 zone: Kikongo" in first.err
    before = snapshot()
    assert command(*asked).out == first.out
    assert snapshot() == before
    usual = ghat.options(example, "Kikongo")["cost"]
    ghat.settings(example, price_level=2)
    ghat.run(example, "Kikongo")
    assert ghat.options(example, "Kikongo")["cost"].tolist() == pytest.approx(
        list(2 * usual), rel=1e-3
    )


def test_a_control_variate_removes_shared_luck_and_keeps_a_zero():
    rng = np.random.default_rng(1)
    control = rng.gamma(2, 5, (300, 100))
    runs = 3 + 0.8 * control + rng.normal(0, 0.5, control.shape)
    found = steadied(runs, control, np.full(300, 10.0))
    assert found.mean() == pytest.approx(11, abs=0.02)
    assert found.std() < runs.mean(axis=1).std() / 5
    assert not steadied(0 * runs, control, np.full(300, 10.0)).any()


def test_an_option_is_not_dominated_by_one_that_is_dearer_or_better_only_by_chance():
    rng = np.random.default_rng(0)
    shared, noise = rng.gamma(2, 50, 400), rng.normal(0, 20, 400)
    dalys = np.array([shared, shared + 5, shared + noise - noise.mean() + 0.5, shared + 5])
    cost = np.array([[10, 10, 10, 9.0]])
    assert clearly_dominated(dalys, cost).tolist() == [False, True, False, False]
