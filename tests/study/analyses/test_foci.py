import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import ghat_engine as ghat
from ghat_engine.demo.ivory_coast import example_files
from ghat_engine.files import DATA
from ghat_engine.inference.history import history
from ghat_engine.inference.traps import fit_traps, tsetse_at
from ghat_engine.inputs.traps import read_traps
from ghat_engine.model.parameters import Biology
from ghat_engine.study.store.studies import open_study

CASES, TRAPS = (DATA / "examples" / f"civ-{name}.csv" for name in ("cases", "traps"))
TABLE_F = {"Bonon": (0.2138, 0.06199), "Sinfra": (0.1347, 0.05347)}


@pytest.fixture
def civ():
    ghat.import_cases(CASES, "civ", "civ-2023")
    return "civ"


def test_the_shipped_example_is_what_its_seed_gives():
    assert example_files()["traps"].to_csv(index=False, lineterminator="\n") == TRAPS.read_text(
        "utf-8"
    )


def test_the_trap_fit_recovers_table_f_and_feeds_the_case_fit(civ):
    before = open_study(civ).sites["Sinfra"].fit_inputs()
    found = ghat.import_traps(TRAPS, civ).set_index("place")
    for place, published in TABLE_F.items():
        assert found["estimate"][place].tolist() == pytest.approx(published, rel=0.1)
    site = open_study(civ).sites["Sinfra"]
    deployments = history(site).deployments
    assert [round(12 * (each.time % 1)) + 1 for each in deployments] == [5, 7, 7, 7, 7]  # Months.
    assert [deployments[0].f_max, site.biology.tsetse_birth_rate] == found["estimate"][
        "Sinfra"
    ].tolist()
    assert site.fit_inputs() != before


def test_catches_without_noise_give_back_table_f_exactly():
    times, dates = np.arange(2015.3, 2021, 0.25), [2016.1, 2017.1, 2018.2, 2019.1, 2020.1]
    catches = 1e4 * tsetse_at(times, dates, *TABLE_F["Bonon"], Biology())
    found = fit_traps(
        pd.DataFrame({"time": times, "catch": catches, "trap_days": 1}), dates, Biology()
    )
    assert found.estimates["estimate"].tolist() == pytest.approx(TABLE_F["Bonon"], rel=1e-3)


def test_intervals_cover_table_f_about_as_often_as_they_claim():
    times, dates = np.arange(2016.4, 2020, 0.25), [2017.3, 2018.5, 2019.5]
    truth, rng = np.array(TABLE_F["Sinfra"]), np.random.default_rng(0)
    means = 720 * tsetse_at(times, dates, *truth, Biology())
    surveys = pd.DataFrame({"time": times, "trap_days": 60})
    fits = [
        fit_traps(surveys.assign(catch=rng.poisson(means)), dates, Biology()).estimates
        for _ in range(12)
    ]
    covered = np.sum([(each["low"] < truth) & (truth < each["high"]) for each in fits], axis=0)
    assert covered.min() >= 9  # Fewer has a chance of 0.2% at 95%.
    assert all((each["high"] < 2 * each["low"]).all() for each in fits)


@pytest.mark.parametrize(
    "dates",
    [
        ("2016-02-01", "2016-07-20"),
        ("01/02/2016", "20/07/2016"),
        ("2/1/2016", "7/20/2016"),
        ("2016.085", "2016.549"),
        ("2016/02/01", "2016/7/20"),
        ("1 Feb 2016", "20-July-2016"),
        ("1er févr. 2016", "20 JUILLET 2016"),
        ("42401", "42571"),
    ],
)
def test_dates_are_read_in_any_unambiguous_form(dates, tmp_path):
    (tmp_path / "t.csv").write_text("place,date,catch\n" + "".join(f"A,{day},3\n" for day in dates))
    assert read_traps(tmp_path / "t.csv").rows["time"].tolist() == pytest.approx(
        [2016.085, 2016.549], abs=1e-3
    )


def test_two_spellings_of_a_place_are_fitted_as_one(civ, tmp_path):
    (tmp_path / "t.csv").write_text(TRAPS.read_text().replace("Bonon", "BONON", 8))
    assert ghat.import_traps(tmp_path / "t.csv", civ).equals(ghat.import_traps(TRAPS, civ))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Bonon,01/02/2016,3", "either way round"),
        ("Bonon,2016-02-30,3", "Expected a date"),
        ("Bonon,2016-02-01,-3", "cannot be negative"),
        ("Bonon,2017-02-01,3", "needs 4 surveys"),
        ("Daloa,2017-02-01,3", "No deployment is known"),
        ("Abidjan,2017-02-01,3", 'no place "Abidjan"'),
    ],
)
def test_a_bad_trap_file_is_refused_and_changes_nothing(rows, cause, civ, tmp_path, snapshot):
    (tmp_path / "t.csv").write_text(f"place,date,catch\n{rows}\n")
    before = snapshot()
    with pytest.raises(ghat.InputError, match=rf"t\.csv, row 2.*{cause}"):
        ghat.import_traps(tmp_path / "t.csv", civ)
    assert snapshot() == before


def test_the_example_gives_falls_in_transmission_and_joint_elimination(civ, command):
    ghat.settings(civ, runs=300, draws=200, method="published")
    ghat.import_traps(TRAPS, civ)
    assert set(ghat.fit(civ, variant="humans")["status"]) == {"converged"}
    falls = command("foci", "--study", civ, "--from", 2000, "--to", 2010).table
    assert falls["area"].tolist() == [
        "Bonon",
        "Bouaflé",
        "Daloa",
        "Oumé",
        "Sinfra",
        "Bouaflé",
        "All",
    ]
    assert set(falls["source"]) == {"simulated"}
    infections = (
        ghat.export("predicted", civ, "Bonon")
        .query("quantity == 'new_infections'")
        .set_index("year")
    )
    assert falls["median"][0] == pytest.approx(
        1 - infections["median"][2010] / infections["median"][2000], abs=0.03
    )
    assert falls["median"][:2].min() <= falls["median"][5] <= falls["median"][:2].max()
    curves = ghat.foci(civ, table="elimination").pivot(
        index="year", columns=["level", "area"], values="p_eot"
    )
    product = curves["place"][["Bonon", "Bouaflé"]].prod(axis=1).to_frame("Bouaflé")
    assert_frame_equal(curves["district"], product, check_names=False)
    assert command("foci", "--study", civ, "--from", 2010, "--to", 2005).code == 2
