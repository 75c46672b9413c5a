"""Making the demonstration study anew: `python -m ghat_engine.demo.build`.

It goes through the ordinary pipeline in the workspace, so a build that is stopped can be continued.
Fewer draws and single runs are kept than usual, to keep it small.
"""

import logging
import shutil
import tempfile
from pathlib import Path

import pandas as pd

import ghat_engine as ghat
from ghat_engine.demo.histories import simulate_country
from ghat_engine.demo.targets import YEARS
from ghat_engine.files import DATA
from ghat_engine.inputs.zones import known_zones
from ghat_engine.study.analyses.adopted_plans import adopted_plan
from ghat_engine.study.analyses.villages import store_demonstration
from ghat_engine.study.store.settings import PUBLISHED_YEARS
from ghat_engine.study.store.studies import DEMO, open_study, study_names

_NAME = "demo-build"
SETTINGS = {"draws": 100, "kept_runs": 200, "method": "stochastic"} | PUBLISHED_YEARS
_PLANNING_YEAR = 2027
# One coordination adopted a plan from this year, on the data before it.
_EARLIER_AREA, _EARLIER_YEAR = "Bandundu Nord", 2023
_HELD_OUT = 4  # Years, as on the Forecast check page.


def _import(cases: pd.DataFrame) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cases.to_csv(path := Path(folder) / "simulated-cases.csv", index=False)
        ghat.import_cases(path, _NAME)


def _adopt_earlier_plan(cases: pd.DataFrame) -> None:
    if _NAME not in study_names():
        zones = [zone.name for zone in known_zones() if zone.coordination == _EARLIER_AREA]
        _import(cases[cases["place"].isin(zones) & (cases["year"] < _EARLIER_YEAR)])
        ghat.settings(_NAME, **SETTINGS | {"analysis_year": _EARLIER_YEAR})
    if ghat.plans(_NAME).empty:
        ghat.run(_NAME)
        ghat.adopt(f"{_EARLIER_AREA} {_EARLIER_YEAR}", _NAME)
        # A review needs only the plan and its fits.
        for path in (open_study(_NAME).folders[0] / "results").iterdir():
            if not path.name.startswith(("fit-", "plan-")):
                path.unlink()


def _analyse() -> None:
    """Besides what covers every zone, whatever a page shows when nothing has been chosen."""
    ghat.run(_NAME)
    ghat.options(_NAME)
    ghat.who_criteria(_NAME)
    ghat.review(_NAME, coordination=_EARLIER_AREA)
    first = next(iter(open_study(_NAME).sites))
    ghat.stopping(_NAME, first)
    ghat.hindcast(_NAME, int(YEARS[-1]) - _HELD_OUT, first)
    ghat.unknowns(_NAME, first)
    ghat.interruptions(_NAME, first, from_planning_year=True)
    ghat.foci(_NAME, coordination=_EARLIER_AREA)
    store_demonstration(open_study(_NAME))
    ghat.compare_models(_NAME)


def _ship() -> None:
    study, shipped = open_study(_NAME), DATA / DEMO
    shutil.rmtree(shipped, ignore_errors=True)
    # The earlier plan's fits are made again from its data, if a later review needs them.
    plan = adopted_plan(study)
    spare = [f"{key}.*" for name in plan.then.sites for key in plan.fits(name)[2].values()]
    shutil.copytree(
        study.folders[0] / "results", shipped / "results", ignore=shutil.ignore_patterns(*spare)
    )
    (shipped / "study.json").write_bytes(study.contents.to_json())  # Without its history.
    (shipped / "index").mkdir()
    for path in (study.folders[0] / "index").iterdir():
        keys = path.read_text("utf-8").split()
        if any((shipped / "results" / f"{key}.parquet").exists() for key in keys):
            shutil.copy(path, shipped / "index")


def build() -> None:
    cases = simulate_country()
    _adopt_earlier_plan(cases)
    _import(cases)
    ghat.settings(_NAME, analysis_year=_PLANNING_YEAR)
    _analyse()
    _ship()


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    build()
