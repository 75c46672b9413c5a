import shutil

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import ghat_engine as ghat


def results(home):
    return {p.name: p.stat().st_mtime_ns for p in home.glob("studies/*/results/*")}


def test_current_results_are_not_made_again(example, home):
    before = results(home)
    ghat.fit(example)
    ghat.project(example)
    assert results(home) == before


def test_one_changed_zone_refits_one_zone_and_its_old_results_are_not_served(
    example, home, case_file, tmp_path
):
    rows = pd.read_csv(case_file)
    rows.loc[(rows["place"] == "Kikongo") & (rows["year"] == 2006), "active"] += 1
    rows.to_csv(tmp_path / "changed.csv")
    ghat.import_cases(tmp_path / "changed.csv", example, coordination="Bandundu Sud")
    for table in ("posterior", "elimination"):
        assert set(ghat.export(table, example)["place"]) == {"Elsewhere"}
    before = results(home)
    ghat.fit(example, variant="humans")
    assert len(results(home)) == len(before) + 1


def test_the_number_of_threads_does_not_change_a_result(example, home, monkeypatch):
    expected = {table: ghat.export(table, example) for table in ("posterior", "yearly")}
    shutil.rmtree(home / "studies" / example / "results")
    monkeypatch.setenv("GHAT_THREADS", "1")
    ghat.fit(example)
    ghat.project(example)
    for table, rows in expected.items():
        assert_frame_equal(ghat.export(table, example), rows, check_exact=True)


def test_a_stored_history_gives_the_same_runs_as_a_fresh_one(example, home):
    fresh = ghat.project(example, "Kikongo", runs=3000, table="yearly")
    assert len(list(home.glob("studies/*/cache/history-*"))) == 1
    for path in home.glob("studies/*/results/projection-*"):
        path.unlink()
    assert_frame_equal(ghat.project(example, "Kikongo", runs=3000, table="yearly"), fresh)


def test_a_damaged_result_is_made_again(example, home):
    expected = ghat.export("elimination", example, "Kikongo")
    for path in home.glob("studies/*/results/*"):
        path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(ghat.InputError, match="nothing to show"):
        ghat.export("elimination", example)
    assert_frame_equal(ghat.project(example, "Kikongo"), expected)


def test_another_seed_makes_results_stale_and_the_first_brings_them_back(example):
    expected = ghat.export("posterior", example)
    ghat.settings(example, seed=1)
    with pytest.raises(ghat.InputError, match="not been fitted"):
        ghat.export("posterior", example)
    ghat.settings(example, seed=0)
    assert_frame_equal(ghat.export("posterior", example), expected)


def test_a_place_with_too_few_data_is_listed_with_the_reason(example):
    fits = ghat.export("fits", example).set_index(["place", "variant"])
    assert fits.loc[("Kikongo", "humans"), "status"] == "converged"
    assert fits.loc[("Sparse", "humans"), "status"] == "not fitted"
    assert "6 of the 10" in fits.loc[("Sparse", "humans"), "reason"]
    assert "6 of the 13" in fits.loc[("Sparse", "animals"), "reason"]


def test_the_draws_average_to_the_yearly_table(example):
    strategy = {"screening": {"people": 30_000}}
    options = {"until": 2026, "runs": 300}
    draws = ghat.project(example, "Kikongo", strategy, table="draws", **options)
    yearly = ghat.project(example, "Kikongo", strategy, table="yearly", **options)
    assert yearly["year"].tolist() == list(range(2021, 2027))
    means = draws.groupby("year")["new_infections"].mean()
    assert means.tolist() == pytest.approx(yearly["new_infections"].tolist(), rel=1e-5)
