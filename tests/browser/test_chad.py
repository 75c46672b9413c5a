"""A programme in Chad, from its DHIS2 download to advice, in French."""

import re

import pytest
from playwright.sync_api import expect

from app.dashboard.layout import PAGES
from app.dashboard.pages.data import page as data
from app.dashboard.pages.zone import page as zone
from app.labels import STRATEGIES
from ghat_engine.inputs.countries import COUNTRIES
from tests.browser.actions import choose, follow, open_page, press, send, traces

# Invented. Each year's people screened, active cases and passive cases, from 2016.
DISTRICTS = {
    ("Bodo", "8.25", "17.15"): [
        (3100, 7, 4),
        (2800, 5, 4),
        (3300, 4, 3),
        (2600, 3, 2),
        (2100, 1, 2),
        (2900, 2, 1),
        (3000, 1, 1),
    ],
    ("Maro", "8.41", "18.78"): [(900, 0, 0), (700, 0, 0)],  # No case.
}
DATA_NAMES = ("Population", "Personnes examinées", "Cas actifs", "Cas passifs")
ADDRESSES = [
    *(f"{path}?" for path in PAGES if path not in ("/zone", "/data")),
    *(f"/zone?tab={name}" for name in zone.TABS),
    *(f"/data?tab={name}" for name in data.TABS),
    "/brief?of=area",
]
RAW = re.compile(rf"\b(?:[a-z][a-z\d]+(?:_[a-z\d]+)+|{'|'.join([*COUNTRIES, *STRATEGIES])})\b")


@pytest.fixture(scope="module")
def first_studies():
    """None, as for a new user."""
    return []


def dhis2_download():
    rows = [
        f"{name},{2016 + n},{district},{latitude},{longitude},{value}"
        for (district, latitude, longitude), years in DISTRICTS.items()
        for n, counts in enumerate(years)
        for name, value in zip(DATA_NAMES, (12_000.4 + 350 * n, *counts), strict=True)
    ]
    return "\n".join(["Données,Période,Unité d'organisation,Latitude,Longitude,Valeur", *rows])


def raw_identifiers(page):
    """In what a reader sees: the text, the fields' values, and the charts' labels on hover."""
    text = page.evaluate("""() => [
        document.body.innerText,
        ...[...document.querySelectorAll("input[type=text], input:not([type])")].map(x => x.value),
        ...[...document.querySelectorAll(".js-plotly-plot")]
            .flatMap(plot => (plot.data ?? []).flatMap(trace => trace.hovertext ?? [])),
    ].join(" ")""")
    return set(RAW.findall(text))


def test_a_chadian_dhis2_download_reaches_a_map_and_advice_in_french(page, tmp_path):
    (file := tmp_path / "tchad.csv").write_text(dhis2_download(), "utf-8")
    main = page.locator("main")
    page.goto("/data?study=demo&lang=fr")
    send(page, "Choisir un fichier", file)
    choose(page, "Pays", "Tchad")
    expect(main).to_contain_text("40 cas")
    raw = {"preview": raw_identifiers(page)}
    press(page, "Importer et lancer")
    expect(main).to_contain_text(re.compile(r"recommandation\s: 2 sur"), timeout=180_000)
    raw["results"] = raw_identifiers(page)

    open_page(page, "Carte")
    expect(page.locator("h1")).to_contain_text("Que doit faire chaque district")
    outline, *_, dots = traces(page, "map")
    assert outline["geojson"].startswith("/geometry/outline-TCD")
    assert dots["customdata"] == ["Bodo", "Maro"]
    assert (dots["lon"], dots["lat"]) == ([17.15, 18.78], [8.25, 8.41])
    advised = page.locator("#block-zones tr", has_text="Bodo").locator(".tag").inner_text()
    expect(page.locator("#block-map .legend")).to_contain_text(advised)

    # Plotly lays a sheet over its map to catch the mouse, so the dot is not itself the target.
    page.locator("#block-map .scattergeo .point").first.hover(force=True)
    expect(page.locator("#block-map .hovertext")).to_contain_text(advised)
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("h1")).to_have_text("Bodo")
    expect(page.locator(".lead")).to_contain_text(advised)

    follow(page, "Programme")
    who, own = traces(page, "who-cases")
    assert (who["x"][3], who["y"][3], own["y"][3]) == (2019, 16, 5)

    for address in ADDRESSES:
        page.evaluate(
            """address => {
                window.before = window.ghat.shown;
                history.pushState({}, "", address);
                window.dispatchEvent(new PopStateEvent("popstate"));
            }""",
            f"{address}&study=tchad&lang=fr&place=Bodo",
        )
        page.wait_for_function("() => window.ghat.shown !== window.before")
        expect(page.locator("h1")).not_to_have_text("Affichage impossible")
        raw[address] = raw_identifiers(page)
    assert {where: found for where, found in raw.items() if found} == {}
