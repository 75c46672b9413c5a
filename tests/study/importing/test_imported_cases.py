"""Cases that were infected elsewhere. Figures are invented."""

import numpy as np
import pytest

import ghat_engine as ghat
from ghat_engine.files import DATA
from ghat_engine.inputs.place import Place
from ghat_engine.study.store.recipes import fit_recipe
from ghat_engine.study.store.studies import open_study

HEADER = "place,year,population,screened,active,passive,imported"
COLUMNS = [f"{x}{stage}" for x in ("active", "passive") for stage in ("", "_stage1", "_stage2")]
N = None


@pytest.mark.parametrize(
    ("reported", "imported", "local"),
    [
        ((3, 2, 1, 2, 1, 1), N, (3, 2, 1, 2, 1, 1)),
        ((3, 2, 1, 2, 1, 1), 1, (3, 2, 1, 1, N, N)),
        ((3, 2, 1, 2, 1, 1), 2, (3, 2, 1, 0, 0, 0)),
        ((3, 2, 1, 2, 1, 1), 3, (2, N, N, 0, 0, 0)),
        ((3, 2, 1, 2, 0, 2), 1, (3, 2, 1, 1, 0, 1)),
        ((3, 2, 1, 3, 0, 2), 1, (3, 2, 1, 2, N, N)),
        ((3, 3, 0, N, N, N), 1, (2, 2, 0, N, N, N)),
    ],
)
def test_they_leave_passive_cases_first_and_no_stage_is_guessed(reported, imported, local):
    counts = {name: (x,) for name, x in zip(COLUMNS, reported, strict=True)}
    place = Place(name="A", profile="", years=(2020,), counts=counts | {"imported": (imported,)})
    np.testing.assert_equal([place.local(name)[0] for name in COLUMNS], np.array(local, float))


@pytest.mark.parametrize("title", ["imported", "Imported cases", "Nombre de cas importés"])
def test_the_column_is_read_reported_and_kept_beside_the_totals(title, add):
    said = add("A,2020,900,90,1,2,2", "A,2021,900,90,1,2,", header=HEADER[:-8] + title)
    assert "Cases infected elsewhere: 2" in said
    rows = ghat.export("cases", "s")
    assert (rows["passive"].tolist(), rows["imported"].fillna(-1).tolist()) == ([2, 2], [2, -1])


def test_they_are_never_more_than_the_years_cases_whichever_file_changes(add, snapshot):
    assert 'row 2 (A): "imported" is 4' in add("A,2020,900,90,1,2,4", header=HEADER, fails=True)
    add("A,2020,900,90,1,2")
    assert '"imported" from unknown to 3' in add("A,2020,3", header="place,year,imported")
    before = snapshot()
    assert '"imported" is 3' in add("A,2020,900,90,1,1", fails=True)
    assert snapshot() == before
    add("A,2020,900,90,2,2")
    assert ghat.export("cases", "s")["imported"].tolist() == [3]


def test_a_blank_column_leaves_a_places_fit_as_it_was(add):
    def key():
        study = open_study("s")
        return fit_recipe(study, study.sites["A"], "humans").key

    add("A,2020,900,90,1,2")
    before = key()
    add("A,2020,900,90,1,2,", header=HEADER)
    assert key() == before
    add("A,2020,900,90,1,2,1", header=HEADER)
    assert key() != before


def test_in_a_merger_they_give_way_with_the_totals_that_they_are_among(add):
    rows = ["A,2020,900,90,0,1,", "B,2020,900,90,0,5,4", "A,2021,900,90,0,2,", "B,2021,,,0,2,1"]
    add(*rows, "B,2019,900,90,0,0,", header=HEADER)
    ghat.merge_places("B", "A", "s", prefer="A")
    assert ghat.export("cases", "s")["imported"].fillna(0).tolist() == [0, 0, 1]


def test_atlas_records_may_not_leave_fewer_cases_than_were_imported(add):
    add("Kikongo,2019,90000,900,50,50,99", header=HEADER)
    with pytest.raises(ghat.InputError, match='Kikongo, 2019: "imported" is 99'):
        ghat.import_atlas(DATA / "examples" / "atlas-template.csv", "s")
