"""Stochastic histories, kept so that new strategies and costs need not repeat them."""

from collections.abc import Callable

import pandas as pd

from ghat_engine.model.parameters import Array
from ghat_engine.model.runs import as_runs, as_table
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.projection import run_history
from ghat_engine.study.store.recipes import history_recipe
from ghat_engine.study.store.results import Recipe, Result, read_result, write_result
from ghat_engine.study.store.studies import Study

Tables = dict[str, pd.DataFrame]

_WORTH_KEEPING = 50_000  # Years simulated, over all runs.


def cached(study: Study, recipe: Recipe, make: Callable[[], Tables]) -> Tables:
    folder = study.folders[0] / "cache"
    if stored := read_result(folder / f"{recipe.saved_as}.parquet"):
        return stored.tables
    write_result(folder, recipe, Result({}, tables := make()))
    return tables


def history_of(study: Study, initial: InitialConditions, until: int, seed: int) -> Array:
    site, count = initial.site, study.settings.runs
    if initial.hidden or count * (until - site.first_year) < _WORTH_KEEPING:
        return run_history(initial, until, count, seed)
    recipe = history_recipe(study, site, until)
    found = cached(
        study, recipe, lambda: {"runs": as_table(run_history(initial, until, count, seed))}
    )
    return as_runs(found["runs"])
