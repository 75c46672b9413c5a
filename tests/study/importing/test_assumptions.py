import numpy as np
import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.study.store.studies import open_study


def costs(study, place="Kikongo"):
    ghat.project(study, place)
    return ghat.export("outcomes", study, place, discounted=False).set_index("strategy")


def test_a_place_without_planning_figures_is_advised_and_told_what_was_assumed(example, command):
    finished = command("export", "decisions", "--study", example, "--place", "Elsewhere")
    assert len(finished.table)
    assert "Costs in Elsewhere rest on planning figures that were assumed" in finished.err
    rows = ghat.export("planning", example).set_index("place")
    assert {"clinics", "vc_targeted_km", "vc_full_km"} <= set(rows["assumed"]["Elsewhere"].split())
    assert "clinics" not in rows["assumed"]["Kikongo"]
    assert 0 < rows["vc_targeted_km"]["Elsewhere"] < rows["vc_full_km"]["Elsewhere"]


@pytest.mark.parametrize(
    "figures",
    [
        {"vc_targeted_km": 900, "vc_full_km": 0},
        {"vc_targeted_km": 90_000},
        {"vc_full_km": 1},
        {"vc_targeted_km2": 500},
        {"vc_targeted_km2": 500, "vc_full_km2": 100},
        {"vc_targeted_coverage": 0.9, "vc_full_coverage": 0.2},
    ],
)
def test_full_control_is_never_less_than_targeted_control(figures, example):
    row = ghat.set_planning(example, "Elsewhere", **figures).iloc[0].fillna(0)
    for measure in ("km", "km2", "coverage"):
        assert row[f"vc_full_{measure}"] >= row[f"vc_targeted_{measure}"]
    assert "vc_full" in row["assumed"] or "vc_full_km" in figures


def test_control_by_area_costs_its_price_for_each_year_that_it_lasts(example):
    by_river = ghat.export("resources", example, "Kikongo").set_index("strategy")
    years = by_river.loc["mean-as+full-vc"].query("year <= 2040")["bank_km"].sum() / 600.6
    ghat.set_planning(example, "Kikongo", vc_full_km2=1000)
    ghat.assume(example, area_price=100)
    found = costs(example).loc["mean-as+full-vc", "cost_vector_control"]
    assert found == pytest.approx(1000 * 100 * years, rel=1e-4)


def test_the_price_level_multiplies_every_cost_and_no_health_effect(example):
    before = costs(example)
    ghat.assume(example, price_level="1,5", price_year=2026)
    after = costs(example)
    assert np.allclose(after["cost"], 1.5 * before["cost"], rtol=1e-5)
    pd.testing.assert_series_equal(after["dalys"], before["dalys"])


def test_a_changed_assumption_reaches_every_place_and_can_be_brought_back(example, command):
    before = ghat.assumptions(example)
    assert not before["changed"].any()
    changes = [
        "eta_post=gamma shape=2 scale=1e-4",
        "u=0.3",
        "growth=0.02",
        "life_table=20:40 50:20",
    ]
    assert command("assume", *changes, "--study", example).table["changed"].all()
    for site in open_study(example).select():
        rules = site.rules
        assert (rules.priors["eta_post"].shape, rules.fixed["u"], rules.growth) == (2, 0.3, 0.02)
    assert "not been fitted" in command("export", "posterior", "--study", example).err
    ghat.assume(example, **dict.fromkeys(each.partition("=")[0] for each in changes))
    pd.testing.assert_frame_equal(ghat.assumptions(example), before)
    assert "earlier_version" not in ghat.export("decisions", example)


def test_every_listed_value_reads_back_as_itself(example):
    rows = ghat.assumptions(example).set_index("name")["value"]
    ghat.assume(example, **rows)
    pd.testing.assert_series_equal(ghat.assumptions(example).set_index("name")["value"], rows)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("grwoth=0.02", 'Did you mean "growth"'),
        ("growth=3", "Expected at most 0.1"),
        ("R0=gamma shape=2", "takes scale, shape"),
        ("nect_price=cheap", "nect_price"),
        ("life_table=50:20 20:40", "ages must rise"),
        ("currency=XAF", "exchange rate together"),
    ],
)
def test_a_bad_assumption_is_named_and_changes_nothing(change, cause, example, command, snapshot):
    before, finished = snapshot(), command("assume", "u=0.3", change, "--study", example)
    assert (finished.code, cause in finished.err) == (2, True)
    assert snapshot() == before
