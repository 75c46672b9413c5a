"""One browser and one server for each worker, since starting either costs more than most tests."""

import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from playwright.sync_api import expect, sync_playwright

from run import BROWSERS
from tests.browser.actions import CHROMIUM_FLAGS
from tests.processes import serving
from workers.board import open_jobs

expect.set_options(timeout=60_000)

# Tabs share one process, which keeps what it has compiled. That halves the cost of a first page.
WARM = ["--process-per-site", "--js-flags=--no-flush-bytecode --min-semi-space-size=32"]
# Not a route of Playwright's, which would turn off the cache of scripts and their compiled code.
LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE *.localhost"
VIEWPORT = {"width": 1360, "height": 900}


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, BROWSERS)), None)  # Or else Playwright's own.
        if not (path or Path(playwright.chromium.executable_path).exists()):
            pytest.skip("Chromium is not installed")
        yield playwright.chromium.launch(
            executable_path=path, args=[*CHROMIUM_FLAGS, *WARM, LOOPBACK_ONLY]
        )


@pytest.fixture(scope="package")
def shared_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with serving(folder) as found:
        yield folder, found


@pytest.fixture(scope="module")
def first_studies(finished_home):
    """The folders of the studies that a file's first test finds, beside the demonstration."""
    return [finished_home / "studies" / "example"]


def stop_jobs(home):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GHAT_HOME", str(home))
        for job in open_jobs():
            job.cancel()
    for held_while_running in home.glob("jobs/*/*.busy"):
        with FileLock(held_while_running, timeout=120):
            pass


@pytest.fixture(scope="module")
def served_home(shared_server, first_studies):
    """The server's workspace. No file of tests finds another's studies, results or jobs in it."""
    home, _ = shared_server
    for study in first_studies:
        shutil.copytree(study, home / "studies" / study.name)
    yield home
    stop_jobs(home)
    for name in ("studies", "deleted", "uploads"):
        if (home / name).exists():
            shutil.rmtree(home / name)


@pytest.fixture(scope="module")
def address(shared_server, served_home):
    return shared_server[1]


@pytest.fixture(scope="package")
def window(browser, shared_server):
    """The tabs' context, and what has gone wrong in them."""
    context = browser.new_context(
        base_url=shared_server[1], viewport=VIEWPORT, reduced_motion="reduce"
    )
    context.set_default_timeout(60_000)
    faults = []

    def note_if_outside(request):
        if not request.url.startswith(("http://127.0.0.1:", "blob:", "data:")):
            faults.append(f"Asked for {request.url}")

    context.on("request", note_if_outside)
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.new_page().goto("/healthz")  # It stays open, so that the tabs' process does.
    return context, faults


@pytest.fixture
def page(window, address):
    """A page that reaches only loopback. Asking for more, or any console error, fails the test."""
    context, faults = window
    yield context.new_page()
    for each in context.pages[1:]:
        each.close()
    context.clear_permissions()
    found = faults.copy()
    faults.clear()
    assert found == []
