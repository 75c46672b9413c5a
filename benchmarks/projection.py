"""Stochastic runs against the papers' daily tau-leap, and the memory of a national analysis.

Needs GHAT_EXTERNAL_DATA. The tau-leap is timed on fewer runs, since its cost per run is constant.
"""

import shutil
from functools import partial
from pathlib import Path

import ghat_engine as ghat
from benchmarks.common import external_folder, machine, peak_megabytes, scratch_home, seconds
from ghat_engine.inputs.scenario import Scenario
from ghat_engine.model.parameters import make_biology, make_draws
from ghat_engine.planning.future import future
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.simulate import simulate_scenario, timeline_of
from ghat_engine.planning.strategy import LAST_YEAR
from ghat_engine.study.steps import fitting, pipeline
from ghat_engine.study.store.recipes import strategies_for
from ghat_engine.study.store.settings import PUBLISHED_YEARS
from ghat_engine.study.store.studies import open_study
from tests.twins import tau_leap

_MADE = shutil.ignore_patterns("costing-*", "projection-*", "history-*")
RUNS, TWIN_RUNS = 20_000, 100
ELIMINATION = Path(__file__).parents[1] / "tests" / "reference" / "elimination.toml"
# About ten people infected, with thirty years of screening ahead.
LOW_BURDEN = {
    "population": 100_000,
    "first_year": 2024,
    "screened": [20_000] * 30,
    "parameters": {
        **{"R0": 1.0002, "r": 4, "k1": 0.9, "specificity": 1, "u": 0.3},
        **{"eta_post": 2e-4, "gamma_post": 5e-3, "gamma_pre": 5e-3},
    },
}


def scenario_ratio(scenario: Scenario) -> str:
    biology, draws = make_biology(scenario.parameters), make_draws(scenario.parameters)
    twin = partial(tau_leap.simulate, timeline_of(scenario, biology), biology, draws, TWIN_RUNS)
    fast = seconds(partial(simulate_scenario, scenario, RUNS), 3) / RUNS
    plain = seconds(twin, 2) / TWIN_RUNS
    return f"{1e6 * fast:.1f} µs a run; tau-leap {1e6 * plain:,.0f} µs; {plain / fast:.0f}× as fast"


def zone_ratio(name: str) -> str:
    """The tau-leap is spared the costing, and like the engine runs the shared years only once."""
    study = open_study("release")
    (site,) = study.select(name)
    initial, _ = fitting.initial_conditions_of(study, site)
    plans = [plan_for(each, site, study.analysis_year) for each in strategies_for(study, site)]

    def engine() -> None:
        for path in study.folders[0].glob("results/[cp]*"):
            path.unlink()
        pipeline.project(study, site)

    def twin(last_year: int) -> float:
        timelines = [future(initial, plan, last_year) for plan in plans]
        given = site.biology, initial.draws, TWIN_RUNS, 0, initial.states
        return sum(seconds(partial(tau_leap.simulate, each, *given), 2) for each in timelines)

    fast, shared = seconds(engine, 3), twin(study.analysis_year - 1) * (1 - 1 / len(plans))
    plain = (twin(LAST_YEAR) - shared) * RUNS / TWIN_RUNS
    return f"{fast:.1f} s; tau-leap {plain:.0f} s; {plain / fast:.0f}× as fast"


def main() -> None:
    print(machine())
    print("elimination.toml:", scenario_ratio(Scenario.read(ELIMINATION)))
    print("A low-burden future:", scenario_ratio(Scenario.check(LOW_BURDEN)))
    with scratch_home() as home:
        names = list(
            ghat.import_posteriors(external_folder() / "warwick-release", "release")["place"]
        )
        ghat.settings("release", **PUBLISHED_YEARS)
        print("Kikongo, six strategies with costing:", zone_ratio("Kikongo"))
        shutil.copytree(home / "studies" / "release", home / "studies" / "fresh", ignore=_MADE)
        peak = peak_megabytes("import ghat_engine as g; g.run('fresh', 'Kikongo')")
        print(f"Its peak memory: {peak:.0f} MB")
        for count in (4, 40):
            ghat.settings("fresh", runs=2000, seed=count)
            code = f"g.run('fresh', {names[:count]}); g.export('totals', 'fresh', {names[:count]})"
            peak = peak_megabytes(f"import ghat_engine as g; {code}")
            print(f"Peak memory of {count} zones and their totals, at 2,000 runs: {peak:.0f} MB")


if __name__ == "__main__":
    main()
