import pandas as pd
import pytest

import ghat_engine as ghat

CASES = """place,year,population,screened,active,passive
Alpha,2019,9000,900,5,4
Beta,2019,9000,900,2,
Alpha,2020,9000,,,
Alpha,2021,9000,900,0,0
Alpha,2025,9000,900,1,0
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "c.csv").write_text(CASES)
    ghat.import_cases(tmp_path / "c.csv", "s")
    return "s"


def test_the_who_series_stands_beside_the_totals_and_unknown_is_not_zero(study, command):
    assert "country,TCD" in command("settings", "--study", study, "--country", "TCD").out
    rows = command("export", "who-cases", "--study", study).table.set_index("year")
    shown = ["who_cases", "study_cases", "not_in_study", "places_reporting"]
    assert rows.loc[2019, shown].tolist() == [16, 11, 5, 1]
    assert pd.isna(rows.at[2020, "study_cases"])
    assert rows.at[2021, "study_cases"] == 0
    assert rows.loc[2025, shown].isna().tolist() == [True, False, True, False]
    assert rows.index.tolist() == list(range(1990, 2026))


def test_a_study_with_no_country_is_told_to_choose_one(study, command):
    finished = command("export", "who-cases", "--study", study)
    assert finished.code == 2
    assert "The study has no country" in finished.err


def test_the_simulated_demonstration_is_set_beside_the_real_series_of_the_drc():
    row = ghat.export("who-cases", "demo").set_index("year").loc[2020]
    assert row[["country", "who_cases", "source"]].tolist() == ["COD", 395, "simulated"]
    assert row["who_source"].startswith("real: WHO")
