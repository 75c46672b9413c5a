import gzip

import pytest

import ghat_engine as ghat
from app.dashboard import callbacks
from app.dashboard.view import View
from ghat_engine.study.store.recipes import outcome_keys
from ghat_engine.study.store.studies import Study, open_study

OWN, OTHER = "Kikongo", "Elsewhere"


@pytest.fixture
def visit(server, example, monkeypatch):
    """Gives a page's text, and whether it had to be drawn."""
    drawn, whole_page = [], callbacks.whole_page
    monkeypatch.setattr(callbacks, "whole_page", lambda view: drawn.append(1) or whole_page(view))

    def visit(path, query=""):
        drawn.clear()
        with server.app_context():
            page = server.extensions["draw"](View.at(path, f"study={example}&{query}"))
        return page.decode(), bool(drawn)

    return visit


def costing_of(name, place):
    study = open_study(name)
    return study.path_of(outcome_keys(study, study.sites[place])[-1])


def test_a_zone_that_finishes_has_its_own_page_and_the_map_drawn_again_and_no_other(visit, example):
    def visits():
        return [visit("/"), *(visit("/zone", f"place={each}") for each in (OTHER, OWN))]

    path = costing_of(example, OTHER)
    aside = path.rename(path.parent.parent / "aside")
    before = visits()
    assert ["not been run" in text for text, _ in before] == [True, True, False]
    aside.rename(path)
    after = visits()
    assert [drawn for _, drawn in after] == [True, True, False]
    assert not any("not been run" in text for text, _ in after)


def test_a_zone_that_finishes_is_the_only_one_that_the_map_reads_again(visit, example, monkeypatch):
    path = costing_of(example, OTHER)
    aside = path.rename(path.parent.parent / "aside")
    visit("/")
    aside.rename(path)
    read, load = set(), Study.load_columns

    def noted(study, recipe, wanted):
        read.add(recipe.inputs["place"])
        return load(study, recipe, wanted)

    monkeypatch.setattr(Study, "load_columns", noted)
    visit("/")
    assert read == {OTHER}


def test_a_page_that_another_server_cached_goes_out_of_date_too(visit, example, monkeypatch):
    monkeypatch.setattr("ghat_engine.study.store.keeping._CLOCK_TICK_NS", 0)
    visit("/zone", f"place={OWN}")
    open_study(example).keeper("pages")._kept.clear()  # This one knows nothing of it.
    assert not visit("/zone", f"place={OWN}")[1]
    costing_of(example, OWN).unlink()
    assert "not been run" in visit("/zone", f"place={OWN}")[0]


def test_a_change_to_the_study_is_on_the_next_page(visit, example):
    assert "not been run" not in visit("/zone", f"place={OWN}")[0]
    ghat.set_planning(example, OWN, clinics=77)
    assert "not been run" in visit("/zone", f"place={OWN}")[0]


def test_a_page_is_compressed_for_a_network_and_reads_the_same_everywhere(client, example):
    inputs = {"address.pathname": "/", "address.search": f"?study={example}", "redraw.data": None}
    call = {
        "output": "page.children",
        "outputs": {"id": "page", "property": "children"},
        "changedPropIds": [],
        "inputs": [
            dict(zip(("id", "property"), name.split("."), strict=True), value=value)
            for name, value in inputs.items()
        ],
    }
    plain, near, far = (
        client.post(
            "/_dash-update-component",
            json=call,
            headers={"Accept-Encoding": encoding},
            environ_base={"REMOTE_ADDR": address},
        )
        for encoding, address in (("", "127.0.0.1"), ("gzip", "127.0.0.1"), ("gzip", "192.0.2.1"))
    )
    assert plain.json["response"]["page"]["children"][-1]["type"] == "Store"
    assert gzip.decompress(near.data) == gzip.decompress(far.data) == plain.data
    assert len(far.data) < len(plain.data) / 3
