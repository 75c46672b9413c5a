"""How far the advice depends on the seed: three seeds in ten simulated zones, Mosango among them.

Other zones may be named. It also says where fits were refined.
"""

import logging
import sys

import numpy as np
import pandas as pd

import ghat_engine as ghat
from benchmarks.common import machine, scratch_home, seconds, simulated_cases
from ghat_engine.study.store.recipes import is_refined
from ghat_engine.study.store.studies import open_study

_SEEDS, _MOST_SPREAD = range(3), 0.2


def _decisions(seed: int) -> pd.DataFrame:
    ghat.settings("s", seed=seed)
    whole = seconds(lambda: ghat.run("s"))
    study = open_study("s")
    refined = [name for name, site in study.sites.items() if is_refined(study, site)]
    print(f"Seed {seed}: {whole:.0f} s. Refined: {', '.join(refined) or 'none'}.", flush=True)
    return ghat.export("decisions", "s").assign(seed=seed)


def report(rows: pd.DataFrame) -> None:
    usual = rows[rows["objective"] == "status-quo"]
    dalys = usual.pivot(index="place", columns="seed", values="dalys")
    error = np.sqrt((usual["dalys_error"] ** 2).groupby(usual["place"]).mean())
    spread = dalys.max(axis=1) / dalys.min(axis=1) - 1
    converged = usual.groupby("place")["converged"].all()
    print(dalys.assign(error=error, spread=spread, converged=converged).round(2).to_string())
    print(f"Status quo DALYs within 20%: {(spread <= _MOST_SPREAD).sum()} of {len(spread)} zones.")
    ratio = np.sqrt((dalys.var(axis=1) / error**2).mean())
    print(f"Their standard deviation over seeds is {ratio:.2f} times the reported error.")
    choices = rows[rows["objective"] != "status-quo"].groupby(["place", "objective"])
    marks = choices["near_tie"].agg(["all", "any", "mean"])
    changed = marks[choices["strategy"].nunique() > 1]
    print(
        f"Of {len(marks)} decisions, {marks['mean'].mean():.0%} are marked as near ties, and "
        f"{len(changed)} change. Of those, {changed['all'].sum()} are marked under every seed, "
        f"and {changed['any'].sum()} under some."
    )


def main(*places: str) -> None:
    logging.getLogger("ghat").setLevel(logging.ERROR)
    print(machine(), flush=True)
    places = places or (*simulated_cases()["place"].unique()[5::18][:9], "Mosango")
    with scratch_home() as home:
        simulated_cases(places).to_csv(home / "cases.csv", index=False)
        ghat.import_cases(home / "cases.csv", "s")
        report(pd.concat(map(_decisions, _SEEDS)))


if __name__ == "__main__":
    main(*sys.argv[1:])
