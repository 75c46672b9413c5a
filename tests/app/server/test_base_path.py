import json
import re

import orjson
import pytest

from app.dashboard.layout import PAGES
from app.dashboard.pages.data import page as data
from app.dashboard.pages.data.map_importers import IMPORTERS
from app.dashboard.view import View
from app.server.access import Access, access_for
from app.server.sites import OWN_FOLDERS
from ghat_engine.errors import InputError
from tests.app.dashboard.test_pages import draw
from tests.app.server.test_access import press

UNDER = Access(base_path="/tools/ghat")


def addresses_in(page):
    """Every text that begins as a path does, whichever property holds it."""
    return set(re.findall(r'"(/(?:[a-z?_][^"]*)?)"', json.dumps(page)))


def test_no_page_has_an_address_outside_the_sub_path(make_server, example):
    server, found = make_server(UNDER), set()
    tabs = [f"/data?tab={name}" for name in data.TABS] + [f"/data?kind={x}" for x in IMPORTERS]
    for address in (*PAGES, *tabs):
        view, page = draw(server, f"/tools/ghat{address}", study=example)
        assert view.path == address.partition("?")[0]
        found |= addresses_in(page)
    assert [each for each in found if not each.startswith("/tools/ghat/")] == []
    folders = {each.split("/")[3] for each in found}
    assert folders >= {"download", "files", "geometry", "report", "uploads"}


def test_a_page_cached_under_one_sub_path_is_not_served_under_another(make_server, example):
    for access in (UNDER, Access()):
        server = make_server(access)
        with server.app_context():
            page = server.extensions["draw"](View.at("/zone", f"study={example}"))
        assert f"{access.base_path}/?study={example}" in addresses_in(orjson.loads(page))


def test_a_button_leads_to_a_page_under_the_sub_path(make_server, example):
    answer = press(make_server(UNDER).test_client(), "cancel", "/tools/ghat/zone", "study=example")
    assert answer.json["sideUpdate"]["address"]["pathname"] == "/tools/ghat/zone"


def test_the_sub_path_alone_is_the_first_page_and_a_longer_name_is_not_cut(make_server):
    server = make_server(Access(base_path="/zo"))
    assert server.test_client().get("/zo").status_code == 200
    with server.app_context():
        assert [View.at(x, "").path for x in ("/zo", "/zone", "/zo/zone")] == ["/", *["/zone"] * 2]


@pytest.mark.parametrize("given", ["ghat", "/ghat", "/ghat/"])
def test_a_sub_path_is_read_with_or_without_slashes_or_from_an_allowed_address(given):
    assert access_for("127.0.0.1", ["demo"], [], given).base_path == "/ghat"
    assert access_for("127.0.0.1", ["demo"], ["https://a.example/ghat/"]).base_path == "/ghat"


@pytest.mark.parametrize(
    ("hosts", "path", "cause"),
    [
        ([], "/a b", "not a sub-path"),
        ([], "/a/../b", "not a sub-path"),
        ([], "https://a.example/ghat", "not a sub-path"),
        ([], "/api/ghat", "itself"),
        (["https://a.example/one"], "/two", "one sub-path, not /one, /two"),
        (["*"], "", "not a host name"),
        (["a.example:port"], "", "not a host name"),
    ],
)
def test_a_sub_path_or_name_that_cannot_work_is_refused_at_the_start(hosts, path, cause):
    with pytest.raises(InputError, match=cause):
        access_for("127.0.0.1", ["demo"], hosts, path)


def test_no_route_of_ghats_own_can_be_taken_for_a_sub_path(server):
    first = {rule.rule.split("/")[1] for rule in server.url_map.iter_rules()}
    assert {name for name in first if name[:1].isalpha()} == set(OWN_FOLDERS)
