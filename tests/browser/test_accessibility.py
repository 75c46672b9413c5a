"""axe-core, as the package axe-playwright-python ships it, on every page and tab."""

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from app.dashboard.layout import PAGES
from app.dashboard.pages.data import page as data
from app.dashboard.pages.zone import page as zone

# The demonstration has results to show, and a study of the user's has forms to fill in.
ADDRESSES = [
    *(f"{path}?study=demo&place=Kikongo" for path in PAGES),
    *(f"/zone?study=example&place=Kikongo&tab={tab}" for tab in list(zone.TABS)[1:]),
    *(f"/data?study=example&tab={tab}" for tab in data.TABS),
    "/?study=demo&rows=all&area=Bandundu Nord&find=Bagata&search=a",
    "/assumptions?study=example",
    "/budget?study=example&tab=cuts",
    "/what-if?study=example&scope=area&screening=share&vector_control=efficacy&interruptions=1",
    "/brief?study=example&of=area&lang=fr",
    "/?study=example&objective=wtp&wtp=wrong",
    "/zone?study=example&place=Nowhere",
]
UNFINISHED = (
    "html.busy, .drawing:visible, .long:has(> .toolbar):not(:has(.ag-cell)), "
    ".ag-delay-render"  # A grid hides its cells until it has sized its columns.
)
GO = """address => {
    const [pathname, search] = address.split("?");
    window.before = window.ghat.shown;
    window.dash_clientside.set_props("address", { pathname, search: `?${search}` });
}"""
# What is folded away is checked too.
CHECK = """async () => {
    for (const each of document.querySelectorAll("main details")) each.open = true;
    // Each rule has a fixed impact, so these could never be reported.
    const mild = axe._audit.rules.filter(({ impact }) => ["minor", "moderate"].includes(impact));
    const rules = Object.fromEntries(mild.map(({ id }) => [id, { enabled: false }]));
    const { violations } = await axe.run({ resultTypes: ["violations"], selectors: false, rules });
    return violations
        .filter(({ impact }) => ["serious", "critical"].includes(impact))
        .map(({ id, nodes: [first] }) => `${id} in ${first.html} ${first.failureSummary}`);
}"""


def test_no_page_has_a_serious_or_critical_violation(page):
    page.goto("/nowhere?study=example")
    page.wait_for_function("() => window.ghat?.shown")
    page.evaluate(AXE_SCRIPT)
    page.locator(".menu summary").first.click()
    found = {"the open menu": page.evaluate(CHECK)}
    page.keyboard.press("Escape")
    for address in ADDRESSES:
        page.evaluate(GO, address)
        page.wait_for_function("() => window.ghat.shown !== window.before")
        expect(page.locator(UNFINISHED)).to_have_count(0)
        found[address] = page.evaluate(CHECK)
    faults = [f"{address}: {fault}" for address, each in found.items() for fault in each]
    assert not faults, "\n".join(faults)

    page.evaluate("document.querySelector('main').append(document.createElement('button'))")
    assert [fault.split()[0] for fault in page.evaluate(CHECK)] == ["button-name"]
