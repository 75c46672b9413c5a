import json
import re

import pandas as pd
from playwright.sync_api import expect

import ghat_engine as ghat
from tests.browser.actions import choose, follow, open_page, press, send, traces


def test_the_equateur_workbook_is_uploaded_and_reaches_a_recommendation(page, external):
    page.goto("/data?study=demo")
    send(page, "Choose a file", external / "equateur_2000_2012.xlsx")
    expect(page.locator("main")).to_contain_text("Understood: 16,545 cases in 26 places.")
    expect(page.locator("main")).to_contain_text("every place reports exactly 0 cases from 2007")
    choose(page, "Coordination of unknown zones", "Equateur Nord")
    page.get_by_label("Into the study").fill("Équateur")
    press(page, "Import and run")
    expect(page.locator("#job-report")).to_contain_text("of 26 steps are done", timeout=180_000)
    # The first two zones are enough here. `benchmarks.equateur` fits them all.
    expect(page.locator("#job-report")).to_contain_text(re.compile(r": ([2-9]|[12]\d) of"))
    press(page, "Cancel")
    expect(page.locator("main")).to_contain_text("The job was cancelled")
    follow(page, "See the map")
    page.locator("#block-zones tbody a").first.click()
    expect(page.locator(".lead")).to_contain_text("Carry on as today.")
    expect(page.locator("main")).to_contain_text("exactly 0 cases")
    expect(page.locator(".banner")).to_be_hidden()


def test_a_bad_file_lists_its_problems_and_makes_no_study(page, tmp_path, served_home):
    (tmp_path / "bad.csv").write_text(
        "place,year,population,screened,active,passive\nA,2001,9,1,x,-1"
    )
    page.goto("/data?study=demo")
    send(page, "Choose a file", tmp_path / "bad.csv")
    expect(page.get_by_role("alert").locator("li")).to_have_count(2)
    expect(page.get_by_role("alert")).to_contain_text('bad.csv, row 2 (A): "active" is "x"')
    assert not (served_home / "studies" / "bad").exists()


def test_a_name_that_looks_like_markup_stays_text(page, tmp_path, case_file):
    name = "=<b>a</b> & <img src=x>/.."
    pd.read_csv(case_file).query("place == 'Sparse'").assign(place=name).to_csv(
        tmp_path / "odd.csv"
    )
    page.goto("/data?study=demo")
    send(page, "Choose a file", tmp_path / "odd.csv")
    press(page, "Import and run")
    expect(page.locator("main")).to_contain_text("Results of “odd”")
    expect(page.locator("main")).to_contain_text("recommendation: 1 of", timeout=180_000)
    follow(page, "See the map")
    follow(page, name)
    expect(page.locator("h1")).to_have_text(name)
    assert traces(page, "active")[-1]["y"] == [5, 2, 2]
    assert page.locator("main :is(b, img)").count() == 0


def test_missing_planning_figures_are_typed_in_and_the_zone_is_then_costed(page):
    page.goto("/zone?study=example&place=Elsewhere&tab=costs")
    follow(page, "Change the planning figures")
    page.get_by_label("Number of clinics").fill("2.5")
    press(page, "Save the figures")
    expect(page.get_by_text("Expected a whole number from 0 to 10,000.")).to_be_visible()
    for label, value in (
        ("Number of clinics", "2"),
        ("Targeted control, km", "0"),
        ("Full control, km", "80"),
    ):
        page.get_by_label(label).fill(value)
    press(page, "Save the figures")
    expect(page.get_by_text("Your figure")).to_have_count(3)
    open_page(page, "Zone")
    press(page, "Run the analysis")
    expect(page.locator(".lead")).to_contain_text("the chance that transmission ends by 2030")


def test_imported_boundaries_replace_the_schematic_map(page, external, tmp_path):
    """One province's zones, in a file of the whole size. tests/geography repairs all 518."""
    topology = json.loads((external / "drc_health_zones.topojson").read_bytes())
    (zones,) = topology["objects"].values()
    zones["geometries"] = [x for x in zones["geometries"] if x["properties"]["PROVINCE"] == "Kwilu"]
    (file := tmp_path / "zones.topojson").write_text(json.dumps(topology, separators=(",", ":")))
    page.goto("/data?study=example&kind=boundaries")
    send(page, "Choose a file", file)
    expect(page.locator("main")).to_contain_text("1 of the study's 3 places found their shape")
    press(page, "Import")
    assert traces(page, "map")[1]["geojson"].startswith("/geometry/layer-")
    expect(page.locator("#block-map .note")).not_to_contain_text("schematic")


def test_a_year_adds_to_the_study_being_viewed_and_its_places_are_then_tidied(
    page, tmp_path, served_home, monkeypatch
):
    monkeypatch.setenv("GHAT_HOME", str(served_home))
    header, file = "place,year,population,screened,active,passive\n", tmp_path / "c.csv"
    file.write_text(
        header
        + "Bagatta,2019,900,90,1,0\nBagatta,2020,900,90,2,0\nBgt,2020,,,5,0\nBgt,2018,900,9,1,0"
    )
    ghat.import_cases(file, "yearly")
    ghat.settings("yearly", method="published")
    file.write_text(header + "Bagatta,2020,,,3,\nBagatta,2021,,90,1,0")
    page.goto("/data?study=yearly")
    send(page, "Choose a file", file)
    main = page.locator("main")
    expect(main).to_contain_text("Years: 1 new, 1 changed, 1 kept.")
    expect(main.locator("tbody tr").first.locator("td")).to_have_text(["2020", "active", "2", "3"])
    press(page, "Import and run")
    expect(main).to_contain_text("Results of “yearly”")
    follow(page, "Places")
    follow(page, "Match to Bagata")
    press(page, "Match")
    expect(page.get_by_role("link", name="Match to Bagata")).to_have_count(0)
    follow(page, "Bgt")
    choose(page, "Merge it into", "Bagatta")
    expect(main).to_contain_text("have different counts in 2020")
    choose(page, "Where they differ, prefer", "Bagatta")
    press(page, "Merge")
    expect(page.locator("#block-places tbody tr")).to_have_count(1)
    page.get_by_label("New name of the place").fill("Bagata")
    press(page, "Rename the place")
    expect(page.locator("#block-places tbody th")).to_have_text("Bagata")
    assert ghat.export("cases", "yearly")["active"].tolist() == [1, 1, 3, 1]
