"""The whole demonstration, from its own histories, at the usual draws and runs.

It is timed by the default method in the last release and now. The runs take turns, since a
machine's speed can change by a third within minutes.
"""

import argparse
import os
import shutil
from pathlib import Path
from unittest import mock

import ghat_engine as ghat
from benchmarks.common import machine, simulated_cases
from benchmarks.release import Run, Version, in_turns, versions


def _unrun(release: Version, home: Path) -> Path:
    """The release's demonstration without its results, as the study "s"."""
    (folder := home / "studies" / "s").mkdir(parents=True)
    shutil.copy(release.folder / "data" / "demo" / "study.json", folder)
    return home


def _run(version: Version, home: Path, places: list[str], threads: int = 2) -> Run:
    return version.python(
        home, "-c", f"import ghat_engine as g; g.run('s', {places})", threads=threads
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="Take only every nth zone.")
    parser.add_argument("--more", action="store_true", help="Add one thread, and the other method.")
    asked = parser.parse_args()
    print(machine(), flush=True)
    places = list(simulated_cases()["place"].unique())[:: asked.every]
    with versions() as (release, now, scratch):
        for each in (release, now):  # This compiles the kernels.
            _run(each, _unrun(release, scratch / f"{each.name} first"), places[:1]).take_turn()
        kinds = {release.name: (release, 2, 4.0), "Now": (now, 2, 2.0)}
        if asked.more:
            kinds |= {"Now, on one thread": (now, 1, 3.8), "Now, as published": (now, 2, 2.0)}
        runs, turns = {}, {}
        for label, (version, threads, seconds) in kinds.items():
            home = _unrun(release, scratch / f"home {label}")
            if label.endswith("published"):
                now.ghat(home, "settings", "--study", "s", "--method", "published").take_turn()
            runs[label] = run = _run(version, home, places, threads)
            turns[run] = seconds
        in_turns(turns)
        for label, run in runs.items():
            seconds, busy, megabytes = run.used
            ratio = seconds / runs["Now"].used.seconds
            print(f"{label}: {len(places)} zones in {seconds / 60:.2f} minutes, {ratio:.2f}× Now's")
            print(f"  {megabytes:,.0f} MB; {busy / seconds:.2f} cores busy")
            with mock.patch.dict(os.environ, GHAT_HOME=str(scratch / f"home {label}")):
                print(
                    f"  Fits: {ghat.export('fits', 's', places)['status'].value_counts().to_dict()}"
                )


if __name__ == "__main__":
    main()
