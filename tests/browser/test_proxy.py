"""The manual's nginx configuration, with HTTPS, a password and a sub-path."""

import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import ghat_engine as ghat
from tests.browser.actions import choose, download, follow, press, send
from tests.nginx import PASSWORD, documented_options, documented_server, nginx, upstream
from tests.processes import free_port

NAME = "health.localhost"  # Chromium takes it for loopback by itself, and ghat does not.
ZONES = "#block-map .choroplethlayer .trace:nth-child(2) path"


@pytest.fixture
def site(example, tmp_path):
    options = documented_options()
    assert options[::2] == ["--allow-host", "--base-path"]
    with upstream([NAME], options[3]) as to:
        port = free_port()
        with nginx(tmp_path, documented_server(tmp_path, port, to), port):
            yield f"https://{NAME}:{port}/ghat/"


@pytest.fixture
def page(browser, site):
    """Any request outside the sub-path, any that fails, and any console error fails the test."""
    context = browser.new_context(
        base_url=site,
        viewport={"width": 1360, "height": 900},
        ignore_https_errors=True,  # The test made the certificate.
        http_credentials={"username": "me", "password": PASSWORD},
    )
    context.set_default_timeout(60_000)
    faults = []

    def refuse(route):
        faults.append(f"Asked for {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith((site, "blob:")), refuse)
    context.on("response", lambda answer: answer.status >= 400 and faults.append(answer.url))
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    yield context.new_page()
    context.close()
    assert faults == []


def saved(page, text):
    with page.expect_download() as started:
        follow(page, text)
    assert started.value.failure() is None
    return started.value.path().read_bytes()


def test_the_main_actions_work_and_ask_for_nothing_outside_the_sub_path(page, site, case_file):
    page.goto("")
    page.locator(ZONES).first.wait_for()
    assert page.evaluate("document.fonts.ready.then(all => [...all][0].status)") == "loaded"
    choose(page, "Show on the map", "Cost")
    expect(page).to_have_url(re.compile(re.escape(site) + r"\?.*show=cost"))
    zone = page.locator(ZONES).first
    zone.hover(force=True)  # Plotly takes the pointer on a layer above it.
    expect(page.locator(".hoverlayer")).not_to_be_empty()
    page.mouse.down()
    page.mouse.up()
    expect(page).to_have_url(re.compile(re.escape(site) + r"zone\?.*place="))
    expect(page.locator("h1")).to_have_text("Kikongo")
    page.reload()
    rows = pd.read_csv(io.BytesIO(download(page, "active", "CSV")))
    assert set(rows["source"]) == {"simulated"}
    assert saved(page, "Work plan (Excel)").startswith(b"PK")

    page.goto("data?study=example&tab=planning")
    page.locator(".ag-row a").first.click()  # The grid's script comes late, and draws its links.
    expect(page).to_have_url(re.compile(re.escape(site) + r"zone\?.*place="))
    page.go_back()
    follow(page, "Import")
    assert b"population" in saved(page, "Download a template")
    send(page, "Choose a file", case_file)
    page.get_by_label("Into the study").fill("sent")
    press(page, "Import and run")
    expect(page.locator("#job-report")).to_contain_text("Waiting for a worker")
    press(page, "Cancel")
    expect(page.locator("main")).to_contain_text("The job was cancelled")
    expect(page).to_have_url(re.compile(re.escape(site) + r"data\?.*study=sent"))
    assert set(ghat.export("cases", "sent")["place"]) == {"Kikongo", "Elsewhere", "Sparse"}


def test_the_page_says_what_to_set_when_the_proxys_name_is_not_allowed(browser, tmp_path):
    with upstream() as to:
        port = free_port()
        bare = f"server {{ listen 127.0.0.1:{port}; location / {{ proxy_pass http://{to}; }} }}"
        password = {"username": "me", "password": PASSWORD}
        with nginx(tmp_path, bare, port), browser.new_context(http_credentials=password) as context:
            page = context.new_page()
            page.goto(f"http://{NAME}:{port}/")
            expect(page.get_by_role("alert")).to_contain_text(f"--allow-host http://{NAME}:{port}")
