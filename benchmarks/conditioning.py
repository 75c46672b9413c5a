"""Whether the chance that transmission has ended is calibrated, on simulated histories.

Half have the run's own counts, and half the fit's noise too. Each is fitted and then filtered.
"""

import numpy as np

from benchmarks.common import machine
from ghat_engine.inference.fit import fit_place
from ghat_engine.inference.site import Site
from ghat_engine.study.steps.batch import for_each
from tests.planning.histories import YEARS, calibration, chance_ended, histories

COUNT, RUNS = 200, 4000


def main() -> None:
    print(machine())
    sites, last_years = zip(*histories(COUNT, 3), strict=True)

    def chance(site: Site, _: object) -> float:
        return chance_ended(site, fit_place(site, "humans").draws, RUNS, sites.index(site))

    chances = np.array([each for _, each in for_each(sites, chance)])
    ended = np.array(last_years) < YEARS.stop
    print(bands := calibration(chances, ended))
    print(f"Brier score {np.mean((chances - ended) ** 2):.3f}; without the data {ended.var():.3f}")
    if (bands["z"].abs() > 3).any():
        raise SystemExit("The chances are not calibrated.")


if __name__ == "__main__":
    main()
