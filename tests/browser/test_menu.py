import pytest
from playwright.sync_api import expect

from app.dashboard.layout import MENU
from app.language import translator_for
from tests.browser.actions import open_page

START = "/methods?study=example"


def test_the_keyboard_alone_opens_a_group_leaves_it_and_follows_a_link(page):
    page.goto(START)
    group, shown = page.locator(".menu summary").last, page.locator(".menu details[open]")
    for away in ("Escape", "Shift+Tab"):
        group.press("Enter")
        expect(shown.locator("a")).to_have_text(["Data", "Assumptions"])
        page.keyboard.press(away)
        expect(shown).to_have_count(0)
    group.focus()
    for key in ("Enter", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".siblings [aria-current=page]")).to_have_text("Assumptions")
    expect(shown).to_have_count(0)
    expect(group).to_be_focused()


@pytest.mark.parametrize("width", [375, 1366])
def test_every_link_of_the_french_menu_is_on_the_screen_when_its_group_is_open(width, page):
    page.set_viewport_size({"width": width, "height": 768})
    page.goto(f"{START}&lang=fr")
    t, links = translator_for("fr"), page.locator(".menu details[open] a")
    for title, pages in reversed(MENU.items()):  # An open list covers the row below it.
        page.locator(".menu summary", has_text=t(title)).click()
        expect(links).to_have_text([t(label) for label, _ in pages.values()])
        for link in links.all():
            expect(link).to_be_in_viewport(ratio=1)
    page.keyboard.press("Escape")
    open_page(page, t("Assumptions"))
    assert "/assumptions?" in page.url
    assert "lang=fr" in page.url
