import json
import shutil
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.api.history import redo
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.importing import scenarios
from ghat_engine.study.store import format_1, undoing
from ghat_engine.study.store.studies import change_study, open_study
from tests.released.stored_tables import assert_as_stored

FORMAT_1 = Path(__file__).parents[2] / "released" / "format-1"
MORE = {"name": "More", "screening": {"people": 9000}}


def last(study):
    return ghat.history(study)["change"].iloc[-1]


def test_the_history_gives_each_change_its_time_and_file(small, add_years, command):
    rows = ("Kikongo", 2020, 7), ("Kikongo", 2021, 6), ("Kikongo", 2022, 3), ("Bagata", 2022, 1)
    add_years(small, *rows, file="année 2022.csv")
    table = command("history", "--study", small).table.fillna("")
    assert table["file"].tolist() == ["first.csv", "", "année 2022.csv"]
    assert table["change"].tolist()[:2] == [
        "Made the study. Places added (1): Kikongo.",
        "Settings changed: runs 20000 → 500.",
    ]
    assert table["change"][2].startswith(
        "Places added (1): Bagata. Years added (1): Kikongo 2022. "
        "Years changed (1): Kikongo 2021 (passive 5 → 6)."
    )
    times = list(map(datetime.fromisoformat, table["time"]))
    assert times == sorted(times) and times[0].tzinfo


def test_figures_costs_strategies_layers_and_plans_are_each_described(small):
    ghat.set_planning(small, "Kikongo", vc_reduction=0.5)
    assert last(small).startswith("Planning figures changed (1): Kikongo, vc_reduction")
    ghat.import_costs({"nect_price": 400}, small)
    assert last(small) == "Cost parameters changed: nect_price = 400."
    ghat.import_strategy(MORE, small)
    assert last(small) == "Strategy added: More."
    ghat.import_strategy(MORE | {"screening": {"people": 1}}, small)
    assert last(small) == "Strategy replaced: More."
    keys = {"layers": {"rivers": "layer-0"}, "plans": {"First": "plan-0"}}
    change_study(small, lambda before: before.model_copy(update=keys))
    assert last(small) == "Rivers changed. Plan adopted: First."


def test_renamed_and_merged_places_are_described(small, add_years):
    add_years(small, ("Village", 2019, 2))
    ghat.rename_place("Village", "Hamlet", small)
    assert last(small) == "Places renamed (1): Village → Hamlet."
    ghat.merge_places("Hamlet", "Kikongo", small)
    assert last(small).startswith(
        "Places merged (1): Hamlet → Kikongo. Years added (1): Kikongo 2019."
    )


def test_a_change_that_changes_nothing_is_not_recorded(small, add_years, snapshot):
    ghat.import_strategy(MORE, small)
    ghat.import_strategy(MORE | {"name": "Other"}, small)
    before = snapshot()
    ghat.settings(small, runs=500)
    ghat.import_strategy(MORE, small)
    add_years(small, ("Kikongo", 2020, 7), ("Kikongo", 2021, 5))
    assert snapshot() == before


def test_an_undo_brings_back_the_results_without_a_run(example, add_years, command):
    before = ghat.export("elimination", example, "Kikongo")
    add_years(example, ("Kikongo", 2020, 99), file="wrong.csv")
    with pytest.raises(ghat.InputError, match="nothing to show"):
        ghat.export("elimination", example, "Kikongo")
    assert "Undone: wrong.csv" in command("undo", "--study", example).err
    pd.testing.assert_frame_equal(ghat.export("elimination", example, "Kikongo"), before)


def test_undoing_the_first_import_leaves_no_study_and_can_itself_be_taken_back(small, files_of):
    before = files_of(small)["study.json"]
    ghat.undo(small)
    ghat.undo(small)
    assert ghat.studies() == ["demo"]
    ghat.restore(small)
    redo(small)
    assert files_of(small)["study.json"] == before
    assert ghat.history(small, undone=True).empty


