import io
import re
import struct

import pandas as pd
import pytest
from playwright.sync_api import expect

import ghat_engine as ghat
from app.dashboard.layout import PAGES
from app.labels import strategy_colour
from tests.browser.actions import choose, download, follow, traces
from tests.processes import eventually

pytestmark = pytest.mark.reads_demo

DEMO = "/?study=demo"
ZONES = "#block-map .choroplethlayer .trace:nth-child(2) path"


def fills(page):
    """Each zone's colour, as the browser painted it."""
    expect(page.locator(ZONES)).to_have_count(166)
    painted = page.locator(ZONES).evaluate_all("all => all.map(x => x.getAttribute('fill'))")
    colours = ["#" + bytes(map(int, re.findall(r"\d+", each))).hex() for each in painted]
    return dict(zip(traces(page, "map")[1]["customdata"], colours, strict=True))


def expected_fills(objective):
    picks = ghat.export("decisions", "demo", objective=objective)
    return dict(zip(picks["place"], map(strategy_colour, picks["strategy"]), strict=True))


def test_changing_the_objective_recolours_the_map_without_fetching_its_shapes_again(page):
    fetched = []
    page.on("request", lambda request: "/geometry/" in request.url and fetched.append(request.url))
    page.goto(DEMO)
    assert fills(page) == expected_fills("wtp-500") != expected_fills("eot-2030")
    with page.expect_response(re.compile("_dash-update-component")) as answer:
        choose(page, "Objective", "End transmission by 2030, 90% sure")
    assert "coordinates" not in answer.value.text()
    expect(page.locator("#block-map .note")).to_contain_text("End transmission by 2030")
    eventually(lambda: fills(page) == expected_fills("eot-2030"))
    assert len(fetched) == 1


def test_a_click_on_a_zone_opens_it_and_every_tab_can_be_read(page):
    page.goto(DEMO)
    zone = page.locator(ZONES).nth(list(fills(page)).index("Oshwe"))
    zone.scroll_into_view_if_needed()
    box = zone.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    expect(page.locator(".hoverlayer")).to_contain_text("Oshwe")
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("h1")).to_have_text("Oshwe")
    expect(page.locator(".lead")).to_contain_text("the chance that transmission ends by 2030")
    charts = {"Projections": "deaths", "End of transmission": "eot", "Cost-effectiveness": "plane"}
    for tab, chart in (charts | {"Parameters": "R0", "Fit to data": "passive"}).items():
        follow(page, tab)
        assert traces(page, chart)[-1]["y"]
        expect(page.get_by_role("link", name=tab, exact=True)).to_have_attribute(
            "aria-current", "page"
        )


def test_a_table_and_a_figure_download_with_their_contents(page):
    page.goto(f"{DEMO}&objective=min-cost")
    fills(page)
    saved = pd.read_excel(io.BytesIO(download(page, "zones", "XLSX")), engine="openpyxl").set_index(
        "place"
    )
    expected = ghat.export("decisions", "demo", objective="min-cost").set_index("place")
    assert saved["cost"].to_dict() == pytest.approx(expected["cost"].to_dict())
    assert set(saved["source"]) == {"simulated"}
    picture = download(page, "map", "SVG").decode()
    for text in (
        "The strategy for each zone",
        "Mean screening",
        "schematic",
        "SIMULATED DATA",
        "Source",
    ):
        assert text in picture
    assert picture.count("choroplethlocation") > 518
    image = download(page, "map", "PNG")
    assert image.startswith(b"\x89PNG")
    assert struct.unpack(">I", image[16:20]) == (2000,)


def test_a_copied_link_opens_the_same_view(page):
    page.goto(DEMO)
    choose(page, "Coordination", "Kasai Oriental")
    page.get_by_text("2050", exact=True).click()
    choose(page, "Show on the map", "Cost")
    expect(page.locator("#block-map h3")).to_have_text("Cost of each zone's strategy")
    expect(page.locator("#block-map .note")).to_contain_text("2027–2050")
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.locator(".lead")).to_contain_text("of 22 zones")
    for part in (".lead", ".tiles", "#block-map figcaption", "#block-zones"):
        assert other.locator(part).inner_text() == page.locator(part).inner_text()


def test_french_covers_words_and_numbers_and_follows_to_the_next_page(page):
    page.goto(DEMO)
    follow(page, "FR")
    expect(page.locator("h1")).to_have_text("Que doit faire chaque zone\u00a0?")
    expect(page.locator(".tiles")).to_contain_text(re.compile(r"\d\sM\$"))
    expect(page.locator("html")).to_have_attribute("lang", "fr")
    follow(page, "Programme")
    expect(page.locator("#block-cost")).to_contain_text("DONNÉES SIMULÉES")


def test_the_keyboard_alone_changes_the_objective_and_opens_a_zone(page):
    page.goto(DEMO)
    objective = page.get_by_role("combobox", name="Objective")
    objective.focus()
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key, delay=100)
    expect(page.locator("#block-map .note")).not_to_contain_text("$500")
    expect(objective).to_be_focused()
    first = page.locator("#block-zones tbody a").first
    name = first.inner_text()
    first.press("Enter")
    expect(page.locator("h1")).to_have_text(name)


@pytest.mark.parametrize("path", list(PAGES))
def test_no_page_is_wider_than_a_phone(path, page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(f"{path}?study=demo&lang=fr&tab=costs")
    expect(page.locator("h1")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 375
