import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.study.store.results import Recipe, Result, write_result
from ghat_engine.study.store.studies import open_study


def test_a_renamed_study_keeps_everything(small, files_of, command):
    before = files_of(small)
    assert command("rename", small, "Kwilu").code == 0
    assert command("rename", "--study", "Kwilu", "KWILU").code == 0
    assert (ghat.studies(), files_of("KWILU")) == (["KWILU", "demo"], before)


def test_no_study_takes_the_name_of_another_even_in_other_case(small, tmp_path, snapshot):
    ghat.copy(small, "other")
    ghat.copy(small, "gone")
    ghat.delete("gone")
    file, before = ghat.pack(small, tmp_path), snapshot()
    for name in (small, "SMALL", "Demo"):
        for attempt, source in (
            (ghat.rename, "other"),
            (ghat.copy, "other"),
            (ghat.restore, "gone"),
            (ghat.unpack, file),
        ):
            with pytest.raises(ghat.InputError, match=r'already a study "small"|read-only'):
                attempt(source, name)
    assert snapshot() == before


def test_each_deleted_study_of_one_name_can_be_restored(small, files_of, add_years, command):
    first = files_of(small)
    assert "ghat restore" in command("delete", "--study", small).err
    add_years(small, ("Bagata", 2020, 1))
    second = files_of(small)
    ghat.delete(small)
    listed = command("deleted").table
    assert (ghat.studies(), listed["study"].tolist()) == (["demo"], [small, small])
    assert command("restore", small).code == command("restore", listed["id"][0], "older").code == 0
    assert (files_of("older"), files_of(small)) == (first, second)
    assert ghat.deleted().empty


@pytest.mark.parametrize(
    "words",
    ["delete demo", "rename demo x", "undo --study demo", "delete x", "restore x", "delete"],
)
def test_the_demonstration_and_missing_studies_are_refused(words, small, command, snapshot):
    before = snapshot()
    assert command(*words.split()).code == 2
    assert snapshot() == before


@pytest.mark.parametrize("leave", [ghat.delete, lambda name: ghat.rename(name, "new")])
def test_a_job_that_outlives_its_study_stops_and_does_not_bring_it_back(leave, small, home):
    held, recipe = open_study(small), Recipe("test", {}, {})
    result = Result({}, {"table": pd.DataFrame({"x": [1.0]})})
    leave(small)
    for step in (
        lambda: held.reusable(recipe),
        lambda: held.save(recipe, result),
        lambda: write_result(held.folders[0] / "cache", recipe, result),
    ):
        with pytest.raises(ghat.InputError, match="renamed or deleted"):
            step()
    assert not (home / "studies" / small).exists()


def test_a_folder_that_has_lost_its_study_is_set_aside_for_one_that_takes_its_name(small, home):
    (home / "studies" / "new").mkdir()
    (home / "studies" / "new" / "notes.txt").write_text("Mine")
    ghat.rename(small, "new")
    assert len(ghat.history("new")) == 2
    assert [path.read_text() for path in home.rglob("notes.txt")] == ["Mine"]
