"""Stochastic histories, kept so that new strategies and costs need not repeat them."""

from functools import reduce

import numpy as np
import pandas as pd

from ghat_engine.model.parameters import Array
from ghat_engine.model.runs import RUN
from ghat_engine.planning.origin import Origin
from ghat_engine.planning.projection import run_history
from ghat_engine.study.recipes import history_recipe
from ghat_engine.study.results import Result, read_result, write_result
from ghat_engine.study.store import Study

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


def history_of(study: Study, origin: Origin, until: int, seed: int) -> Array:
    site, count = origin.site, study.settings.runs
    recipe, folder = history_recipe(study, site, until), study.folders[0] / "cache"
    if stored := read_result(folder / f"{recipe.key}.parquet"):
        runs = np.zeros(count, RUN)
        for name, view in _columns(runs).items():
            view[:] = stored.tables["runs"][name]
        return runs
    runs = run_history(origin, until, count, seed)
    if count * (until - site.first_year) >= _WORTH_KEEPING:
        write_result(folder, recipe, Result({}, {"runs": pd.DataFrame(_columns(runs))}))
    return runs
