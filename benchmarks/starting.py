"""The wait for a first result, and for a table of the demonstration, against the last release."""

import shutil
import statistics
from itertools import count
from pathlib import Path

from benchmarks.common import machine, simulated_cases
from benchmarks.release import Version, versions

_COLD_STARTS, _EXPORTS = 3, 30


def compare(label: str, turns: list[list[float]]) -> None:
    then, now = map(statistics.median, zip(*turns, strict=True))
    print(f"{label}: {now:.1f} s, against {then:.1f} s; {then / now:.2f}× as fast", flush=True)


def cold_start(version: Version, home: Path, cases: Path) -> float:
    shutil.rmtree(version.kernels, ignore_errors=True)
    version.ghat(home, "import", "cases", cases, "--study", "s").take_turn()
    return version.ghat(home, "run", "--study", "s").take_turn().seconds


def main() -> None:
    """The two versions take turns, each time in a new workspace."""
    print(machine())
    with versions() as (*both, scratch):
        homes = (scratch / f"home {n}" for n in count())
        simulated_cases(["Kikongo"]).to_csv(cases := scratch / "cases.csv", index=False)
        turns = [[cold_start(x, next(homes), cases) for x in both] for _ in range(_COLD_STARTS)]
        compare("One zone's run, on a cold kernel cache", turns)
        export = "export", "decisions", "--study", "demo"
        turns = [
            [x.ghat(next(homes), *export).take_turn().seconds for x in both]
            for _ in range(_EXPORTS)
        ]
        compare("The demonstration's decisions", turns)


if __name__ == "__main__":
    main()
