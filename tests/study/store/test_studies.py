import json
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.inference.profile import load_profile
from ghat_engine.study.store.results import Recipe, Result, read_result, write_result
from ghat_engine.study.store.studies import open_study


@pytest.mark.parametrize("name", ["../out", "a/b", "a\\b", ".hidden", "", "NUL", "x" * 61, "demo"])
def test_a_name_that_is_unsafe_as_a_folder_is_refused(name, case_file, tmp_path):
    with pytest.raises(ghat.InputError, match=r"cannot name a study|read-only"):
        ghat.import_cases(case_file, name)
    assert list(tmp_path.iterdir()) == []


def test_a_name_may_have_accents_and_spaces(case_file):
    ghat.import_cases(case_file, "E\u0301quateur 2026")
    assert "Équateur 2026" in ghat.studies()


def test_a_stored_profile_gives_each_place_the_same_rules(case_file):
    ghat.import_cases(case_file, "s", coordination="Kongo Central")
    for site in open_study("s").sites.values():
        assert (
            site.rules.model_dump() == load_profile("drc-2024").rules_for(site.place).model_dump()
        )
    assert open_study("s").sites["Elsewhere"].rules.fixed["d_change"] == 2015.5


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: json.dumps(json.loads(text) | {"format": 99}), "format 99"),
    ],
)
def test_a_damaged_or_newer_study_is_named_and_left_alone(damage, cause, case_file, home, snapshot):
    ghat.import_cases(case_file, "s")
    path = home / "studies" / "s" / "study.json"
    path.write_text(damage(path.read_text()))
    before = snapshot()
    for attempt in (lambda: ghat.export("cases", "s"), lambda: ghat.import_cases(case_file, "s")):
        with pytest.raises(ghat.InputError, match=rf"study\.json.*{cause}"):
            attempt()
    assert snapshot() == before


def test_imports_at_the_same_time_all_arrive(case_file, tmp_path):
    rows = pd.read_csv(case_file).query("place == 'Kikongo'")
    files = [tmp_path / f"{n}.csv" for n in range(6)]
    for file in files:
        rows.assign(place=f"Place {file.stem}").to_csv(file, index=False)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda file: ghat.import_cases(file, "s"), files))
    assert len(open_study("s").sites) == 6


def test_a_result_with_any_byte_changed_is_refused(tmp_path):
    table = pd.DataFrame({"name": ["a", "b"], "value": [0.25, 7.5]})
    recipe = Recipe("test", {"seed": 1})
    write_result(tmp_path, recipe, Result({"answer": 42}, {"table": table}))
    (path,) = tmp_path.iterdir()
    whole = path.read_bytes()
    assert read_result(path).about["inputs"] == {"seed": 1}
    pd.testing.assert_frame_equal(read_result(path).tables["table"], table)
    for at in range(len(whole)):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        assert read_result(path) is None
