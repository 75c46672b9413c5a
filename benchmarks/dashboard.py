"""How quick and how light the dashboard is, on the demonstration study. Needs Chromium."""

import shutil
import statistics
import time
from collections.abc import Iterable
from itertools import count, cycle, islice
from urllib.parse import urlencode

import psutil
from playwright.sync_api import sync_playwright

from app.dashboard.pages.national_map.measures import MEASURES
from benchmarks.browsing import Answer, Reader
from benchmarks.common import machine, scratch_home, until_idle
from ghat_engine.economics.objectives import standard_objectives
from ghat_engine.inputs.zones import known_zones
from ghat_engine.study.store.studies import open_study
from ghat_engine.study.tables.criteria import horizons_of
from run import BROWSERS
from tests.browser.actions import CHROMIUM_FLAGS, first_page, press
from tests.processes import serving

ZONES = [zone.name for zone in known_zones()]
_EACH = 20  # New views of each kind.


def milliseconds(answers: Iterable[Answer]) -> float:
    answers = list(answers)
    if any(each.status >= 300 or "coordinates" in each.text for each in answers):
        raise SystemExit("A request failed, or carried geometry.")
    return 1000 * statistics.median(each.seconds for each in answers)


def new_views() -> dict[str, list[str]]:
    """By kind. Each has an amount or a goal of its own, so that none has been drawn before."""
    study, amounts = open_study("demo"), count(103, 7)
    horizons, years = horizons_of(study), range(2025, study.settings.last_year, 5)
    areas = sorted({each.coordination for each in study.contents.places})
    kinds = {
        "own willingness to pay": [""],
        "own goal": [f"objective=eot&by={2027 + n}&sure={52 + 2 * n}" for n in range(_EACH)],
        "horizon": [f"horizon={each}" for each in horizons],
        "no discounting": [f"discount=no&horizon={each}" for each in horizons],
        "French": ["lang=fr"],
        **{f"measure {name}": [f"show={name}"] for name in list(MEASURES)[1:]},
        "year of the chance": [f"show=chance&year={each}" for each in years],
        "year of the data": [f"show=rate&in={2000 + n}" for n in range(_EACH)],
        "coordination": [urlencode({"area": each}) for each in areas],
        "order of the table": [f"sort={each}" for each in ("place", "strategy", "p_eot", "cost")],
        "zone found": [urlencode({"find": each}) for each in ZONES[::8]],
    }
    return {
        kind: [
            f"/?study=demo&objective=wtp&wtp={next(amounts)}&{each}"
            for each in islice(cycle(changes), _EACH)
        ]
        for kind, changes in kinds.items()
    }


def callbacks(reader: Reader) -> None:
    def ratios(kinds: dict[str, list[str]]) -> dict[str, float]:
        """The kinds take turns with runs of empty callbacks, since the machine's speed drifts."""
        empties, turns = [], []
        for addresses in zip(*kinds.values(), strict=True):
            empties += [reader.empty_callback() for _ in range(20)]
            turns.append(list(map(reader.page, addresses)))
        empty, times = milliseconds(empties), map(milliseconds, zip(*turns, strict=True))
        found = {kind: taken / empty for kind, taken in zip(kinds, times, strict=True)}
        for kind, ratio in found.items():
            print(f"{kind}: {ratio:.1f}× an empty callback of {empty:.1f} ms")
        return found

    maps = [f"/?study=demo&objective={name}" for name in standard_objectives()]
    maps += [f"{each}&{more}" for each in maps for more in ("horizon=2050", "show=chance")]
    ratios({"Recolouring the map for a standard objective, horizon or measure": maps})
    kinds = ratios({f"  A new view, by {kind}": own for kind, own in new_views().items()})
    print(f"A new view of the median kind: {statistics.median(kinds.values()):.1f}×")
    print(f"A new view of the worst kind: {max(kinds.values()):.1f}×")
    zones = [f"/zone?study=demo&place={name}" for name in ZONES[::4]]
    for label in ("Opening a zone for the first time", "Opening a cached zone"):
        ratios({label: zones})


def in_a_browser(address: str) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=next(filter(None, map(shutil.which, BROWSERS)), None),
            args=CHROMIUM_FLAGS,
        )
        page = browser.new_page(bypass_csp=True)
        requests = first_page(page, address)
        sent = sum(size for _, size in requests)
        print(f"The first page: {sent / 1e6:.2f} MB compressed, in {len(requests)} requests")

        first, whole = [], []
        for zone in ("Kikongo", "Boto", "Kasongo", "Mweka", "Kwamouth"):
            page.goto(f"{address}/what-if?study=demo&place={zone}&screening=intensified")
            page.locator(".empty").wait_for()
            start = time.perf_counter()
            press(page, "Run")
            page.wait_for_function("() => document.querySelector('.verdict')", polling=20)
            first.append(time.perf_counter() - start)
            page.wait_for_function(
                "() => document.body.textContent.includes('From 20,000')", polling=20
            )
            whole.append(time.perf_counter() - start)
        times = statistics.median(first), statistics.median(whole)
        print("A what-if, from the click: first answer {:.1f} s, all runs {:.1f} s".format(*times))


def main() -> None:
    print(machine())
    with scratch_home() as home, serving(home, lazy=False) as address:
        (server,) = psutil.Process().children()
        until_idle([server, *server.children()])
        reader = Reader(address)
        callbacks(reader)
        in_a_browser(address)
        for each in [
            *(f"/zone?place={name}&tab=costs" for name in ZONES),
            "/programme",
            "/?show=animals",
        ]:
            reader.page(each)
        sizes = (each.memory_info().rss / 1e6 for each in (server, *server.children()))
        print("Memory after every zone: server {:.0f} MB, local pool {:.0f} MB".format(*sizes))


if __name__ == "__main__":
    main()
