import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import ghat_engine as ghat
from tests.browser.actions import choose, download, follow, open_page, press, traces


def saved(page, block):
    return pd.read_csv(io.BytesIO(download(page, block, "CSV")))


@pytest.mark.reads_demo
def test_the_slider_a_pin_a_cut_and_a_small_budget_each_change_the_plan(page):
    page.goto("/budget?study=demo")
    expect(page.locator("#block-map .choroplethlayer path").first).to_be_visible()
    page.get_by_role("slider").press("End")
    expect(page).to_have_url(re.compile(r"yearly=\d+"))
    expect(page.locator(".lead")).to_contain_text("Another $1M a year would buy nothing.")
    page.get_by_label("Budget for each year").fill("7000000")
    page.keyboard.press("Enter")
    expect(page.locator(".lead")).to_contain_text("The best plan spends $7M in its dearest year")
    page.get_by_text("Limits and pinned zones").click()
    choose(page, "Pin a zone", "Kikongo")
    page.locator("input[id*='pin.Kikongo']").wait_for()
    choose(page, "To the strategy", "Intensified screening")
    expect(page.locator(".pins")).to_contain_text("Kikongo: Intensified screening")
    asked = {"yearly": 7e6, "pins": {"Kikongo": "int-as"}}
    assert (
        saved(page, "map")["strategy"].tolist() == ghat.budget("demo", **asked)["strategy"].tolist()
    )
    page.get_by_role("link", name="If it is cut").click()
    expect(page.locator(".lead")).to_contain_text("At best, a cut of 30% costs")
    cuts = ghat.budget("demo", table="cuts", **asked)
    assert saved(page, "cuts")["extra_deaths"].tolist() == pytest.approx(list(cuts["extra_deaths"]))
    page.get_by_label("Budget for each year").fill("5")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("most first: Kikongo")


@pytest.mark.parametrize(
    ("tab", "chart", "block", "said"),
    [
        ("Can we stop?", "quiet-years", "resurgence", "La probabilité que la transmission"),
        ("Forecast check", "passive", "scores", "comptages ultérieurs"),
        ("Unknowns", "tornado", "values", "Connaître tous les paramètres"),
    ],
)
def test_each_question_is_run_drawn_exported_and_translated(tab, chart, block, said, page):
    page.goto("/zone?study=example&place=Kikongo")
    open_page(page, tab)
    expect(page.locator(".tabs .current")).to_have_text(tab)
    press(page, "Run the analysis")
    page.locator(f"#block-{chart}").wait_for(timeout=180_000)
    assert traces(page, chart)
    assert set(saved(page, block)["source"]) == {"simulated"}
    follow(page, "FR")
    expect(page.locator(".lead")).to_contain_text(said)


def test_a_zone_is_run_again_with_its_runs_conditioned(page):
    page.goto("/zone?study=example&place=Kikongo&tab=eot")
    page.get_by_role("radiogroup", name="Match runs to cases").get_by_text("Yes").click()
    press(page, "Run the analysis")
    expect(page.locator(".source").first).to_contain_text("conditioned on the reported cases")
