import io

import pandas as pd
import pytest
from playwright.sync_api import expect

import ghat_engine as ghat
from tests.browser.actions import choose, download, follow, traces

ZONE = "/zone?study=example"


def test_the_fit_tab_draws_the_data_that_were_imported(page, case_file):
    page.goto(f"{ZONE}&place=Kikongo&tab=fit")
    given = pd.read_csv(case_file).query("place == 'Kikongo'")
    assert traces(page, "active")[-1]["y"] == given["active"].tolist()
    expect(page.locator("#block-active .main-svg").get_by_text("SIMULATED DATA")).to_be_visible()


def test_the_eot_curves_agree_with_the_exported_table(page, example):
    page.goto(f"{ZONE}&place=Kikongo")
    follow(page, "End of transmission")
    drawn = [curve["y"][curve["x"].index(2030)] for curve in traces(page, "eot")]
    assert drawn == pytest.approx(ghat.export("elimination", example, "Kikongo")["p_eot_2030"])


def test_the_parameters_tab_shows_convergence_and_its_table_downloads(page, example):
    page.goto(f"{ZONE}&place=Kikongo&tab=parameters&variant=humans")
    expect(page.locator("#block-posterior")).to_contain_text("Basic reproduction number")
    saved = pd.read_csv(io.BytesIO(download(page, "posterior", "CSV")))
    expected = ghat.export("posterior", example, "Kikongo").query("variant == 'humans'")
    assert saved["median"].tolist() == pytest.approx(expected["median"].tolist())


def test_the_picker_changes_the_place_and_back_undoes_it(page):
    page.goto(f"{ZONE}&place=Kikongo")
    choose(page, "Health zone", "Sparse")
    expect(page.locator("main")).to_contain_text("Too few data points")
    assert "place=Sparse" in page.url
    page.go_back()
    expect(page.locator("h1")).to_have_text("Kikongo")
    expect(page.get_by_role("combobox", name="Health zone")).to_have_value("Kikongo")
    page.go_forward()
    expect(page.locator("h1")).to_have_text("Sparse")


def test_a_link_to_an_unknown_place_says_so(page):
    page.goto(f"{ZONE}&place=Kikonga")
    expect(page.get_by_role("alert")).to_contain_text('Did you mean "Kikongo"?')
