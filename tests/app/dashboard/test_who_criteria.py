"""WHO's indicators and criteria, as a user meets them."""

import shutil

import ghat_engine as ghat
from tests.app.dashboard.test_pages import draw, figures_in, text_of
from tests.warwick import release_in
from workers import board
from workers.task import perform


def test_the_map_shows_a_chosen_years_indicators_before_any_fit(case_file, server, client):
    ghat.import_cases(case_file, "s")
    view, page = draw(server, "/?show=rate&in=2009", study="s")
    assert "2005–2009" in text_of(page)
    assert set(view.exports["map"].table["year"]) == {2009}
    key = ["Misses WHO's threshold: 1 to under 10"]
    assert key[0] in text_of(page)
    assert figures_in(page)[0]["data"][1]["z"] == [3]  # About 5.2 per 10,000.
    assert "up to 2020" in text_of(draw(server, "/?show=quiet&in=x", study="s")[1])
    rows = client.get("/api/studies/s/tables/indicators?place=Sparse").json["rows"]
    assert [(x["years_in_mean"], x["under_threshold"]) for x in rows] == [
        (n, None) for n in (1, 2, 3)
    ]
    assert client.get("/download/map/map.xlsx?study=s&show=quiet").status_code == 200


def test_the_page_opens_on_what_the_command_stored_until_the_goal_moves(example, server, command):
    address = "/who-criteria?place=Kikongo"
    before = text_of(draw(server, address, study=example)[1])
    assert "Run the analysis" in before
    assert "So far" in before
    done = command("who-criteria", "--study", example)
    assert "Sparse: Too few data points" in done.err
    assert "not matched to the reported cases" in done.err
    view, page = draw(server, address, study=example)
    printed = done.table.query("place == 'Kikongo' and criterion == 'five-years-without-case'")
    shown = view.exports["five-years-without-case"].table
    assert shown["first_median"].tolist() == printed["first_median"].tolist()
    assert len(figures_in(page)) == 2
    view, page = draw(server, "/who-criteria?scope=area", study=example)
    assert set(view.exports["zones"].table["place"]) == {"Kikongo", "Elsewhere"}
    assert "for want of a fit: 1" in text_of(page)
    ghat.settings(example, goal_year=2035)
    assert "Run the analysis" in text_of(draw(server, address, study=example)[1])


def test_bad_options_are_refused_by_name(example, command):
    for option, value in (("runs", 0), ("table", "x")):
        refused = command("who-criteria", "--study", example, f"--{option}", value)
        assert (refused.code, option in refused.err) == (2, True)


def test_a_job_under_the_stochastic_method_serves_its_table_as_json(stochastic, client):
    request = {"kind": "who-criteria", "study": stochastic, "places": ["Bagata"]}
    job = client.post("/api/jobs", json=request).json["id"]
    address = f"/api/jobs/{job}/tables/years"
    assert client.get(address).status_code == 404
    assert perform(board.find_job(job), 0)
    under, quiet, *_ = client.get(address).json["rows"]
    # Its three years of data are under the threshold, but a criterion needs five.
    assert (under["known_years"], under["met_by_data"], under["first_q025"]) == (3, False, 2022)
    assert under["p_transmission"] is None
    assert quiet["first_q025"] >= 2025
    assert (quiet["runs"], quiet["thin"]) == (400, True)


def test_published_posteriors_have_no_indicators_but_can_be_projected(external, tmp_path, command):
    others = shutil.ignore_patterns("P[1-57-9]*_*")
    ghat.import_posteriors(
        shutil.copytree(release_in(external), tmp_path / "r", ignore=others), "w"
    )
    refused = command("export", "indicators", "--study", "w")
    assert (refused.code, "without their case data" in refused.err) == (2, True)
    done = command("who-criteria", "--study", "w", "--place", "Kabalo", "--runs", 200)
    assert set(done.table["known_years"]) == {0}
    assert done.table["first_q025"].min() >= 2021  # The fifth year from its states.
    assert "may in truth be met sooner" in done.err
