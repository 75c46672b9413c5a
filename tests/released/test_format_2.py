"""A study in format 2 opens whole. Never edit what these tests compare with."""

import shutil
from pathlib import Path

import pytest

import ghat_engine as ghat
from tests.released.stored_tables import assert_as_stored

STORED = Path(__file__).parent / "format-2"


@pytest.fixture(params=["this release", "a later one"])
def study(request, home, upgrade):
    """Simulated, and too small to mean anything. It has what format 2 added to format 1."""
    shutil.copytree(STORED / "study", home / "studies" / "kept")
    if request.param == "a later one":
        upgrade()
    return "kept"


@pytest.mark.parametrize("path", sorted(STORED.glob("*.csv")), ids=lambda path: path.stem)
def test_it_gives_the_tables_that_it_gave_without_a_run(path, study, command, snapshot):
    before = snapshot()
    assert_as_stored(command("export", path.stem, "--study", study).table, path)
    assert snapshot() == before


def test_its_results_and_adopted_plan_are_marked_as_an_earlier_versions(study, command):
    for words in (("export", "decisions"), ("plans", "--plan", "Plan 2027", "--table", "choices")):
        finished = command(*words, "--study", study)
        assert "earlier version" in finished.err
        assert finished.table["earlier_version"].all()


def test_its_adopted_plan_and_review_are_as_they_were(study, command):
    for name in ("choices", "forecast"):
        frozen = command("plans", "--plan", "Plan 2027", "--table", name, "--study", study)
        assert_as_stored(frozen.table, STORED / "plan" / f"{name}.csv")
    assert_as_stored(command("review", "--study", study).table, STORED / "plan" / "review.csv")


def test_its_changes_can_be_redone_and_undone_with_their_results(study):
    assert len(ghat.history(study)) == 7
    ghat.redo(study)
    assert ghat.settings(study)["seed"] == 3
    ghat.undo(study)
    ghat.undo(study)
    assert ghat.export("cases", study)["year"].max() == 2025
    assert ghat.export("decisions", study)["converged"].all()


def test_it_remembers_its_country_assumptions_headers_and_old_names(study, tmp_path):
    settings = ghat.settings(study)
    assert (settings["country"], settings["currency"]) == ("TCD", "XAF")
    assert ghat.assumptions(study).set_index("name")["value"]["growth"] == "0.02"
    header = "place,year,screened,active,Trouvés au dispensaire,source"
    (file := tmp_path / "next.csv").write_text(f"{header}\nBodo,2022,900,1,6,simulated", "utf-8")
    ghat.import_cases(file, study=study)
    assert (
        ghat.export("cases", study).set_index(["place", "year"])["passive"]["Bodo Est", 2022] == 6
    )
