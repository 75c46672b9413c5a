"""The tools since the papers in a study: their costs, supplies, keys and labels."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import ghat_engine as ghat
from ghat_engine.economics.parameters import costs_with
from ghat_engine.economics.treatment import acoziborole_patient
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.importing.assumptions import change_assumptions
from ghat_engine.study.importing.own_strategies import add_strategy
from ghat_engine.study.store.recipes import outcome_recipes
from ghat_engine.study.store.studies import open_study

PLACE = "Kwamouth"
OLD_DRUGS = ["pentamidine_courses", "nect_courses", "fexinidazole_courses"]


@pytest.fixture
def mine(demo_copy):
    ghat.settings(demo_copy, runs=200)
    return demo_copy


def beside(study, **parts):
    """The yearly resources of the status quo, and of the same with these parts."""
    add_strategy(study, Strategy.check({"name": "new", "from_status_quo": True} | parts))
    ghat.project(study, PLACE)
    totals, rows = (ghat.export(table, study, PLACE) for table in ("outcomes", "resources"))
    usual = totals["strategy"][totals["status_quo"]].item()
    rows = rows.set_index(["strategy", "year"]).select_dtypes("number")
    return rows.loc[usual], rows.loc["new"]


def keys(study):
    opened = open_study(study)
    recipes = outcome_recipes(opened, opened.sites[PLACE])
    return [(each.key, each.user_key, each.format_1_key) for each in recipes]


@pytest.mark.parametrize(
    ("figures", "parts"),
    [
        ({"under_12_years_share": 1}, {"acoziborole_from": 2026}),
        ({}, {"acoziborole_from": 2100}),
        ({"under_40_kg_share": 1}, {"screen_and_treat": True}),
        ({}, {"test": "catt"}),
        ({"catt_specificity": 0.99, "catt_price": 2}, {"test": {"specificity": 0.99, "price": 2}}),
    ],
)
def test_a_tool_with_todays_figures_gives_todays_result_exactly(figures, parts, mine):
    change_assumptions(mine, figures)
    totals = ghat.what_if(mine, {"from_status_quo": True} | parts, PLACE)
    assert totals["uncertain_tools"].astype(bool).tolist() == [False, True]
    usual, same = totals.drop(columns=["strategy", "uncertain_tools"]).to_dict("records")
    assert usual == same


def test_a_course_of_acoziborole_is_one_visit_and_a_rescue_for_those_it_fails():
    certain = {"consultation_price": 2, "hospital_day_price": 3, "lumbar_puncture_price": 11}
    certain |= {"delivery_markup": 0.5, "acoziborole_price": 10, "nect_adverse_chance": 0}
    certain |= {"acoziborole_adverse_chance": 0, "acoziborole_stage_2_failure_chance": 0.05}
    patient = acoziborole_patient(costs_with(certain).draw(1, 0), 2)
    assert patient.cost == pytest.approx(2 + 15 + 0.05 * (11 + 2 + 30 + 540))
    assert (patient.courses["acoziborole"], patient.courses["nect"]) == (1, 0.05)


def test_acoziborole_replaces_other_drugs_from_its_year_and_changes_no_case(mine):
    usual, new = beside(mine, acoziborole_from=2028)
    assert_frame_equal(usual.loc[:2027], new.loc[:2027], check_exact=True)
    assert_frame_equal(usual[["cases", "deaths"]], new[["cases", "deaths"]], check_exact=True)
    usual, new = usual.loc[2028:].sum(), new.loc[2028:].sum()
    assert new["acoziborole_courses"] == pytest.approx(0.88 * 0.95 * new["cases"])
    assert new["pentamidine_courses"] == usual["pentamidine_courses"]  # It is for small children.
    for name in ("nect_courses", "fexinidazole_courses", "cost_treatment", "dalys"):
        assert 0 < new[name] < usual[name], name


def test_screen_and_treat_gives_the_drug_to_false_positives_and_confirms_fewer(mine):
    change_assumptions(mine, {"catt_specificity": 0.99, "acoziborole_price": 20})
    usual, new = (each.iloc[0] for each in beside(mine, screen_and_treat=True))
    assert new["treated_uninfected"] == pytest.approx(0.01 * 0.836 * new["screened"], rel=1e-4)
    assert new["cost_treatment"] > 20 * new["treated_uninfected"] > usual["cost_treatment"]
    assert new["treated_unconfirmed"] > 0 and new["cases"] < usual["cases"]
    saved = usual["confirmations"] - new["confirmations"]
    assert saved == pytest.approx(new["treated_uninfected"] / 2, rel=0.05)
    # Everyone has one course, and a few are rescued.
    rescues = new[[*OLD_DRUGS, "acoziborole_courses"]].sum() - new["treated_uninfected"]
    assert 1 < rescues / (new["cases"] + new["treated_unconfirmed"]) < 1.06


def test_a_rapid_test_replaces_catt_and_its_false_alarms_must_be_confirmed(mine):
    usual, new = (each.iloc[0] for each in beside(mine, test="sero-k-set"))
    extra = (new - usual) / new["screened"]
    assert new["catt_tests"] == 0
    assert extra["rapid_tests"] == pytest.approx(1.01, abs=0.005)
    assert extra["confirmations"] == pytest.approx(0.133 - 22 / 4545, abs=0.001)
    assert extra["cost_active"] > 1 and extra["cases"] == 0


def test_a_studys_acoziborole_reaches_its_programme_and_is_labelled(mine, command):
    assert (
        "acoziborole_from,2029"
        in command("settings", "--study", mine, "--acoziborole-from", 2029).out
    )
    ghat.project(mine, PLACE)
    finished = command("export", "programme", "--study", mine, "--place", PLACE)
    rows = finished.table
    assert "scenario on uncertain figures, with acoziborole from 2029" in finished.err
    assert set(rows["uncertain_tools"]) == {"acoziborole"}
    assert rows["year"][rows["acoziborole_courses"] > 0].min() == 2029


def test_keys_change_only_where_a_tool_is_used(mine):
    projection, costing = before = keys(mine)
    change_assumptions(mine, {"acoziborole_price": 9, "confirmation_sensitivity": 0.93})
    assert keys(mine) == before
    ghat.settings(mine, acoziborole_from=2029)
    assert keys(mine)[0] == projection and not set(keys(mine)[1]) & set(costing)
    ghat.settings(mine, acoziborole_from="never")
    assert keys(mine) == before

    add_strategy(mine, Strategy.check({"screen_and_treat": True}))
    found = [keys(mine)[0][:2]]
    change_assumptions(mine, {"under_12_years_share": 0.3})
    found.append(keys(mine)[0][:2])
    ghat.settings(mine, acoziborole_from=2035)
    assert len(set(np.ravel([*found, keys(mine)[0][:2]]))) == 6


def test_results_without_the_tools_have_none_of_their_columns():
    rows = ghat.export("resources", "demo", PLACE)
    assert len(rows) and not {"acoziborole_courses", "uncertain_tools"} & set(rows)


def test_a_strategy_file_is_projected_labelled_and_checked(mine, command, tmp_path):
    file, where = tmp_path / "new.toml", ("--study", mine, "--place", PLACE)
    file.write_text('from_status_quo = true\ntest = "bioline"\nscreen_and_treat = true')
    finished = command("project", "--strategy", file, "--deterministic", *where)
    assert set(finished.table["uncertain_tools"]) == {"acoziborole screen-and-treat test"}
    assert "is on trial" in finished.err and "is on trial" in command("what-if", file, *where).err
    file.write_text("[test]\nspecificity = 97")
    refused = command("what-if", file, *where)
    assert refused.code == 2 and '"test.specificity" is 97' in refused.err
