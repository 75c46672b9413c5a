"""A study keeps the results that it had, when the model or a default changes."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import ghat_engine as ghat
from app.server.main import create_server
from ghat_engine.planning.catalogue import beside_status_quo
from ghat_engine.planning.interruptions import Interruptions
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.analyses import foci, hindcast, interruptions, stopping, unknowns, what_if
from ghat_engine.study.store import recipes, studies
from tests.released.stored_tables import assert_as_stored

HERE = Path(__file__).parent
TABLES = sorted(HERE.glob("format-1/*.csv"))
INPUTS = ("cases", "records", "stretches", "traps")


@pytest.fixture
def old(home, upgrade):
    shutil.copytree(HERE / "format-1" / "study", home / "studies" / "old")
    upgrade()
    return "old"


def assert_as_it_was(finished, path):
    assert_as_stored(finished.table, path)


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.stem)
def test_format_1_gives_its_old_tables_without_a_run_and_marks_them(path, old, command, snapshot):
    before, finished = snapshot(), command("export", path.stem, "--study", old)
    assert_as_it_was(finished, path)
    assert snapshot() == before
    is_result = path.stem not in INPUTS
    assert ("earlier version" in finished.err) == is_result
    assert ("earlier_version" in finished.table) == is_result


def test_pages_downloads_and_routes_say_that_results_are_an_earlier_versions(old):
    client = create_server().test_client()
    download = client.get("/download/map/map.csv?study=old").text
    assert "earlier_version" in download.splitlines()[0]
    answer = client.get("/api/studies/old/tables/decisions").json
    assert "earlier version" in answer["notes"][0]
    assert all(row["earlier_version"] for row in answer["rows"])


def test_after_a_run_the_new_results_are_served_and_the_old_remain(old, command):
    ghat.run(old)
    now = command("export", "elimination", "--study", old)
    assert "earlier_version" not in now.table
    assert "earlier version" not in now.err
    for path in TABLES:
        assert_as_it_was(command("export", path.stem, "--study", old, "--earlier"), path)


def test_a_result_whose_inputs_the_user_changed_is_not_served_but_the_others_are(old):
    ghat.set_planning(old, "Kikongo", clinics=9)
    with pytest.raises(ghat.InputError, match="nothing to show"):
        ghat.export("cost-effectiveness", old)
    assert ghat.export("elimination", old)["earlier_version"].all()
    ghat.set_planning(old, "Kikongo", screened_mean=10)
    with pytest.raises(ghat.InputError, match="nothing to show"):
        ghat.export("elimination", old)
    assert ghat.export("posterior", old)["earlier_version"].all()
    ghat.settings(old, seed=4)
    with pytest.raises(ghat.InputError, match="nothing to show"):
        ghat.export("posterior", old)


def test_an_analysis_keeps_its_result_and_a_new_one_on_the_old_fit_is_marked(old, snapshot):
    before = snapshot()
    assert ghat.stopping(old)["earlier_version"].all()
    assert snapshot() == before
    scenario = {"name": "More", "screening": {"people": 90_000}}
    assert ghat.what_if(old, scenario)["earlier_version"].all()
    ghat.run(old)
    assert "earlier_version" not in ghat.what_if(old, scenario)


def test_a_study_of_this_release_and_its_copy_will_keep_their_results_too(example, upgrade):
    names = ("posterior", "elimination", "decisions", "planning")
    before = {name: ghat.export(name, example, "Kikongo") for name in names}
    ghat.copy(example, "twin")
    with pytest.raises(ghat.InputError, match="no results from an earlier version"):
        ghat.export("decisions", example, earlier=True)
    upgrade()
    for name, then in before.items():
        now = ghat.export(name, "twin", "Kikongo")
        pd.testing.assert_frame_equal(now[list(then)], then)
        assert now["earlier_version"].any()


def test_every_kind_of_result_is_looked_for_under_the_key_that_format_1_gave_it(home, upgrade):
    """`keys.json` was written by that release."""
    folder = shutil.copytree(HERE / "format-1" / "keys", home / "studies" / "keys")
    (folder / "results").mkdir()
    upgrade()
    study = studies.open_study("keys")
    for name, keys in json.loads((folder / "keys.json").read_text()).items():
        for key in keys[:2]:
            (folder / "results" / f"{key}.parquet").touch()
        site = study.sites[name]
        pair = beside_status_quo(Strategy.check({"screening": {"people": 500}}), site)
        found = [
            *(recipes.fit_recipe(study, site, variant) for variant in ("humans", "animals")),
            recipes.projection_recipe(study, site),
            recipes.costing_recipe(study, site),
            recipes.variants_recipe(study, site),
            recipes.costing_recipe(study.conditioned(), site),
            recipes.costing_recipe(what_if.quick(study), site, pair),
            foci._infections_recipe(study, site),
            hindcast._recipe(study, site, hindcast.HindcastOptions(until=2015)),
            stopping._recipe(study, site, stopping.StoppingOptions(screened=100)),
            unknowns._recipe(study, site, unknowns.UnknownsOptions()),
            interruptions._recipe(study, site, Interruptions()),
        ]
        assert [recipe.format_1_key for recipe in found] == keys


@pytest.mark.usefixtures("brief_fits")
def test_an_old_answer_about_stopping_stands_until_it_is_asked_for_again(home, command, snapshot):
    shutil.copytree(HERE / "format-1" / "study", home / "studies" / "old")
    asked = ("stopping", "--study", "old", "--place", "Kikongo")
    before, then = snapshot(), command(*asked)
    assert then.table["earlier_version"].all()
    assert "ghat stopping --again" in then.err
    assert snapshot() == before
    now = command(*asked, "--again").table
    assert "earlier_version" not in now
    pd.testing.assert_frame_equal(command(*asked).table, now)
    assert before.items() <= snapshot().items()
