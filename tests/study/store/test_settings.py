"""A study's years: where they come from, what follows them, and what is said of them."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.study.store import recipes
from ghat_engine.study.store.settings import Settings
from ghat_engine.study.store.studies import open_study

YEARS = ("analysis_year", "goal_year", "horizons", "last_year")
OLD = Path(__file__).parents[2] / "released" / "format-1" / "study"


def years_of(study):
    return [ghat.settings(study)[name] for name in YEARS]


@pytest.fixture
def old(home):
    shutil.copytree(OLD, home / "studies" / "old")
    return "old"


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (2026, [2027, 2030, (2030, 2040, 2050), 2053]),
        (2031, [2032, 2040, (2040, 2050, 2060), 2063]),
        (2045, [2046, 2050, (2050, 2060, 2070), 2073]),
        (1970, [2024, 2030, (2030, 2040, 2050), 2053]),  # A flat battery.
    ],
)
def test_a_new_study_plans_from_next_year_and_keeps_to_it(now, expected, clock, case_file):
    clock(now)
    ghat.import_cases(case_file, "s")
    clock(2049)
    later = case_file.with_name(f"later-{now}.csv")
    pd.read_csv(case_file).tail(1).assign(year=2048).to_csv(later, index=False)
    ghat.import_cases(later, "s")
    assert years_of("s") == expected


def test_an_older_study_keeps_its_years_and_is_told_that_they_have_passed(old, clock, command):
    clock(2031)
    assert years_of(old) == [2024, 2030, (2030, 2040, 2050), 2053]
    for arguments in (["settings"], ["run"], ["export", "decisions"]):
        assert command(*arguments, "--study", old).err.count("2024, has passed") == 1
    assert "planning year" not in command("export", "cases", "--study", old).err


@pytest.mark.parametrize(
    ("year", "caution"),
    [(2020, "is not after the data"), (2025, "far beyond the data"), (2031, "goal year, 2030, is")],
)
def test_a_planning_year_that_does_not_suit_the_study_is_warned_of(year, caution, old, command):
    assert command("settings", "--study", old).err == ""
    assert caution in command("settings", "--study", old, "--analysis-year", year).err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--analysis-year", 2051], "after the last horizon, 2050"),
        (["--horizons", "2040,2060"], "make it 2060 or later"),
        (["--goal-year", 2052], "make it 2055 or later"),
        (["--last-year", 2101], "at most 2100"),
        (["--horizons", "soon"], "whole number"),
        (["--horizons", ""], "empty"),
    ],
)
def test_years_that_disagree_are_refused(options, cause, old, command, snapshot):
    before, finished = snapshot(), command("settings", "--study", old, *options)
    assert (finished.code, snapshot()) == (2, before)
    assert cause in finished.err


def test_horizons_are_put_in_order():
    assert Settings.check({"horizons": "2045, 2035 2045"}).horizons == (2035, 2045)


@pytest.mark.usefixtures("brief_fits")
def test_a_new_goal_year_is_read_from_stored_results_and_2030_keeps_its_meaning(old):
    before = ghat.export("elimination", old)
    ghat.settings(old, goal_year=2038)
    ends, curves = ghat.export("elimination", old), ghat.export("eot-curves", old)
    assert list(ends) == list(before)  # The change makes none an earlier version's.
    assert ends["p_eot_2030"].equals(before["p_eot_2030"])
    assert ends["p_eot_goal"].tolist() == pytest.approx(curves.query("year == 2038")["p_eot"])
    assert (ends["p_eot_goal"] > ends["p_eot_2030"]).any()
    picks = ghat.export("decisions", old)
    assert picks["objective"].tolist()[-2:] == ["eot-2038", "eot-2048"]
    picks = picks[picks["objective"] != "eot-2048"]
    assert picks["p_eot"].tolist() == pytest.approx(picks["p_eot_goal"])
    assert set(ghat.budget(old, 1e9, table="summary")["by"]) == {2038}
    assert set(ghat.stopping(old, table="resurgence")["goal_year"]) == {2038}


def test_costs_to_other_horizons_are_never_served_from_a_study_in_format_1(old):
    ghat.settings(old, horizons=[2035, 2040])
    assert len(ghat.export("elimination", old))
    study = open_study(old)
    assert study.key_of(recipes.costing_recipe(study, study.sites["Kikongo"])) is None
    assert set(ghat.run(old, "Kikongo")["horizon"]) == {2035}


@pytest.mark.usefixtures("brief_fits")
@pytest.mark.parametrize(("now", "goal"), [(2031, 2040), (2045, 2050)])
def test_everything_works_in_a_study_made_after_2030(now, goal, example, clock, case_file, home):
    clock(now)
    ghat.import_cases(case_file, "s", coordination="Bandundu Sud")
    ghat.settings("s", runs=100, draws=200, method="published")
    # The fits do not depend on the years, so the example's serve.
    shutil.copytree(home / "studies" / example / "results", home / "studies" / "s" / "results")
    place, usual = "Kikongo", {goal + 10}
    assert set(ghat.run("s", place)["horizon"]) == usual
    assert ghat.export("yearly", "s", place)["year"].max() == goal + 23
    assert ghat.export("resources", "s", place)["year"].agg(["min", "max"]).tolist() == [
        *(now + 1, goal + 20)
    ]
    totals = ghat.export("totals", "s", place)
    assert list(totals["objective"].unique())[-2:] == [f"eot-{goal}", f"eot-{goal + 10}"]
    assert totals["zones_eot_2030"].nunique() == 1  # No strategy changes the past.
    assert (totals["zones_eot_goal"] > totals["zones_eot_2030"]).all()
    assert ghat.export("evidence", "s", place)["p_eot_goal_animals"].notna().all()
    assert set(ghat.budget("s", 1e9, place, goal="eot", table="summary")["by"]) == {goal}
    assert set(ghat.what_if("s", {"screening": {"people": 500}}, place)["horizon"]) == usual
    assert set(ghat.unknowns("s", place)["horizon"]) == usual
    assert set(ghat.stopping("s", place, table="resurgence")["goal_year"]) == {goal}
    pause = {"start": now + 1, "end": now + 2}
    assert set(ghat.interruptions("s", place, own=pause)["horizon"]) == {goal}
    assert ghat.foci("s", place, first=2005, last=goal + 23)["median"].item() > 0
    for asked in (ghat.unknowns, ghat.interruptions):
        with pytest.raises(ghat.InputError, match='"horizon" is 2030'):
            asked("s", place, horizon=2030)


def test_a_stated_horizon_is_never_taken_for_the_default(old):
    ghat.settings(old, horizons=[2035, 2045])
    with pytest.raises(ghat.InputError, match=r'"horizon" is 2040\. Expected 2035, 2045'):
        ghat.export("decisions", old, horizon=2040)
