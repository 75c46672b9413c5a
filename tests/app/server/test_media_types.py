import mimetypes
import re

import pytest

RIGHT = {"js": "text/javascript", "css": "text/css", "woff2": "font/woff2", "csv": "text/csv"}


@pytest.fixture
def wrong_registry(monkeypatch):
    """As Python fills its table on a Windows where an editor has claimed these endings."""
    mimetypes.init()
    for ending in (*RIGHT, "json", "map", "svg"):
        monkeypatch.setitem(mimetypes.types_map, f".{ending}", "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"


def test_files_have_their_own_types_whatever_the_system_says(client, wrong_registry):
    linked = re.findall(r'"(/[^"?]+\.(?:js|css))[?"]', client.get("/").text)
    assert {each.split("/")[1] for each in linked} == {"assets", "_dash-component-suites"}
    for address in (*linked, "/assets/fonts/source-sans-3.woff2", "/files/cases-template.csv"):
        with client.get(address) as answer:
            assert (answer.status_code, answer.mimetype) == (200, RIGHT[address.split(".")[-1]])
    source_map = client.get("/_dash-component-suites/dash/html/dash_html_components.min.js.map")
    assert source_map.mimetype == "application/json"


def test_a_refusal_is_not_called_a_script(client):
    assert client.get("/assets/none.js").mimetype == "text/html"
    assert client.get("/assets/menu.js", headers={"Host": "other.example"}).mimetype == "text/plain"
