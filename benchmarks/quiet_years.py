"""The chance that transmission has ended, after one, two and three years of screening with no case.

Castaño et al. (J Infect Dis 2020;221:S539) give 31–51%, 66–75% and 82–84% for zones of about
100,000 people, from stochastic models fitted to DRC data. These runs are of as many people, with
Bandundu's priors and no animals, targets, arrivals, outbreaks or false positives. R0 is uniform and
low, so that cases run out in nearly every run. Screening goes on whatever is found. A year is quiet
either if it has no case from any source, or if its active screening finds none.
"""

import numpy as np
import pandas as pd

from ghat_engine.inference.history import draws_of
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.profile import Rules, load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import Place
from ghat_engine.model import stochastic
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.model.runs import begin
from tests.inference.brute_force import drawn_from_prior

PEOPLE, RUNS, MOST_R0 = 100_000, 10_000, 1.01
YEARS, UNWATCHED = range(2000, 2070), 15  # The last years only show whether transmission had ended.
COVERAGES = (0.05, 0.2, 0.5)
PUBLISHED = ("31–51%", "66–75%", "82–84%")


def simulate(coverage: float) -> Array:
    """As [output, year, run]."""
    counts = {"population": [PEOPLE], "screened": [0], "active": [1], "passive": [1]}
    about = {"name": "Simulated", "profile": "drc-2024", "years": (YEARS.start,)}
    place = Place.model_validate(about | {"counts": counts})
    prior = {"R0": {"distribution": "uniform", "low": 1.001, "high": MOST_R0}}
    own = Rules.check({"priors": prior, "fixed": {"specificity": 1}, "growth": 0.0})
    site = Site(place, load_profile("drc-2024").rules_for(place).changed_by(own))
    values = drawn_from_prior(Posterior(site, "humans"), 2 * RUNS, np.random.default_rng(0))
    values = values[values["gamma_pre"] >= (1 - values["u"]) * values["gamma_post"]].head(RUNS)
    draws, calendar = draws_of(site, values), site.calendar(np.array(YEARS))
    calendar.screened[:], calendar.passive[:] = coverage * PEOPLE, 1
    timeline = rows.Timeline(calendar)
    runs = begin(timeline, site.biology, draws, RUNS, 0)
    return stochastic.advance(runs, timeline, site.biology, draws, YEARS, 0)


def chances(out: Array, cases: Array, quiet: int) -> dict[str, float]:
    """At the end of each run's first so many quiet years that follow a year with a case."""
    spans = np.lib.stride_tricks.sliding_window_view(cases[:-UNWATCHED], quiet + 1, axis=0)
    matches = (spans[..., 0] > 0) & ~spans[..., 1:].any(axis=-1)
    own = np.flatnonzero(matches.any(axis=0))
    later = np.arange(len(YEARS))[:, np.newaxis] > matches.argmax(axis=0)[own] + quiet
    ill = out[rows.YEARS_1] + out[rows.YEARS_2]
    return {
        "runs": len(own),
        "no more infections": 1 - (later & (out[rows.INFECTIONS][:, own] > 0)).any(axis=0).mean(),
        "nobody ill": 1 - (later & (ill[:, own] > 0)).any(axis=0).mean(),
    }


def main() -> None:
    table = []
    for coverage in COVERAGES:
        out = simulate(coverage)
        counted = {
            "any": rows.reported_cases(out),
            "active": out[rows.ACTIVE_1] + out[rows.ACTIVE_2],
        }
        for name, cases in counted.items():
            for quiet, published in enumerate(PUBLISHED, 1):
                about = {"cases": name, "screened": coverage, "quiet years": quiet}
                table.append(about | chances(out, cases, quiet) | {"published": published})
    print(pd.DataFrame(table).round(2).to_string(index=False))


if __name__ == "__main__":
    main()
