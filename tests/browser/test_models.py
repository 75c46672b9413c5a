import io

import pandas as pd
from playwright.sync_api import expect

from tests.browser.actions import choose, download, follow, press, traces


def test_a_comparison_is_cancelled_run_again_and_read(page):
    page.goto("/models?study=example&effort=quick&short=4")
    expect(page.locator("main")).to_contain_text("rebuilt from their published descriptions")
    press(page, "Run the analysis")
    press(page, "Cancel")
    expect(page.locator("main")).to_contain_text("The job was cancelled.")
    press(page, "Run the analysis")
    expect(page.locator(".job progress")).to_have_attribute("max", "12")
    # The first job after installing compiles the four solvers.
    expect(page.locator("#block-dependence")).to_be_visible(timeout=180_000)

    assert [len(trace["x"]) for trace in traces(page, "vector-control")] == [3] * 4
    gaps = pd.read_csv(io.BytesIO(download(page, "dependence", "CSV")))
    assert {"gap_model", "gap_staging", "source"} <= set(gaps)
    follow(page, "Fit to data")
    choose(page, "Fitted to", "Shortened data")
    expect(page.locator("#block-active")).to_contain_text("Not fitted from here")
