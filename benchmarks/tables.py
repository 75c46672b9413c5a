"""What ten times the rows of a case file cost to read, in processor time, in each layout."""

import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from ghat_engine.inputs.cases import read_cases

PLACES = 50  # And ten times as many, which is about the DRC's health zones.
MOST_RATIO = 11
_MONTHS = [f"{year}{month:02}" for year in range(2015, 2025) for month in range(1, 13)]
_FIGURES = {"Population": 150_000, "Personnes examinées": 900, "Cas actifs": 2, "Cas passifs": 1}


def _lines(layout: str, places: int) -> Iterator[str]:
    names = [f"DS Lieu {n}" for n in range(places)]
    if layout == "columns":
        yield ",".join(["periodname", "organisationunitname", *_FIGURES])
        figures = ",".join(map(str, _FIGURES.values()))
        yield from (f"{month},{name},{figures}" for name, month in product(names, _MONTHS))
    elif layout == "long":
        yield "Data,Period,Organisation unit,Value"
        for name, month, (title, value) in product(names, _MONTHS, _FIGURES.items()):
            yield f"{title},{month},{name},{value}"
    else:
        yield ",".join(["Organisation unit", "Data", *_MONTHS])
        for name, (title, value) in product(names, _FIGURES.items()):
            yield f"{name},{title}" + f",{value}" * len(_MONTHS)


def _seconds(path: Path, layout: str, places: int) -> float:
    path.write_text("\n".join(_lines(layout, places)), encoding="utf-8")
    times = []
    for _ in range(2):
        start = time.process_time()
        count = read_cases(path).count
        times.append(time.process_time() - start)
        if count != 3 * places * len(_MONTHS):
            raise SystemExit(f"The {layout} layout was misread.")
    return min(times)


def main() -> None:
    print("layout,seconds,seconds_for_ten_times,ratio")
    ratios = []
    with TemporaryDirectory() as folder:
        for layout in ("columns", "long", "across"):
            few, many = (_seconds(Path(folder, "a.csv"), layout, n * PLACES) for n in (1, 10))
            ratios.append(many / few)
            print(f"{layout},{few:.2f},{many:.2f},{many / few:.1f}")
    if max(ratios) > MOST_RATIO:
        raise SystemExit(f"Ten times the rows cost over {MOST_RATIO} times as much.")


if __name__ == "__main__":
    main()
