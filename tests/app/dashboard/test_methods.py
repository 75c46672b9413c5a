"""What the pages say of the method of fitting, and of zones that need care."""

import io

import pandas as pd

import ghat_engine as ghat
from app.server.access import Access
from app.server.main import create_server
from ghat_engine.study.tables.fits import poor_fit_warning
from tests.app.dashboard.test_commands import press
from tests.app.dashboard.test_pages import draw, figures_in, text_of


def said(server, address, study):
    return text_of(draw(server, address, study=study)[1])


def test_source_lines_and_workbooks_name_the_method(server, client, example, stochastic):
    for study, method, line in (
        (example, "published", "Method: deterministic fit"),
        (stochastic, "stochastic", "Method: stochastic fit"),
    ):
        assert line in said(server, "/zone", study)
        book = client.get(f"/download/map/zones.xlsx?study={study}").data
        about = pd.read_excel(io.BytesIO(book), "about", engine="openpyxl").set_index("setting")[
            "value"
        ]
        assert about["method"] == method


def test_matching_runs_to_cases_is_offered_only_under_the_published_method(
    server, example, stochastic
):
    for address in ("/zone", "/zone?runs=conditioned", "/data?tab=settings"):
        assert "Match runs to cases" in said(server, address, example)
        assert "Match runs to cases" not in said(server, address, stochastic)


def test_the_map_marks_thin_zones_and_leaves_none_out(server, stochastic):
    page = draw(server, "/", study=stochastic)[1]
    hovers = dict(text.split("<br>", 1) for text in figures_in(page)[0]["data"][1]["hovertext"])
    assert {name for name, text in hovers.items() if "thin data" in text} == {"Bagata", "Boto"}
    assert "Left out" not in text_of(page)
    assert "Bagata thin data" in text_of(page)


def test_a_zone_says_that_it_is_thin_even_if_it_never_had_a_case(server, stochastic):
    assert "The data are thin in Bagata" in said(server, "/zone?place=Bagata", stochastic)
    assert "are thin" not in said(server, "/zone?place=Kikongo", stochastic)
    quiet = said(server, "/zone?place=Boto", stochastic)
    assert "The data are thin in Boto" in quiet
    assert "Run the analysis" not in quiet


def test_a_chart_shows_the_reported_total_where_cases_were_imported(server, stochastic):
    *_, local, reported = figures_in(draw(server, "/zone", study=stochastic)[1])[2]["data"]
    assert local["y"][local["x"].index(2018)] == 4
    assert (reported["x"], reported["y"]) == ([2018], [5])


def test_each_method_states_its_own_diagnostics(server, example, stochastic):
    assert "at most 1.01" in said(server, "/zone?tab=parameters", example)
    text = said(server, "/zone?tab=parameters", stochastic)
    assert "independent batches" in text
    assert "Early fall in transmission" in text


def test_the_hindcast_page_gives_the_verdict_on_the_trend(server, example):
    score = ghat.hindcast(example, 2016, "Kikongo").iloc[0]
    verdict = "did better" if score["crps"] < score["crps_trend"] else "did no better"
    assert f"It {verdict} than a plain trend" in said(server, "/hindcast?place=Kikongo", example)


def test_the_published_method_adds_up_a_hindcast_as_independent(server, example):
    scores = ghat.hindcast(example, 2016, table="total-scores")
    assert (scores["correlation"].tolist(), scores["counts"].tolist()) == ([0], [4])
    text = said(server, "/hindcast?scope=area", example)
    assert "How good the total was" in text
    assert "independent of the others" in text


def test_a_caution_names_five_zones_at_most():
    assert "A, B, C, D, E and 2 more." in str(poor_fit_warning("ABCDEFG"))


def test_the_version_and_its_check_are_shown_unless_the_server_is_read_only(server):
    assert f"ghat {ghat.__version__}" in said(server, "/methods", "demo")
    assert "run.py doctor --lang fr" in said(server, "/methods?lang=fr", "demo")
    assert "doctor" not in said(create_server(Access(public=("demo",))), "/methods", "demo")


def test_a_start_inside_the_data_says_that_a_stochastic_fit_is_made_again(
    server, example, stochastic
):
    address = "/interruptions?kind=presets&place="
    ghat.interruptions(stochastic, "Bagata")
    assert "so the fit of Bagata is made again" in said(server, address + "Bagata", stochastic)
    ghat.interruptions(example, "Kikongo")
    page = said(server, address + "Kikongo", example)
    assert "Extra deaths" in page
    assert "made again" not in page


def test_a_what_if_that_starts_inside_the_data_says_so_too(server, stochastic):
    address = f"/what-if?study={stochastic}&place=Bagata&passive.level=50&start=2019"
    press(server, address, "what-if")
    assert "so the fit of Bagata is made again" in text_of(draw(server, address)[1])
