"""Stopping, hindcasts and unknowns, as a user of a study meets them."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import ghat_engine as ghat


def test_conditioning_is_an_option_that_leaves_the_usual_results_alone(example, command):
    asked = ("project", "--study", example, "--place", "Kikongo")
    fitted = ghat.export("posterior", example)
    usual, once = command(*asked).table, command(*asked, "--conditioned").table
    assert not usual.equals(once[list(usual)])
    assert_frame_equal(command(*asked).table, usual)
    assert_frame_equal(ghat.export("posterior", example), fitted)
    command("settings", "--study", example, "--conditioned")
    assert_frame_equal(command(*asked).table, once)
    # Its runs, and the answers about stopping, are the stochastic method's under the paper's rules.
    ended = ghat.stopping(example, "Kikongo")
    ghat.settings(example, method="stochastic", conditioned=False)
    ghat.assume(example, response="off")
    ghat.set_planning(example, "Kikongo", status_quo="mean-as")
    assert_frame_equal(command(*asked).table.head(len(once)), once)
    assert_frame_equal(ghat.stopping(example, "Kikongo"), ended)


def test_a_conditioned_plan_is_marked_when_only_the_stochastic_fit_changes(example, monkeypatch):
    ghat.settings(example, conditioned=True)
    ghat.project(example, "Kikongo")
    ghat.adopt("Plan", example, places="Kikongo")
    assert "earlier_version" not in ghat.plans(example, "Plan")
    monkeypatch.setattr("ghat_engine.inference.site.STOCHASTIC_VERSION", 99)
    ghat.settings(example, goal_year=2035)  # So that the study is opened anew.
    assert ghat.plans(example, "Plan")["earlier_version"].all()


def test_stopping_names_the_places_that_it_leaves_out_and_refuses_too_much_effort(example, command):
    ghat.settings(example, draws=100)
    ghat.fit(example, "Kikongo", "humans")  # One stochastic fit is then made, and not two.
    places = ("--place", "Kikongo", "--place", "Sparse")
    finished = command("stopping", "--study", example, *places, "--table", "resurgence")
    assert set(finished.table["place"]) == {"Kikongo"}
    assert "Sparse: Too few data points" in finished.err
    assert command("stopping", "--study", example, "--screened", 1e8).code == 2


@pytest.mark.parametrize("method", ["published", "stochastic"])
def test_a_hindcast_does_not_see_the_years_that_it_predicts(method, case_file, tmp_path, command):
    rows = pd.read_csv(case_file).query("place == 'Kikongo'")
    until = rows["year"].max() - 3
    changed = rows.assign(passive=rows["passive"] + 200 * (rows["year"] > until))
    found = {}
    for name, each in (("same", rows), ("changed", changed)):
        each.to_csv(tmp_path / "c.csv", index=False)
        ghat.import_cases(tmp_path / "c.csv", name)
        ghat.settings(name, method=method)
        found[name] = ghat.hindcast(name, until, variant="humans", table="forecasts")
    assert_frame_equal(*(each.filter(regex="^q|median") for each in found.values()))
    later = found["changed"].query("forecast and quantity == 'passive'")
    counts = changed["passive"].tail(4)
    assert later["crps_last_fitted"].tolist() == (counts - counts.iloc[0]).abs().tolist()[1:]
    assert later["crps_previous_year"].tolist() == counts.diff().abs().tolist()[1:]
    scores = {name: ghat.hindcast(name, until, variant="humans").iloc[0] for name in found}
    assert scores["same"]["inside_95"] > 0.8 > scores["changed"]["inside_95"]
    assert "no data after" in command("hindcast", "--study", "same", "--until", until + 3).err
    assert "no cases up to" in command("hindcast", "--study", "same", "--until", 1990).err


def test_data_that_the_model_cannot_follow_are_flagged(case_file, tmp_path, command, example):
    assert not ghat.export("fit-checks", example)["poor_fit"].any()
    rows = pd.read_csv(case_file).query("place == 'Kikongo'").filter(regex="^(?!passive_)")
    rows.assign(passive=150 * (rows["year"] % 2) + 1).to_csv(tmp_path / "c.csv", index=False)
    ghat.import_cases(tmp_path / "c.csv", "odd")
    ghat.settings("odd", runs=50, method="published")
    assert "does not fit the data of Kikongo" in command("run", "--study", "odd").err


def test_information_is_worth_something_only_where_the_choice_is_close(example):
    rows = ghat.export("cost-effectiveness", example, "Kikongo").dropna(subset="icer")
    close = ghat.unknowns(example, "Kikongo", wtp=rows["icer"].min()).iloc[0]
    parts = close.filter(like="evppi")
    assert close["advantage"] == pytest.approx(0, abs=1)
    assert 0 < parts.max() <= close["evpi"] < close["with_luck"]
    assert ghat.unknowns(example, "Kikongo", wtp=0)["evpi"][0] < close["evpi"]


def test_national_values_and_tornadoes_are_the_sums_of_the_zones():
    ghat.copy("demo", "few")
    ghat.settings("few", runs=1000)
    places = ["Kikongo", "Mokala"]
    zones, totals = (ghat.unknowns("few", places, table=name) for name in ("zones", "totals"))
    assert totals["evpi"][0] == pytest.approx(zones["evpi"].sum())
    bars = [
        ghat.unknowns("few", each, table="tornado").set_index("parameter")["when_high"]["R0"]
        for each in (places, *places)
    ]
    assert bars[0] == pytest.approx(bars[1] + bars[2])
