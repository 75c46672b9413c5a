"""The Settings tab, the dates of vector control, and pages in a study's own years."""

import json
import re

import pytest

import ghat_engine as ghat
from app.dashboard.actions import act
from app.dashboard.view import View
from ghat_engine.study.importing.assumptions import MONEY
from tests.app.dashboard.test_pages import draw


def press(server, action, query):
    with server.app_context():
        return act(View.at("/data", query), action)


def words(server, address, **more):
    return json.dumps(draw(server, address, **more)[1], ensure_ascii=False)


def test_the_settings_tab_changes_every_setting(server, case_file):
    ghat.import_cases(case_file, "s")
    before = ghat.settings("s")
    typed = {"analysis_year": 2032, "goal_year": 2035, "last_year": 2060, "seed": 2**62 + 1}
    typed |= {"draws": 300, "kept_runs": 50, "method": "published", "acoziborole_from": 2033}
    query = "&".join(f"set.{name}={value}" for name, value in typed.items())
    query += "&set.horizons=2035, 2060&set.runs=5 000&set.conditioned=yes&set.drift=no"
    address = press(server, "save-settings", f"study=s&lang=fr&{query}")
    others = {"horizons": (2035, 2060), "runs": 5000, "conditioned": True, "drift": False}
    elsewhere = {name: before[name] for name in (*MONEY, "country")}  # They have other forms.
    assert ghat.settings("s") == typed | others | elsewhere
    assert "Les réglages ont été enregistrés" in words(server, address)


def test_a_wrong_setting_is_named_and_changes_nothing(server, case_file, snapshot):
    ghat.import_cases(case_file, "s")
    before = snapshot()
    address = press(server, "save-settings", "study=s&tab=settings&set.runs=0&set.seed=4")
    assert "Expected at least 1" in words(server, address)
    with pytest.raises(ghat.InputError, match="make it 2070 or later"):
        press(server, "save-settings", "study=s&set.horizons=2070")
    assert snapshot() == before


def test_the_dates_of_vector_control_are_typed_and_taken_back_on_the_page(server, case_file):
    ghat.import_cases(case_file, "s")
    here = "study=s&place=Kikongo&lang=fr"
    dates = "plan.vc_start=2015,5&plan.vc_pauses=2017-2018,5&plan.vc_end=2021"
    press(server, "save-planning", f"{here}&{dates}")
    press(server, "save-planning", f"{here}&plan.vc_end=-")
    figures = ghat.export("planning", "s", "Kikongo").iloc[0]
    assert (figures["vc_start"], figures["vc_pauses"]) == (2015.5, "2017-2018.5")
    assert figures["edited"] == "vc_start vc_pauses"


def test_pages_follow_the_studys_years(server, example):
    years = {"analysis_year": 2032, "goal_year": 2042, "horizons": [2040, 2055, 2060]}
    ghat.settings(example, **years, last_year=2064, runs=100)
    ghat.run(example, "Kikongo")
    tabs = (f"/zone?tab={tab}" for tab in ("eot", "costs"))
    for address in ("/", "/?show=effect", "/programme", "/budget", "/brief?of=area", *tabs):
        text = words(server, address, study=example, place="Kikongo")
        assert "by 2042" in text, address
        assert "far beyond the data" in text
        assert not re.search(r"(by|after) 20(30|53)|cannot be shown", text), address
    assert "2032–2055" in words(server, "/", study=example)
    assert "2032–2040" in words(server, "/?horizon=2040", study=example)
    assert "End transmission by 2030" in words(server, "/?objective=eot-2030", study=example)


def test_the_demonstration_says_in_one_line_that_its_year_has_passed(server, clock, client):
    clock(2031)
    view, _ = draw(server, "/zone", study="demo")
    assert ["has passed" in str(each) for each in view.year_cautions] == [True]
    notes = client.get("/api/studies/demo/tables/elimination?place=Kikongo").json["notes"]
    assert [x for x in notes if "earlier version" not in x] == list(map(str, view.year_cautions))
