import shutil

import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.planning.alerts import is_alert


@pytest.fixture
def adopted(home, built_once, finished_home):
    def build(folder):
        shutil.copytree(finished_home, folder / "home")
        ghat.set_planning("example", "Elsewhere", clinics=3, vc_targeted_km=40, vc_full_km=300)
        ghat.run("example")
        ghat.adopt("First", "example")

    shutil.copytree(built_once("adopted", build) / "home", home, dirs_exist_ok=True)
    return "example"


@pytest.fixture
def add_year(tmp_path):
    def add(study, year=2021, **places):
        rows = [(name, year, *counts) for name, counts in places.items()]
        columns = ["place", "year", "screened", "active", "passive"]
        pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "year.csv", index=False)
        ghat.import_cases(tmp_path / "year.csv", study)

    return add


def test_a_rise_is_an_alert_and_an_ordinary_year_is_not(adopted, add_year, command):
    add_year(adopted, Kikongo=(30_000, 2, 3), Elsewhere=(30_000, 40, 60))
    finished = command("review", "--study", adopted)
    assert finished.out.startswith("place,year,observed,expected,q025,q975,alert,")
    rows = finished.table.set_index("place")
    assert rows["observed"].to_dict() == {"Kikongo": 5, "Elsewhere": 100}
    assert rows["alert"].to_dict() == {"Kikongo": False, "Elsewhere": True}
    assert set(rows["source"]) == {"simulated"}
    whole = ghat.review(adopted, table="areas").set_index("area").loc["All"]
    assert (whole["observed"], whole["alert"]) == (105, True)
    assert whole["expected"] == pytest.approx(rows["expected"].sum())


def test_the_forecast_stays_frozen_when_the_study_is_refitted_or_a_place_renamed(adopted, add_year):
    add_year(adopted, Elsewhere=(30_000, 40, 60))
    before, choices = ghat.review(adopted), ghat.plans(adopted, "First")
    ghat.fit(adopted, "Elsewhere", "humans")
    ghat.rename_place("Elsewhere", "Over there", adopted)
    after = ghat.review(adopted)
    pd.testing.assert_frame_equal(after.drop(columns="place"), before.drop(columns="place"))
    pd.testing.assert_frame_equal(ghat.plans(adopted, "First"), choices)


def test_the_forecast_follows_the_screening_that_happened(adopted, add_year):
    expected = []
    for screened in (0, 20_000, 100_000):
        add_year(adopted, Kikongo=(screened, 0, 3))
        (row,) = ghat.review(adopted).to_dict("records")
        assert row["compared"] == ("active and passive" if screened else "passive")
        expected.append(row["expected"])
    assert expected == sorted(set(expected))


def test_changed_advice_is_put_down_to_whichever_changed_it(adopted, add_year):
    assert not ghat.review(adopted, table="changes")["changed"].any()
    # Both places get new data and new figures, but in each only one of those matters.
    add_year(adopted, Kikongo=(21_000, 2, 3))
    for year in range(2021, 2024):
        add_year(adopted, year, Elsewhere=(30_000, 400, 500))
    ghat.set_planning(adopted, "Kikongo", vc_full_km=0.01, vc_targeted_km=0)
    ghat.set_planning(adopted, "Elsewhere", clinics=4)
    assert set(ghat.review(adopted, table="changes")["now"]) == {""}
    ghat.run(adopted)
    rows = ghat.review(adopted, table="changes").set_index("place")
    assert rows["cause"].to_dict() == {"Kikongo": "settings", "Elsewhere": "data"}


def test_adopting_names_what_it_leaves_out_and_can_be_undone(example, command):
    assert "no adopted plan" in command("review", "--study", example).err
    finished = command("adopt", "=Plan", "--study", example, "--objective", "min-cost")
    assert "no recommendation: Sparse" in finished.err
    usual = ghat.export("decisions", example, objective="min-cost")
    assert list(finished.table["strategy"]) == list(usual["strategy"])
    assert "already a plan" in command("adopt", "=Plan", "--study", example).err
    assert list(command("plans", "--study", example).table["plan"]) == ["'=Plan"]
    assert "No later year" in command("review", "--study", example).err
    ghat.undo(example)
    assert ghat.plans(example).empty


@pytest.mark.parametrize(
    "method",
    [
        "stochastic",
        pytest.param(
            "published",
            marks=pytest.mark.xfail(
                strict=True, raises=AssertionError, reason="Its fixed noise hides such a rise"
            ),
        ),
    ],
)
def test_a_fivefold_rise_from_ten_cases_would_be_an_alert_among_166_zones(
    method, add_year, tmp_path
):
    counts = {"active": [6, 4, 7, 5, 3, 6, 5, 4, 6, 5], "passive": [5, 7, 4, 6, 5, 4, 6, 5, 3, 5]}
    rows = pd.DataFrame({"place": "Bagata", "year": range(2011, 2021), **counts})
    rows.assign(population=200_000, screened=40_000).to_csv(tmp_path / "ten.csv", index=False)
    ghat.import_cases(tmp_path / "ten.csv", "s")
    ghat.settings("s", method=method, runs=200)
    ghat.fit("s", variant="humans")
    ghat.project("s")
    ghat.adopt("Plan", "s")
    add_year("s", Bagata=(40_000, 25, 25))
    (row,) = ghat.review("s").to_dict("records")
    assert row["expected"] == pytest.approx(10, rel=0.4)
    assert is_alert(row["chance"], row["observed"], row["q975"], 166)
