import pytest
from flask import Request

from app.server.access import Access, access_for
from ghat_engine.errors import InputError

ROUTES = [
    "/",
    "/api/studies",
    "/download/map/zones.csv?area=Kongo Central",
    "/geometry/schematic.json?study=demo",
]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050", "Origin": "http://[::1]:8050"}, 200),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "192.0.2.7"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:9"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"}, 403),
    ],
)
def test_foreign_hosts_and_origins_are_refused(route, headers, code, client):
    assert client.get(route, headers=headers).status_code == code


@pytest.mark.parametrize(("host", "names"), [("0.0.0.0", []), ("127.0.0.1", ["ghat.example"])])
def test_any_way_in_from_other_machines_needs_a_password_or_public_mode(host, names, monkeypatch):
    with pytest.raises(InputError, match="GHAT_PASSWORD"):
        access_for(host, [], names)
    assert access_for(host, ["demo"], names).public == ("demo",)
    monkeypatch.setenv("GHAT_PASSWORD", "a long password")
    assert access_for(host, [], names).password


def test_with_a_password_only_the_health_check_is_open(make_server):
    client = make_server(Access("sésame ouvre", on_network=True)).test_client()
    for route in ROUTES:
        assert client.get(route).status_code == 401
        assert client.get(route, auth=("me", "wrong")).status_code == 401
        assert (
            client.get(
                route, auth=("me", "sésame ouvre"), headers={"Host": "192.0.2.7"}
            ).status_code
            == 200
        )
    assert client.get("/healthz").status_code == 200


@pytest.mark.parametrize(
    ("allowed", "host", "origin", "more", "code"),
    [
        ("a.example", "127.0.0.1:8050", "https://a.example", {}, 200),
        ("b.example, A.example", "a.example", "http://a.example:8080", {}, 200),
        ("a.example", "a.example:443", "https://a.example", {}, 200),
        ("santé.example", "xn--sant-epa.example", "https://xn--sant-epa.example", {}, 200),
        ("a.example", "a.example:80", "https://a.example", {"Sec-Fetch-Site": "same-origin"}, 200),
        ("a.example", "web:8050", "https://a.example", {"X-Real-IP": "192.0.2.7"}, 200),
        ("a.example:8443", "a.example", "https://a.example:8443", {}, 200),
        ("a.example:8443", "a.example", "https://a.example", {}, 403),
        ("https://a.example", "a.example", "http://a.example", {}, 403),
        ("a.example", "a.example", "http://a.example", {"X-Forwarded-Proto": "https"}, 403),
        ("a.example", "a.example:8080", "http://a.example:9", {}, 403),
        ("a.example", "a.example", "https://a.example:9", {"Sec-Fetch-Site": "same-site"}, 403),
        ("a.example", "a.example", "https://sub.a.example", {}, 403),
        ("a.example", "a.example", "https://b.example@a.example", {}, 403),
        ("a.example", "127.0.0.1:8050", "http://127.0.0.1:9", {}, 403),
        ("a.example", "web:8050", "https://a.example", {}, 403),
        ("a.example", "b.example", "https://a.example", {"X-Forwarded-Host": "a.example"}, 403),
        ("a.example", "localhost", "https://b.example", {"X-Forwarded-Host": "b.example"}, 403),
    ],
)
def test_only_an_allowed_hosts_own_pages_may_ask(allowed, host, origin, more, code):
    access = access_for("127.0.0.1", ["demo"], [allowed])
    refusal = access.refusal(Request.from_values(headers={"Host": host, "Origin": origin} | more))
    assert (refusal.status_code if refusal else 200) == code


def test_without_a_password_a_proxy_serves_only_this_machine_and_only_if_allowed():
    def refused(hosts, client):
        request = Request.from_values(headers={"X-Forwarded-For": client})
        return bool(access_for("127.0.0.1", [], hosts).refusal(request))

    assert not refused(["localhost:8080"], "127.0.0.1")
    assert refused(["localhost:8080"], "127.0.0.1, 192.0.2.7")
    assert refused([], "127.0.0.1")


def test_a_refusal_says_what_to_set_in_the_readers_language_or_as_json(client):
    french = client.get("/", headers={"Host": "a.example", "Accept-Language": "fr-CD,en;q=0.5"})
    assert "lancez ghat avec --allow-host a.example" in french.text
    (problem,) = client.get("/api/studies", headers={"Host": "a.example"}).json["problems"]
    assert "--allow-host a.example" in problem
    assert "--base-path /ghat" in client.get("/", headers={"X-Forwarded-Prefix": "/ghat/"}).text


def press(client, name, path, query):
    """What the browser sends when a button is pressed."""
    pressed = {
        "id": "pressed",
        "property": "data",
        "value": {"name": name, "path": path, "query": query, "at": 1},
    }
    call = {"output": "flash.children", "outputs": {"id": "flash", "property": "children"}}
    return client.post(
        "/_dash-update-component", json=call | {"inputs": [pressed], "changedPropIds": []}
    )


def test_public_mode_shows_only_the_named_studies_and_changes_nothing(
    make_server, example, snapshot
):
    client, before = make_server(Access(public=("demo",))).test_client(), snapshot()
    assert client.get("/api/studies").json == {"studies": ["demo"]}
    for route in (
        "/api/studies/example/tables/cases",
        "/download/zone/active.csv?study=example",
        "/files/costs.toml?study=example",
    ):
        assert client.get(route).status_code == 404
    assert client.post("/api/jobs", json={"kind": "run", "study": "demo"}).status_code == 403
    assert client.post("/uploads?name=a.csv", data=b"a").status_code == 403
    assert "read-only" in press(client, "copy", "/data", "study=demo&new=mine").text
    assert snapshot() == before


@pytest.mark.parametrize("name", ["../../out.csv", "..\\..\\out.csv", "/out.csv", "..", "con.csv"])
def test_an_uploads_name_cannot_leave_its_folder(name, client, home, tmp_path):
    token = client.post("/uploads", query_string={"name": name}, data=b"a,b").json["upload"]
    (stored,) = (
        path for path in tmp_path.rglob("*") if path.is_file() and "page-cache" not in path.parts
    )
    assert stored.parent == home / "uploads" / token


def test_the_page_may_load_nothing_from_elsewhere_and_data_are_not_stored_by_the_browser(client):
    assert client.get("/").headers["Content-Security-Policy"].startswith("default-src 'self'")
    assert client.get("/api/studies/demo/tables/cases").headers["Cache-Control"] == "no-store"
