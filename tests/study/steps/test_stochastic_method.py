"""The default method, as the user of a study meets it."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import ghat_engine as ghat
from app.server.main import create_server
from ghat_engine.inference import stochastic_fit
from ghat_engine.inference.stochastic_fit import fit_stochastic
from ghat_engine.study.tables.catalogue import RECORDS, TABLES
from tests.app.dashboard.test_pages import draw, text_of

CASES = Path(__file__).parents[2] / "cases"
FIGURES = {"clinics": 3, "vc_targeted_km": 40, "vc_full_km": 300}
FIGURES |= {"passive_tests_mean": 36, "passive_tests_shape": 1}


@pytest.mark.parametrize("known_to_be_local", ["by its file", "with no importation"])
def test_no_run_is_free_of_infection_before_the_latest_local_case(
    known_to_be_local, clock, tmp_path
):
    clock(2025)  # So that strategies start after the data, and replace none of them.
    rows, in_file = pd.read_csv(CASES / "recent-case" / "cases.csv"), "file" in known_to_be_local
    rows.assign(imported=0 if in_file else None).to_csv(tmp_path / "cases.csv", index=False)
    ghat.import_cases(tmp_path / "cases.csv", "s")
    ghat.assume("s", importation=None if in_file else 0)
    ghat.settings("s", runs=500)
    ghat.run("s")
    curves = ghat.export("eot-curves", "s")
    until_then = curves.query("year <= 2025")
    assert until_then["year"].max() == 2025
    assert (until_then["p_eoi"] == 0).all()
    assert curves["p_eoi"].max() > 0.5
    assert curves["thin"].all()


@pytest.mark.parametrize("method", ["published", "stochastic"])
def test_one_case_fewer_gives_a_burden_of_the_same_order(method):
    ghat.import_cases(CASES / "fewer-cases" / "cases.csv", "s")
    ghat.settings("s", runs=2000, method=method)
    for place in ("One", "Two"):
        ghat.set_planning("s", place, **FIGURES)
    dalys = ghat.run("s").query("status_quo").set_index("place")["dalys"]
    assert 1 / 3 < dalys["One"] / dalys["Two"] < 3


@pytest.mark.parametrize("country", ["chad", "guinea"])
def test_four_surveys_are_enough_for_a_fit_that_is_marked_thin(country, external, command):
    assert command("import", "cases", external / f"{country}_surveys.csv", "--study", "s").code == 0
    done = command("fit", "--study", "s")
    fit = done.table.set_index("variant").loc["humans"]
    assert (fit["status"], fit["thin"]) == ("converged", True)
    assert "The data are thin" in done.err


@pytest.mark.parametrize("table", sorted({*TABLES} - {*RECORDS, "traps", "catches", "stretches"}))
def test_every_table_is_exported_and_marks_the_thin_place(table, stochastic, command):
    rows = command("export", table, "--study", stochastic).table
    assert set(rows["source"]) == {"simulated"}
    if "place" in rows and table not in ("cases", "planning"):
        assert rows["thin"].equals(rows["place"] != "Kikongo")


def test_a_place_that_never_had_a_case_is_planned_and_costed(stochastic):
    chosen = ghat.export("decisions", stochastic, "Boto").query("objective == 'status-quo'").iloc[0]
    assert chosen["cost"] > 0
    assert chosen["p_eot"] > 0.5


def test_the_model_is_set_beside_local_cases_with_the_imported_ones_apart(stochastic):
    rows = ghat.export("predicted", stochastic, "Kikongo").query("variant == 'humans'")
    passive = rows.query("quantity == 'passive'").set_index("year")
    assert passive.loc[2018, ["observed", "imported"]].tolist() == [4, 1]
    assert rows["imported"].sum() == 1


def test_the_noise_parameters_are_fitted_and_have_priors(stochastic):
    rows = ghat.export("densities", stochastic, "Bagata")
    for name in ("active_overdispersion", "passive_overdispersion", "early_fall"):
        own = rows[rows["parameter"] == name]
        assert 0.89 < own["prior"].sum() * own["value"].diff().mean() <= 1


def test_one_thread_and_two_give_the_same_numbers(stochastic, home, monkeypatch):
    with_two = {table: ghat.export(table, stochastic) for table in ("posterior-draws", "yearly")}
    monkeypatch.setenv("GHAT_THREADS", "1")
    shutil.rmtree(home / "studies" / stochastic / "results")
    ghat.run(stochastic)
    for table, rows in with_two.items():
        assert_frame_equal(ghat.export(table, stochastic), rows, check_exact=True)


def test_more_screening_averts_deaths_in_a_what_if_and_in_a_deterministic_projection(stochastic):
    more = {"name": "More", "screening": {"share_of_population": 0.6}, "cessation": False}
    totals = ghat.what_if(stochastic, more, "Kikongo").set_index("strategy")["deaths"]
    assert totals["More"] < totals.drop("More").min()
    none = more | {"screening": {"people": 0}}
    deaths = [
        ghat.project(stochastic, "Kikongo", each, deterministic=True, table="yearly")["deaths"]
        for each in (more, none)
    ]
    assert 0 < deaths[0].sum() < deaths[1].sum()


def test_an_interruption_may_start_inside_the_years_of_data(stochastic):
    """The usual ones start in April 2020, and the data end with that year."""
    rows = ghat.interruptions(stochastic, "Bagata").set_index("interruption")
    assert (rows.loc[["none"]].filter(like="extra") == 0).all(axis=None)
    assert rows["extra_deaths"].max() > 0
    assert rows["thin"].all()
    totals = ghat.interruptions(stochastic, "Bagata", table="totals")
    assert totals["converged"].tolist() == rows["converged"].tolist()


def test_a_fit_from_another_computer_is_made_again_to_start_inside_the_data(
    stochastic, monkeypatch, command
):
    """Rounding otherwise sends a fit another way, as another seed does."""
    monkeypatch.setattr(stochastic_fit, "seed_for", lambda *labels: 1)
    finished = command("interruptions", "--study", stochastic, "--place", "Bagata")
    rows = finished.table.set_index("interruption")
    assert "Bagata: Its fit was made again, to set out from 2020" in finished.err
    assert (rows.loc[["none"]].filter(like="extra") == 0).all(axis=None)
    assert rows["extra_deaths"].max() > 0


def test_foci_fall_in_transmission_and_say_which_are_thin(stochastic):
    rows = ghat.foci(stochastic, first=2014, last=2040).set_index("area")
    assert (rows["median"] > 0).all()
    assert rows["thin"][["Kikongo", "Bagata"]].tolist() == [False, True]


def test_unknowns_count_the_noise_parameters_only_where_they_are_fitted(stochastic, example):
    noise = {"active_overdispersion", "passive_overdispersion", "early_fall"}
    named = [
        set(ghat.unknowns(x, "Kikongo", table="tornado")["parameter"])
        for x in (stochastic, example)
    ]
    assert [each & noise for each in named] == [noise, set()]


def test_a_hindcast_scores_local_cases_against_a_trend(stochastic):
    asked = {"variant": "humans", "places": "Kikongo"}
    rows = ghat.hindcast(stochastic, 2017, table="forecasts", **asked).query("forecast")
    assert rows.query("quantity == 'passive'")["observed"].tolist() == [4, 4, 3]
    score = ghat.hindcast(stochastic, 2017, **asked).iloc[0]
    assert score["counts"] == 6
    assert score["crps_trend"] == pytest.approx(rows["crps_trend"].mean())
    assert score["inside_95"] > 0.8


def test_a_fit_that_fails_its_diagnostics_is_flagged_in_what_follows(
    stochastic, monkeypatch, command
):
    monkeypatch.setattr("ghat_engine.inference.stochastic_fit.LEAST_BATCHES", 99)
    monkeypatch.setitem(fit_stochastic.__kwdefaults__, "most_batches", 1)
    ghat.settings(stochastic, seed=1)
    ghat.run(stochastic, "Bagata")
    for asked in (("export", "decisions"), ("stopping",), ("foci", "--from", 2018)):
        done = command(*asked, "--study", stochastic, "--place", "Bagata")
        assert not done.table["converged"].any()
        assert "did not converge" in done.err
    server = create_server()
    for address in ("/", "/zone", "/stopping", "/budget", "/programme"):
        assert "did not converge" in text_of(
            draw(server, address, study=stochastic, place="Bagata")[1]
        )
