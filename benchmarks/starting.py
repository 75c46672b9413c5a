"""The wait for a first result, and for a table of the demonstration, against the last release."""

import statistics

from benchmarks.common import machine, simulated_cases
from benchmarks.release import versions

_REPEATS = 5


def compare(label: str, then: float, now: float) -> None:
    print(f"{label}: {now:.1f} s, against {then:.1f} s; {then / now:.2f}× as fast")


def main() -> None:
    print(machine())
    with versions() as (*both, scratch):
        simulated_cases(["Kikongo"]).to_csv(cases := scratch / "cases.csv", index=False)
        for each in both:
            each.make_study(scratch / f"home {each.name}", cases)
        cold = [x.ghat(scratch / f"home {x.name}", "run", "--study", "s").seconds for x in both]
        compare("One zone's run, on a cold kernel cache", *cold)
        export = "export", "decisions", "--study", "demo"
        turns = [
            [each.ghat(scratch / f"empty {each.name} {n}", *export).seconds for each in both]
            for n in range(_REPEATS)
        ]
        compare("The demonstration's decisions", *map(statistics.median, zip(*turns, strict=True)))


if __name__ == "__main__":
    main()
