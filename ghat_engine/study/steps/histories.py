"""Stochastic histories, kept so that new strategies and costs need not repeat them."""

from functools import reduce

import numpy as np
import pandas as pd

from ghat_engine.model.parameters import Array
from ghat_engine.model.runs import RUN
from ghat_engine.planning.conditioning import Filtered, condition, degenerate
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.projection import run_history
from ghat_engine.study.store.recipes import filter_recipe, history_recipe, is_conditioned
from ghat_engine.study.store.results import Recipe, Result, read_result, write_result
from ghat_engine.study.store.studies import Study

_WORTH_KEEPING = 50_000  # Years simulated, over all runs.


def _columns(runs: Array) -> dict[str, Array]:
    """Views of each of their numbers."""
    paths = [
        (name, *inner)
        for name, (kind, *_) in (RUN.fields or {}).items()
        if name != "flies"
        for inner in ([(each,) for each in kind.names] if kind.names else [()])
    ]
    views = {"_".join(path): reduce(lambda a, name: a[name], path, runs) for path in paths}
    return views | {f"flies_{stage}": runs["flies"][:, stage] for stage in range(4)}


def _stored(study: Study, recipe: Recipe) -> tuple[Array, dict[str, pd.DataFrame]] | None:
    if (stored := read_result(study.folders[0] / "cache" / f"{recipe.saved_as}.parquet")) is None:
        return None
    runs = np.zeros(study.settings.runs, RUN)
    for name, view in _columns(runs).items():
        view[:] = stored.tables["runs"][name]
    return runs, stored.tables


def _store(study: Study, recipe: Recipe, runs: Array, **tables: pd.DataFrame) -> None:
    result = Result({}, {"runs": pd.DataFrame(_columns(runs)), **tables})
    write_result(study.folders[0] / "cache", recipe, result)


def filtered(study: Study, initial: InitialConditions, until: int, seed: int) -> Filtered:
    site = initial.site
    recipe = history_recipe(study, site, until)
    if stored := _stored(study, recipe):
        runs, tables = stored
        found = Filtered(runs, tables["noise"]["noisy"].to_numpy(), tables["health"])
    else:
        found = condition(initial, until, study.settings.runs, seed)
        noise = pd.DataFrame({"noisy": found.noisy})
        _store(study, recipe, found.runs, noise=noise, health=found.health)
    if study.reusable(verdict := filter_recipe(study, site), ()) is None:
        if until == site.data_end:
            study.save(verdict, Result({"degenerate": degenerate(found.health)}, {}))
        else:
            filtered(study, initial, site.data_end, seed)
    return found


def history_of(study: Study, initial: InitialConditions, until: int, seed: int) -> Array:
    site, count = initial.site, study.settings.runs
    if is_conditioned(study, site):
        return filtered(study, initial, until, seed).runs
    if stored := _stored(study, recipe := history_recipe(study, site, until)):
        return stored[0]
    runs = run_history(initial, until, count, seed)
    if count * (until - site.first_year) >= _WORTH_KEEPING:
        _store(study, recipe, runs)
    return runs
