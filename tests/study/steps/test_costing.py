import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import ghat_engine as ghat
from ghat_engine.study.tables.catalogue import RECORDS, TABLES

FIGURES = {"clinics": 4, "vc_targeted_km": 0, "vc_full_km": 100}


@pytest.fixture
def both_costed(example):
    ghat.set_planning(example, "Elsewhere", **FIGURES)
    ghat.run(example)
    return example


@pytest.mark.parametrize(
    "table",
    [
        name
        for name in TABLES
        if name not in (*RECORDS, "stretches", "traps", "catches", "response")
    ],
)
def test_every_table_exports_and_says_that_it_is_simulated(table, example, command):
    printed = command("export", table, "--study", example).table
    assert len(printed) > 0
    assert set(printed["source"]) == {"simulated"}


def test_a_place_without_planning_figures_is_costed_on_assumed_ones_and_told_so(example, command):
    finished = command("run", "--study", example)
    assert set(finished.table["place"]) == {"Kikongo", "Elsewhere"}
    assert "Costs in Elsewhere rest on planning figures that were assumed" in finished.err


def test_the_exported_planning_table_can_be_edited_and_imported(example, command, tmp_path):
    table = command("export", "planning", "--study", example).table.set_index("place")
    table.loc["Elsewhere", list(FIGURES)] = list(FIGURES.values())
    table.to_csv(tmp_path / "planning.csv")
    assert command("import", "planning", tmp_path / "planning.csv", "--study", example).code == 0
    edited = ghat.export("planning", example).set_index("place")["edited"]
    assert edited.to_dict() == {"Kikongo": "", "Elsewhere": " ".join(FIGURES), "Sparse": ""}
    costed = ghat.run(example, "Elsewhere")["strategy"]
    assert costed.tolist() == ["mean-as", "int-as", "mean-as+full-vc", "int-as+full-vc"]


def test_a_bad_planning_file_names_every_fault_and_changes_nothing(example, snapshot, tmp_path):
    lines = ["place,clinics,vc_full_km,status_quo", "Kikonga,1,,", "Sparse,,-4,", "Elsewhere,,,x"]
    (tmp_path / "bad.csv").write_text("\n".join([*lines, "Kikongo,9,,"]))
    before = snapshot()
    with pytest.raises(ghat.InputError) as refusal:
        ghat.import_planning(tmp_path / "bad.csv", example)
    first, second, third = str(refusal.value).splitlines()
    assert "row 2" in first and 'Did you mean "Kikongo"' in first
    assert "row 3" in second and '"vc_full_km" is -4' in second
    assert "row 4" in third and "status_quo: Expected mean-as" in third
    assert snapshot() == before


def test_an_edit_outlasts_a_new_import_and_can_be_undone(example, command, case_file):
    place = ("--study", example, "--place", "Kikongo")
    assert command("set", *place, "clinics=7").table["clinics"].item() == 7
    ghat.import_cases(case_file, example, coordination="Bandundu Sud")
    assert ghat.export("planning", example, "Kikongo")["clinics"].item() == 7
    assert command("set", *place, "clinics=").table["clinics"].item() == 3
    assert command("set", *place, "clinic=2").code == 2


def test_new_costs_leave_the_projection_standing_and_change_only_their_own_line(example):
    before = ghat.export("outcomes", example)
    ghat.import_costs({"nect_price": 3600}, example)
    assert "nect_price = 3600" in ghat.costs(example)
    assert len(ghat.export("elimination", example, "Kikongo")) == 6
    with pytest.raises(ghat.InputError, match="not been run with its current"):
        ghat.export("outcomes", example, "Kikongo")
    ghat.run(example)
    after, same = ghat.export("outcomes", example), ["dalys", "cost_active", "cost_passive"]
    assert_frame_equal(after[same], before[same])
    assert (after["cost_treatment"] > 2 * before["cost_treatment"]).all()


def test_an_own_strategy_that_copies_the_status_quo_equals_it_exactly(example):
    ghat.import_strategy({"name": "Same", "screening": {"people": 43_035}}, example)
    rows = ghat.run(example, "Kikongo").set_index("strategy")
    assert rows.loc["Same", ["extra_cost", "dalys_averted"]].tolist() == [0, 0]
    ghat.remove_strategy("Same", example)
    assert len(ghat.export("cost-effectiveness", example, "Kikongo")) == 6


@pytest.mark.parametrize(
    ("strategy", "cause"),
    [({"name": "mean-as"}, "standard strategy"), ({"vector_control": {"f_max": 0.1}}, '"km"')],
)
def test_an_own_strategy_that_cannot_be_compared_is_refused(strategy, cause, example):
    with pytest.raises(ghat.InputError, match=cause):
        ghat.import_strategy(strategy, example)


def test_yearly_resources_add_up_to_the_undiscounted_totals(example):
    yearly = (
        ghat.export("resources", example, "Kikongo").query("year <= 2040").groupby("strategy").sum()
    )
    totals = ghat.export("outcomes", example, "Kikongo", discounted=False).set_index("strategy")
    for name in ("cost", "cost_active", "cost_vector_control", "dalys", "cases", "deaths"):
        assert yearly[name][totals.index].tolist() == pytest.approx(totals[name].tolist(), rel=1e-5)


def test_acceptability_sums_to_one_and_prefers_the_highest_mean_net_benefit(example):
    for wtp, rows in ghat.export("acceptability", example, "Kikongo").groupby("wtp"):
        assert rows["probability"].sum() == pytest.approx(1)
        assert rows.loc[rows["preferred"], "net_benefit"].item() == rows["net_benefit"].max()
        if wtp in (0, 5000):
            decided = ghat.export("decisions", example, "Kikongo", objective=f"wtp-{wtp}")[
                "strategy"
            ].item()
            assert rows.loc[rows["preferred"], "strategy"].item() == decided


def test_totals_are_sums_within_runs_so_their_intervals_are_narrower_than_summed_ones(both_costed):
    zones = ghat.export("outcomes", both_costed).query("status_quo")
    totals = ghat.export("totals", both_costed, objective="status-quo").set_index("area")
    assert list(totals.index) == ["All", "Bandundu Nord", "Bandundu Sud"]
    whole = totals.loc["All"]
    assert (whole["cost"], whole["dalys"]) == pytest.approx(zones[["cost", "dalys"]].sum().tolist())
    widths = zones["cost_q975"] - zones["cost_q025"]
    # Prices are shared between zones, so costs move together, but not entirely.
    assert np.hypot(*widths) < whole["cost_q975"] - whole["cost_q025"] < widths.sum()
    assert totals.loc["Bandundu Nord", "cost_q975"] == pytest.approx(
        zones["cost_q975"].iloc[0], 1e-3
    )
    years = ghat.export("programme", both_costed, objective="status-quo").query("area == 'All'")
    discounted = years["cost"] / 1.03 ** (years["year"] - 2024)
    assert discounted[years["year"] <= 2040].sum() == pytest.approx(whole["cost"], rel=1e-5)


def test_a_copy_has_the_same_results(example):
    ghat.copy(example, "other")
    assert_frame_equal(ghat.export("totals", "other"), ghat.export("totals", example))
    with pytest.raises(ghat.InputError, match="already a study"):
        ghat.copy(example, "other")
