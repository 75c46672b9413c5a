"""The whole simulated country by the published method, at the usual draws and runs.

It is timed in the last release, and now with two threads and with one. The three runs take turns,
since a machine's speed can change by a third within minutes. A number N takes only every Nth zone.
"""

import os
import sys
from unittest import mock

import ghat_engine as ghat
from benchmarks.common import machine, simulated_cases
from benchmarks.release import in_turns, versions

_RUN = "run", "--study", "s"


def main(every: int = 1) -> None:
    print(machine(), flush=True)
    places = list(simulated_cases()["place"].unique())[::every]
    with versions() as (release, now, scratch):
        for each in (release, now):
            simulated_cases(places[:1]).to_csv(cases := scratch / "cases.csv", index=False)
            each.make_study(scratch / f"{each.name} first", cases)
            each.ghat(scratch / f"{each.name} first", *_RUN).take_turn()  # It compiles the kernels.
        simulated_cases(places).to_csv(cases, index=False)
        runs, turns = {}, {}
        # Turns are in proportion to the targets, so that all three end at about the same time.
        for version, threads, seconds in ((release, 2, 3.0), (now, 2, 2.0), (now, 1, 3.8)):
            label = f"{version.name} on {threads}"
            version.make_study(home := scratch / label, cases)
            runs[label] = run = version.ghat(home, *_RUN, threads=threads)
            turns[run] = seconds
        in_turns(turns)
        for label, run in runs.items():
            seconds, busy, megabytes = run.used
            said = f"{len(places)} zones in {seconds / 60:.2f} minutes and {megabytes:,.0f} MB"
            print(f"{label}: {said}; {busy / seconds:.2f} cores busy")
        with mock.patch.dict(os.environ, GHAT_HOME=str(home)):
            print(f"Fits: {ghat.export('fits', 's')['status'].value_counts().to_dict()}")
    then, two, one = (run.used.seconds for run in runs.values())
    print(f"{then / two:.2f}× as fast as the release; two threads are {one / two:.2f}× one")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
