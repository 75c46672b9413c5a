"""How long the twelve fits of the four models take, and what they reach.

By default on the summed Equateur workbook, which needs GHAT_EXTERNAL_DATA. It has no staging, so
four of its twelve fits are the same as four others. `--demo` takes a staged coordination instead.
"""

import argparse
from functools import partial

import ghat_engine as ghat
from benchmarks.common import COORDINATION, external_folder, machine, scratch_home, seconds
from ghat_engine.comparison.design import FITS, MODEL_NAMES, UNSTAGED, Options
from ghat_engine.study.analyses.four_models import Comparison, fit_cautions
from ghat_engine.study.store.settings import PUBLISHED_YEARS
from ghat_engine.study.store.studies import DEMO, open_study


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--demo", metavar="COORDINATION")
    coordination = parser.parse_args().demo
    with scratch_home():
        if not coordination:
            workbook = external_folder() / "equateur_2000_2012.xlsx"
            ghat.import_cases(workbook, "equateur", coordination=COORDINATION)
            ghat.settings("equateur", method="published", **PUBLISHED_YEARS)
        study = open_study(DEMO if coordination else "equateur")
        sites = study.select(coordination=coordination)
        for model in MODEL_NAMES:  # Compiles whatever is not yet cached.
            Comparison(study, sites, Options(effort="quick")).fit(model, UNSTAGED)
        comparison = Comparison(study, sites, Options())
        times = [seconds(partial(comparison.fit, *fit)) for fit in FITS]
        tables = comparison.tables()
    print(machine())
    fits = tables["fits"].drop(columns=["method", "source"]).assign(seconds=times)
    print(fits.round(3).to_string(index=False))
    print(tables["dependence"].drop(columns="source").round(2).to_string(index=False))
    print(*comparison.data_cautions(), *fit_cautions(fits), sep="\n")
    print(f"{len(sites)} places; all fits and projections took {sum(times):.0f} s on one core.")


if __name__ == "__main__":
    main()
