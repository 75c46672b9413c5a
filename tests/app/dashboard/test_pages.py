"""Every page, drawn without a browser, for studies in every state."""

import io
import json
from urllib.parse import urlencode

import pandas as pd
import plotly.graph_objects as go
import pytest
from plotly.io.json import to_json_plotly

import ghat_engine as ghat
from app.dashboard.layout import PAGES, whole_page
from app.dashboard.pages.data import page as data
from app.dashboard.pages.national_map.measures import MEASURES
from app.dashboard.pages.what_if.form import as_parameters, read_form
from app.dashboard.pages.zone import page as zone
from app.dashboard.view import View
from ghat_engine.planning.catalogue import in_place
from ghat_engine.planning.strategy import Strategy

ADDRESSES = [
    *PAGES,
    *(f"/?show={name}" for name in MEASURES),
    *(f"/zone?tab={name}" for name in zone.TABS),
    *(f"/data?tab={name}" for name in data.TABS),
    "/?objective=eot&by=2035&sure=80&horizon=2050&discount=no&area=Bandundu "
    "Nord&sort=place&flip=yes",
    "/?objective=wtp&wtp=abc&horizon=1&show=x&year=x&area=x&sort=x&lang=x&job=x",
    "/zone?place=Elsewhere&tab=costs",
    "/zone?place=Sparse&tab=fit",
    "/programme?objective=wtp&wtp=123&area=Bandundu Nord",
    "/brief?of=area&area=Bandundu Nord",
    "/what-if?scope=area&screening=share&vector_control=efficacy&interruptions=2",
    "/budget?total=1&goal=eot&by=x&teams=-1&pin.Kikongo=int-as&pin.Nowhere=x",
    "/budget?tab=cuts&yearly=5e5&show=control&among=clinics",
    "/budget?tab=reach&goal=deaths&show=screening",
    "/budget?tab=reach&goal=eot&reach=999",
    "/budget?total=9e9&yearly=9e9&km=0&place=Sparse",
    "/stopping?place=Sparse&screened=1e9",
    "/hindcast?until=1950&scope=area",
    "/unknowns?place=Elsewhere&runs=conditioned",
    "/data?upload=gone",
    "/nowhere",
]


def draw(server, address, **more):
    path, _, query = address.partition("?")
    with server.app_context():
        view = View.at(path, f"{query}&{urlencode(more)}")
        return view, json.loads(to_json_plotly(whole_page(view)))


def walk(node):
    yield node
    for child in (
        node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    ):
        yield from walk(child)


def figures_in(page):
    return [node["figure"] for node in walk(page) if isinstance(node, dict) and "figure" in node]


def text_of(page):
    parts = (node.get("children") for node in walk(page) if isinstance(node, dict))
    return " ".join(
        x
        for part in parts
        for x in (part if isinstance(part, list) else [part])
        if isinstance(x, str)
    )


@pytest.mark.parametrize("address", ADDRESSES)
@pytest.mark.parametrize("study", ["example", "stochastic"])
def test_a_page_of_simulated_data_has_valid_figures_that_say_so(address, study, server, request):
    if study == "stochastic":
        address = address.replace("Elsewhere", "Bagata").replace("Sparse", "Boto")
    view, page = draw(server, address, study=request.getfixturevalue(study))
    assert '"H1"' in json.dumps(page)
    for figure in figures_in(page):
        marks = [each.text for each in go.Figure(figure).layout.annotations]
        assert "SIMULATED DATA" in marks
        assert "Simulated data." in text_of(page)
    for _, rows in view.exports.values():
        assert set(rows["source"]) == {"simulated"}


@pytest.mark.parametrize("state", ["not run", "no places", "damaged", "missing"])
def test_every_page_says_what_is_wrong_with_a_study_that_has_no_results(
    state, server, home, case_file
):
    if state != "missing":
        ghat.import_cases(case_file, "s")
    if state in ("no places", "damaged"):
        (home / "studies" / "s" / "study.json").write_text(
            '{"format": 1}'[: None if state == "no places" else 5]
        )
    said = {"not run": "Run the analysis", "no places": "no places yet", "missing": "no study"}
    for address in ADDRESSES:
        assert text_of(draw(server, address, study="s", lang="fr")[1])
    for address in ("/", "/zone", "/programme"):
        assert said.get(state, state) in text_of(draw(server, address, study="s")[1])


