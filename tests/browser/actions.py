"""What a reader does on a page, and what they then see."""

CHROMIUM_FLAGS = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--disable-gpu", "--no-first-run"),
]


def choose(page, label, option):
    page.get_by_role("combobox", name=label, exact=True).click()
    page.get_by_role("option", name=option, exact=True).click()


def follow(page, text):
    page.get_by_role("link", name=text, exact=True).first.click()


def traces(page, block):
    """The data that Plotly drew in a chart."""
    page.locator(f"#block-{block} .main-svg").first.wait_for()
    return page.locator(f"#block-{block} .js-plotly-plot").evaluate("plot => plot.data")


def download(page, block, kind):
    with page.expect_download() as started:
        page.locator(f"#block-{block} .downloads").get_by_text(kind, exact=True).click()
    return started.value.path().read_bytes()


def press(page, text):
    page.get_by_role("button", name=text, exact=True).click()


def send(page, button, path):
    with page.expect_file_chooser() as chooser:
        press(page, button)
    chooser.value.set_files(path)