def test_what_was_undone_can_be_brought_back_even_after_other_changes(small, command):
    ghat.undo(small)
    ghat.settings(small, seed=3)
    refused = command("redo", "--study", small)
    assert (refused.code, ghat.settings(small)["seed"]) == (2, 3)
    assert command("history", "--study", small, "--undone").table["number"].tolist() == [1]
    assert command("redo", 2, "--study", small).code == 2
    assert "seed 3 → 0" in command("redo", 1, "--study", small).err
    assert ghat.settings(small)["runs"] == 500
    ghat.undo(small)
    assert ghat.settings(small)["seed"] == 3


def test_a_page_cannot_undo_a_change_that_it_has_not_shown(small):
    shown = undoing.history_of(small).done[-1].key
    ghat.settings(small, seed=3)
    with pytest.raises(ghat.InputError, match="has changed since"):
        undoing.undo(small, shown)
    assert ghat.settings(small)["seed"] == 3


@pytest.mark.parametrize("damage", [Path.unlink, lambda x: x.write_bytes(x.read_bytes()[:-30])])
def test_a_damaged_history_is_named_and_does_not_stop_new_changes(damage, small, home, command):
    key = undoing.history_of(small).done[-1].key
    damage(home / "studies" / small / "history" / f"{key}.gz")
    ghat.settings(small, seed=3)
    assert "seed 0 → 3" in last(small)
    ghat.undo(small)
    refused = command("undo", "--study", small)
    assert (refused.code, key in refused.err, ghat.settings(small)["runs"]) == (2, True, 500)


def test_format_1_becomes_format_3_at_its_first_change_and_an_undo_restores_it(
    home, files_of, command
):
    shutil.copytree(FORMAT_1 / "study", home / "studies" / "old")
    before, settings = files_of("old"), ghat.settings("old")
    assert command("history", "--study", "old").table.empty
    assert "no change to undo" in command("undo", "--study", "old").err
    ghat.settings("old", seed=settings["seed"])
    assert files_of("old") == before

    change_study("old", lambda old: old.model_copy(update={"plans": {"First": "plan-0"}}))
    assert json.loads(files_of("old")["study.json"])["format"] == 3
    assert (ghat.settings("old"), last("old")) == (settings, "Plan adopted: First.")
    for path in FORMAT_1.glob("*.csv"):
        assert_as_stored(command("export", path.stem, "--study", "old").table, path)
    ghat.undo("old")
    assert files_of("old").items() >= before.items()


@pytest.mark.parametrize(("version", "runs"), [(1, 7), (2, 20_000)])
def test_the_defaults_of_format_1_apply_to_it_alone(version, runs, home, monkeypatch):
    monkeypatch.setitem(format_1.SETTINGS, "runs", 7)
    (home / "studies" / "s").mkdir(parents=True)
    (home / "studies" / "s" / "study.json").write_text(json.dumps({"format": version}))
    assert open_study("s").settings.runs == runs


def test_a_change_to_166_zones_is_kept_in_under_a_quarter_of_their_size(home):
    (home / "studies" / "s").mkdir(parents=True)
    shutil.copy(open_study("demo").folders[-1] / "study.json", home / "studies" / "s")
    ghat.settings("s", seed=5)
    (kept,) = (home / "studies" / "s" / "history").iterdir()
    assert kept.stat().st_size < (home / "studies" / "s" / "study.json").stat().st_size / 4


@pytest.mark.parametrize("name", ["small", "demo"])
def test_a_scenario_that_is_saved_over_or_deleted_can_be_restored(name, small):
    study, first = open_study(name), Strategy.check(MORE)
    second = Strategy.check(MORE | {"screening": {"people": 1}})
    replaced = [scenarios.save_scenario(study, each) for each in (first, first, second)]
    assert replaced == [False, False, True]
    scenarios.forget_scenario(study, *scenarios.saved_scenarios(study))
    removed = scenarios.removed_scenarios(study)
    assert [scenario for _, scenario in removed.values()] == [first, second]
    scenarios.restore_scenario(study, next(iter(removed)))
    assert list(scenarios.saved_scenarios(study).values()) == [first]
    assert len(scenarios.removed_scenarios(study)) == 1