def test_the_page_the_download_the_route_and_the_command_give_the_same_numbers(
    client, command, server
):
    asked = ("--study", "demo", "--place", "Kikongo", "--horizon", 2050, "--undiscounted")
    printed = command("export", "cost-effectiveness", *asked).table
    query = "study=demo&place=Kikongo&tab=costs&horizon=2050&discount=no"
    downloaded = client.get(f"/download/zone/plane.csv?{query}")
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(downloaded.data)), printed)
    assert "simulated" in downloaded.headers["Content-Disposition"]
    book = pd.read_excel(
        io.BytesIO(client.get(f"/download/zone/plane.xlsx?{query}").data), None, engine="openpyxl"
    )
    assert book["table"]["cost"].tolist() == pytest.approx(printed["cost"].tolist())
    assert "SIMULATED" in book["about"].set_index("setting")["value"]["source"]
    route = (
        "/api/studies/demo/tables/cost-effectiveness?place=Kikongo&horizon=2050&discounted=false"
    )
    assert [row["cost"] for row in client.get(route).json["rows"]] == pytest.approx(printed["cost"])
    _, page = draw(server, f"/zone?{query}")
    assert figures_in(page)[0]["data"][1]["y"] == pytest.approx(printed["extra_cost"], rel=1e-5)
    assert f"${printed['cost'][0] / 1e6:.3g}M" in text_of(page)


def test_a_zone_that_is_left_out_is_grey_with_its_reason(server, case_file, tmp_path):
    pd.read_csv(case_file).replace("Sparse", "Boto").to_csv(tmp_path / "c.csv")
    ghat.import_cases(tmp_path / "c.csv", "s")
    ghat.settings("s", method="published")
    (figure,) = figures_in(draw(server, "/", study="s")[1])
    assert any(
        text.startswith("Boto<br>Too few data points") for text in figure["data"][1]["hovertext"]
    )


def test_places_with_no_location_get_a_ranking_in_place_of_the_map(
    server, example, case_file, tmp_path
):
    pd.read_csv(case_file).query("place == 'Elsewhere'").to_csv(tmp_path / "c.csv")
    ghat.import_cases(tmp_path / "c.csv", "s", coordination="Bandundu Sud")
    ghat.settings("s", runs=50, method="published")
    ghat.fit("s", variant="humans")
    ghat.project("s")
    view, page = draw(server, "/", study="s")
    assert figures_in(page) == []
    assert view.exports["zones"].table["place"].tolist() == ["Elsewhere"]


@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize(
    "strategy",
    [
        {},
        {"from_status_quo": True, "passive": {"level": 1}, "prices": {"drugs": 0.5}},
        {
            **{"name": "é & <b>", "start": 2025, "cessation": False},
            "screening": {"share_of_population": 0.407, "population_year": 2014},
            "vector_control": {"start": 2026.5, "f_max": 0.0525, "km": 1234.5},
            "interruptions": [
                {"start": 2020.25, "end": 2021, "passive": 0.5},
                {"start": 2027, "end": 2028, "screening": False, "vector_control": True},
            ],
        },
        {"screening": {"people": 1500}, "vector_control": {"level": "full", "coverage": 0.55}},
    ],
)
def test_a_strategy_file_passes_through_the_form_unchanged(strategy, language, server):
    given = Strategy.check(strategy)
    with server.app_context():
        view = View("/what-if", {"study": "demo", "lang": language})
        view.params |= {name: str(value) for name, value in as_parameters(view, given).items()}
        site = view.show_place()
        found, faults = read_form(view)
    assert faults == {}
    expected = given.model_copy(update={"screening": given.screening or found.screening})
    assert in_place(found, site) == in_place(expected, site) or given.from_status_quo
    assert (found.prices, found.passive) == (given.prices, given.passive)


@pytest.mark.parametrize("address", ["/", "/zone?place=Kikongo&tab=costs", "/programme"])
def test_amounts_are_shown_in_the_studys_currency_and_downloads_stay_in_dollars(
    address, example, server
):
    dollars, _ = draw(server, address, study=example)
    ghat.assume(example, currency="XAF", exchange_rate=600, price_year=2026)
    view, page = draw(server, address, study=example)
    assert "2026 prices, at 600 XAF to the US dollar" in text_of(page)
    assert "300,000\u00a0XAF per DALY" in json.dumps(page, ensure_ascii=False)
    assert "$" not in text_of(page)
    for name, export in dollars.exports.items():
        pd.testing.assert_frame_equal(view.exports[name].table, export.table)


def test_the_map_names_the_places_whose_costs_rest_on_assumed_figures(example, server):
    _, page = draw(server, "/", study=example)
    assert "Costs in Elsewhere rest on planning figures scaled" in text_of(page)
