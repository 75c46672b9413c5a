"""Both methods on histories simulated from the stochastic model, many of them near extinction.

It checks parameter intervals, the number infected, the chance that transmission has ended, and
the review's alerts in the year that follows.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.common import machine
from ghat_engine.planning.alerts import FALSE_ALERT_CHANCE
from ghat_engine.planning.catalogue import standard_strategy
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.review import review_tables
from tests.inference.histories import YEARS, History, calibration, fitted, histories, ranks, site_of

METHODS = ("stochastic", "published")
ZONES = (1, 10, 166)  # That an alert allows for.


def next_year(truth: History, initial: InitialConditions, times: int) -> pd.Series:
    """The review of the following year, with its counts multiplied."""
    place, then = truth.site.place, initial.site
    counts = {name: [*place.counts[name], times * seen] for name, seen in truth.next_year.items()}
    plan = plan_for(standard_strategy("mean-as"), then, YEARS.stop)
    now = replace(site_of(counts), method=then.method)
    return review_tables(initial, plan, now, 0)["years"].iloc[0]


def measure(truth: History, method: str, rng: np.random.Generator) -> dict[str, object]:
    initial, converged = fitted(truth.site, method)
    row, chance = ranks(truth, initial, rng)
    usual, risen = (next_year(truth, initial, times) for times in (1, 5))
    alerts = {"usual": usual["chance"], "risen": risen["chance"], "expected": usual["expected"]}
    about = {"method": method, "converged": converged, "chance": chance, "ended": truth.ended}
    return about | alerts | {f"rank {name}": rank for name, rank in row.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--counted", action="store_true", help="Reports have no noise at all.")
    asked, rng = parser.parse_args(), np.random.default_rng(0)
    print(machine())
    truths = histories(asked.count, 1, asked.counted)
    table = pd.DataFrame(measure(each, method, rng) for each in truths for method in METHODS)
    for method, own in table.groupby("method", sort=False):
        rank = own.filter(like="rank ").dropna(axis=1)
        inside = pd.DataFrame({p: ((rank - 0.5).abs() <= p / 2).mean() for p in (0.5, 0.95)})
        print(f"\n{method}: {own['converged'].sum()} of {len(own)} pass their diagnostics")
        print(inside.round(3).T.to_string())
        print("Over the parameters:", inside.drop("rank infected").mean().round(3).to_dict())
        print(calibration(own["chance"], own["ended"]).round(1))
        print(f"Brier score {((own['chance'] - own['ended']) ** 2).mean():.3f}")
        about_ten = own[own["expected"].between(7, 14)]
        for zones in ZONES:
            level = FALSE_ALERT_CHANCE / zones
            print(
                f"Among {zones} zones: {(own['usual'] <= level).sum()} false alerts, where "
                f"{level * len(own):.2f} are allowed; a fivefold rise from about ten is caught in "
                f"{(about_ten['risen'] <= level).sum()} of {len(about_ten)}"
            )


if __name__ == "__main__":
    main()
