"""The whole demonstration, from its own histories, at the usual draws and runs.

It is timed by the default method in the last release and now. The runs take turns, since a
machine's speed can change by a third within minutes.
"""

import argparse
import os
import shutil
from pathlib import Path
from unittest import mock

import numpy as np

import ghat_engine as ghat
from benchmarks.common import machine, simulated_cases
from benchmarks.release import Run, Version, in_turns, versions
from ghat_engine.study.store.recipes import usual_costing
from ghat_engine.study.store.studies import open_study


def _unrun(release: Version, home: Path) -> Path:
    """The release's demonstration without its results, as the study "s"."""
    (folder := home / "studies" / "s").mkdir(parents=True)
    shutil.copy(release.folder / "data" / "demo" / "study.json", folder)
    return home


def _run(version: Version, home: Path, places: list[str], threads: int = 2) -> Run:
    return version.python(
        home, "-c", f"import ghat_engine as g; g.run('s', {places})", threads=threads
    )


def _outlook(places: list[str]) -> str:
    """Under the status quo, outside Bas-Uélé, where all activity has stopped."""
    study, usual = open_study("s"), ghat.export("decisions", "s", places, objective="status-quo")
    usual = usual[~usual["coordination"].str.contains("Bas-Uele")]
    yearly = ghat.export("yearly", "s", places).merge(usual[["place", "strategy"]])
    cases = yearly.groupby("year")["cases"].sum()[[2025, 2030, 2040, 2053]].round()
    deaths = []
    for site in study.select(list(usual["place"])):
        stored = study.load(usual_costing(study, site))
        assert stored
        totals, runs = stored.tables["totals"], stored.tables["runs"]["deaths"].to_numpy()
        own = totals.eval(f"strategy == '{stored.about['comparator']}' and horizon == 2040")
        deaths.append(runs.reshape(len(totals), -1)[own][0])
    each, whole = np.sort(deaths), np.sort(np.sum(deaths, axis=0))
    worst = (x[..., -len(whole) // 100 :].sum() / whole.sum() for x in (each, whole))
    said = "Deaths to 2040 in the worst 1% of each zone's runs: {:.1%}; of the country's: {:.1%}"
    return f"Cases: {cases.to_dict()}. {said.format(*worst)}"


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
                print(f"  {_outlook(places)}")


if __name__ == "__main__":
    main()
