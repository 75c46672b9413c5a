"""The correlation with other places that each place's costing was stored with."""

from collections.abc import Iterable

import numpy as np

from ghat_engine.model.parameters import Array
from ghat_engine.study.store.recipes import usual_costing
from ghat_engine.study.store.result_columns import Arrays, Wanted
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study

SHARING = "sharing"  # A table of one row, in the results that share their uncertainty.
_WANTED: Wanted = {SHARING: None}


def correlation_in(result: Result | Arrays | None) -> float:
    """It is 0 in results of the published method, and in those of earlier versions."""
    if result is None or SHARING not in result.tables:
        return 0.0
    return float(result.tables[SHARING]["correlation"][0])


def correlations_of(study: Study, places: Iterable[str]) -> Array:
    def of_place(name: str) -> float:
        def read() -> float:
            site = study.sites[name]
            return correlation_in(study.load_columns(usual_costing(study, site), _WANTED))

        return study.read_once(("correlation", name), read)

    return np.array([*map(of_place, places)], float)
