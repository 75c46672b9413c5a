"""What a reader does on a page, and what they then see."""

from playwright.sync_api import expect

CHROMIUM_FLAGS = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--disable-gpu", "--no-first-run"),
]


def _click_through(page, element, changes_nothing):
    """Like a reader, wait for the page that a click brings, rather than go on using the old one."""
    stays = element.evaluate(f"it => (window.before = window.ghat.shown, {changes_nothing})")
    element.click()
    if not stays:
        page.wait_for_function("() => window.ghat.shown !== window.before")
        expect(page.locator("html.busy")).to_have_count(0)


def choose(page, label, option):
    page.get_by_role("combobox", name=label, exact=True).click()
    item = page.get_by_role("option", name=option, exact=True)
    _click_through(page, item, "it.ariaSelected === 'true'")


def follow(page, text):
    link = page.get_by_role("link", name=text, exact=True).first
    _click_through(page, link, "it.href === location.href || it.hasAttribute('download')")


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
