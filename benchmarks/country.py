"""The whole simulated country by the published method, at the usual draws and runs.

It is timed with two threads and with one, and with two in the last release. A number N takes only
every Nth zone.
"""

import os
import sys
from pathlib import Path
from unittest import mock

import ghat_engine as ghat
from benchmarks.common import machine, simulated_cases
from benchmarks.release import Version, versions


def run(version: Version, places: list[str], scratch: Path, threads: int) -> tuple[Path, float]:
    home = scratch / f"{version.name} {len(places)} {threads}"
    simulated_cases(places).to_csv(scratch / "cases.csv", index=False)
    version.make_study(home, scratch / "cases.csv")
    used = version.ghat(home, "run", "--study", "s", threads=threads)
    said = f"{len(places)} zones in {used.seconds / 60:.2f} minutes and {used.megabytes:,.0f} MB"
    print(
        f"{version.name}, {threads} threads: {said}; {used.busy / used.seconds:.2f} cores busy",
        flush=True,
    )
    return home, used.seconds


def main(every: int = 1) -> None:
    print(machine())
    places = list(simulated_cases()["place"].unique())[::every]
    with versions() as (release, now, scratch):
        for each in (release, now):
            run(each, places[:1], scratch, 2)  # This compiles the kernels.
        _, then = run(release, places, scratch, 2)
        (home, two), (_, one) = (run(now, places, scratch, threads) for threads in (2, 1))
        with mock.patch.dict(os.environ, GHAT_HOME=str(home)):
            print(f"Fits: {ghat.export('fits', 's')['status'].value_counts().to_dict()}")
    print(f"{then / two:.2f}× as fast as the release; two threads are {one / two:.2f}× one")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
