import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.study.store.studies import open_study


def test_known_zones_keep_their_own_coordination_and_the_flag_covers_the_rest(case_file):
    ghat.import_cases(case_file, "s", coordination="kasai oriental")
    sites = open_study("s").sites
    assert sites["Kikongo"].place.coordination == "Bandundu Nord"
    assert sites["Kikongo"].planning.clinics == 3
    assert sites["Elsewhere"].rules.priors["eta_post"].shape == 2.9
    assert sites["Elsewhere"].planning.clinics is None


def test_an_unknown_coordination_is_refused_with_the_known_ones(case_file):
    with pytest.raises(ghat.InputError, match=r'"Atlantis".*Equateur Nord'):
        ghat.import_cases(case_file, "s", coordination="Atlantis")


def test_a_second_file_adds_its_places_and_keeps_the_others(case_file, tmp_path):
    ghat.import_cases(case_file, "s")
    rows = pd.read_csv(case_file).query("place == 'Sparse'")
    pd.concat([rows.assign(place="KIKONGO"), rows.assign(place="New")]).to_csv(tmp_path / "b.csv")
    ghat.import_cases(tmp_path / "b.csv", "s")
    years = ghat.export("cases", "s").groupby("place").size().to_dict()
    assert years == {"Kikongo": 16, "Elsewhere": 16, "Sparse": 3, "New": 3}


def test_an_edited_profile_leaves_earlier_places_with_theirs(case_file, tmp_path):
    profile, later = tmp_path / "mine.toml", tmp_path / "later.csv"
    profile.write_text('extends = "drc-2024"\ngrowth = 0.01')
    ghat.import_cases(case_file, "s", profile)
    profile.write_text('extends = "drc-2024"\ngrowth = 0.02')
    pd.read_csv(case_file).query("place == 'Sparse'").to_csv(later)
    ghat.import_cases(later, "s", profile)
    growth = {name: site.rules.growth for name, site in open_study("s").sites.items()}
    assert growth == {"Kikongo": 0.01, "Elsewhere": 0.01, "Sparse": 0.02}


def test_the_exported_cases_can_be_imported_again(example, command, tmp_path):
    first = command("export", "cases", "--study", example)
    (tmp_path / "again.csv").write_text(first.out)
    assert command("import", "cases", tmp_path / "again.csv", "--study", "again").code == 0
    assert command("export", "cases", "--study", "again").out == first.out
    assert set(first.table["source"]) == {"simulated"}


def test_all_16545_cases_of_the_equateur_workbook_are_read(external):
    rows = ghat.import_cases(external / "equateur_2000_2012.xlsx", "s", None, "Equateur Nord")
    assert rows["active"].sum() + rows["passive"].sum() == 16_545
    assert rows["place"].nunique() == 26
    assert open_study("s").sites["Karawa"].place.doubtful_zeros == (2007, 2012)
