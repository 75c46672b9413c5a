"""Long tables, the grid of planning figures, and the map's search and names."""

import io
import re
from itertools import combinations

import pandas as pd
import pytest
from playwright.sync_api import expect

import ghat_engine as ghat
from tests.browser.actions import download, first_page, follow, press

DEMO = "/?study=demo"
NAMES = "#block-map .scattergeo text"


def cell(page, row, column):
    return page.locator(f".ag-row[row-index='{row}'] [col-id={column}]")


def first_zone(page):
    return cell(page, 0, "place").locator("a")


def paste(page, target, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    target.click(position={"x": 4, "y": 4})
    page.keyboard.press("Control+V")


def test_the_first_page_is_under_2_5_mb_all_from_its_own_server_and_has_no_grid(page, address):
    fetched = first_page(page, DEMO)
    assert 1e6 < sum(size for _, size in fetched) < 2.5e6
    assert all(url.startswith(f"{address}/") and "ag_grid" not in url for url, _ in fetched)
    with page.expect_request(re.compile("dash_ag_grid.*community")):
        follow(page, "Search and filter all 166 zones")
    expect(page.locator("#count-zones")).to_have_text("Rows shown: 166 of 166.")


@pytest.mark.reads_demo
def test_french_numbers_sort_and_filter_as_numbers_and_the_address_keeps_the_view(page):
    cost = ghat.export("decisions", "demo", objective="wtp-500").set_index("place")["cost"]
    page.goto(f"{DEMO}&lang=fr&rows=all&sort=cost&flip=yes")
    expect(first_zone(page)).to_have_text(cost.idxmin())
    header = page.locator(".ag-header-cell[col-id=cost]")
    header.press("Enter")
    expect(first_zone(page)).to_have_text(cost.idxmax())
    expect(cell(page, 0, "cost")).to_have_text(re.compile(r"\d\sM\$"))
    header.press("Control+Enter")
    page.get_by_role("textbox", name="Valeur du filtre").press_sequentially("0,5M")
    count = page.locator("#count-zones")
    expect(count).to_contain_text(f"{(cost >= 5e5).sum()} sur 166")
    page.keyboard.press("Escape")
    name = cost.nlargest(2).index[1]
    page.get_by_label("Chercher dans le tableau").fill(re.sub("(?<=[aeiou])", "\u0301", name))
    expect(first_zone(page)).to_have_text(name)
    expect(page).to_have_url(re.compile("search="))
    assert pd.read_csv(io.BytesIO(download(page, "zones", "CSV")))["cost"].is_monotonic_decreasing
    page.reload()
    expect(first_zone(page)).to_have_text(name)
    page.get_by_label("Chercher dans le tableau").fill("")
    expect(count).to_contain_text(f"{(cost >= 5e5).sum()} sur 166")
    follow(page, "EN")
    expect(count).to_contain_text(f"{(cost >= 5e5).sum()} of 166")
    cell(page, 0, "place").press("Enter")
    expect(page.locator("h1")).to_have_text(cost.idxmax())
    page.go_back()
    expect(count).to_contain_text(f"{(cost >= 5e5).sum()} of 166")


def test_a_pasted_block_is_saved_whole_or_not_at_all(page, served_home, monkeypatch, tmp_path):
    monkeypatch.setenv("GHAT_HOME", str(served_home))
    odd = "Ébo <img src=x>"
    rows = [f"{name},{year},90000,900,1,0" for name in ("Aba", odd) for year in (2019, 2020)]
    (tmp_path / "c.csv").write_text(
        "\n".join(["place,year,population,screened,active,passive", *rows])
    )
    ghat.import_cases(tmp_path / "c.csv", "pasted")
    before = ghat.export("planning", "pasted")
    page.goto("/data?study=pasted&tab=planning")
    expect(cell(page, 1, "place")).to_have_text(odd)
    expect(page.locator(".grid[data-more]")).to_be_visible()
    said = page.locator("#grid-edits")
    paste(page, cell(page, 1, "clinics"), "1\r\n2\r\n")
    expect(said).to_contain_text("runs past the table's last row")
    paste(page, cell(page, 0, "place"), "Nowhere\t5\r\n")
    expect(said).to_contain_text("Unknown or repeated zones: Nowhere.")

    paste(page, cell(page, 0, "screened_mean"), "12\u202f000\t20000\t3\r\n1500\t\t2,5\r\n")
    titled = "Zone\tFull control, km of bank\r\nebo <img src=x>\t1\u00a0234,5\r\nABA\t1,020.25\r\n"
    paste(page, cell(page, 0, "place"), titled)
    expect(said).to_have_text("Cells not yet saved: 7.")
    expect(page.locator(".unsaved")).to_have_count(7)
    press(page, "Save the table")
    expect(page.locator("#flash")).to_contain_text(
        f"{odd}, Number of clinics (2,5): Expected a whole"
    )
    pd.testing.assert_frame_equal(ghat.export("planning", "pasted"), before)

    page.locator("#flash").click()
    cell(page, 1, "clinics").click()
    page.keyboard.press("4")
    expect(page.get_by_role("textbox", name="New value")).to_be_focused()
    press(page, "Save the table")
    expect(page.locator("#told")).to_contain_text("Figures changed: 7. Zones: 2.")
    expect(cell(page, 1, "vc_full_km").locator("strong")).to_have_text("1,234.5")
    expect(said).to_be_empty()
    after = ghat.export("planning", "pasted").set_index("place").loc[["Aba", odd]]
    saved = after[["screened_mean", "clinics", "vc_full_km"]].to_numpy().tolist()
    assert saved == [[12000, 3, 1020.25], [1500, 4, 1234.5]]
    assert page.locator("main img").count() == 0


def test_a_zone_is_found_on_the_map_whatever_the_accents_and_then_opened(page):
    page.goto(DEMO)
    page.get_by_role("combobox", name="Find a zone").press_sequentially("kwàmou")
    expect(page.get_by_role("option")).to_have_text(["Kwamouth"])
    page.keyboard.press("Enter")
    expect(page.locator(NAMES)).to_have_text(["Kwamouth"])
    follow(page, "Open Kwamouth")
    expect(page.locator("h1")).to_have_text("Kwamouth")


def test_a_coordinations_zones_are_named_apart_on_the_page_and_in_its_image(page):
    page.goto(f"{DEMO}&area=Kasai Oriental")
    expect(page.locator(f"{NAMES}:visible")).to_have_count(22)
    boxes = [each.bounding_box() for each in page.locator(NAMES).all()]
    for a, b in combinations(boxes, 2):
        assert any(
            max(a[at] - b[at] - b[size], b[at] - a[at] - a[size]) > -3
            for at, size in (("x", "width"), ("y", "height"))
        )
    picture = download(page, "map", "SVG").decode()
    assert all(f">{name}<" in picture for name in page.locator(NAMES).all_text_contents())
