"""The runs that a place keeps for totals, in an order that shares part of their uncertainty.

A run's position sets its prices in every place, so the epidemics are put in order first and priced
afterwards. All of a place's strategies take the same order, and so stay paired.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ghat_engine.economics.appraisal import totals_of
from ghat_engine.economics.comparison import SUMMED, rounded
from ghat_engine.economics.parameters import Draws
from ghat_engine.economics.shared_uncertainty import correlation_under, shared_order
from ghat_engine.economics.tariff import Tariff
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.study.store.correlations import SHARING
from ghat_engine.study.store.studies import Study

_BURDEN = ("stage1", "stage2", "deaths")  # Everyone who is treated, or dies without a diagnosis.


class KeptRuns:
    """It holds the first runs of each strategy until the status quo's have given their order."""

    def __init__(self, study: Study, site: Site, draws: Draws, span: range, rate: float) -> None:
        self._seed, self._place = study.settings.seed, site.place.name
        self._correlation, self._count = correlation_under(site.method), study.settings.kept_runs
        self._draws = Draws(years_lost=draws.years_lost[: self._count])
        self._terms = span, rate, study.settings.horizons_from(study.analysis_year)
        self._strategies: dict[str, tuple[dict[str, Array], Tariff]] = {}

    def add(self, strategy: str, units: Mapping[str, Array], tariff: Tariff) -> None:
        if self._correlation:
            kept = slice(self._count)
            self._strategies[strategy] = (
                {name: each[:, kept].copy() for name, each in units.items()},
                {name: {x: y[kept].copy() for x, y in own.items()} for name, own in tariff.items()},
            )

    def tables(self, comparator: str) -> dict[str, pd.DataFrame]:
        """These take the place of a costing's own `runs`. An independent place has none."""
        if not self._correlation:
            return {}
        usual, _ = self._strategies[comparator]
        burden = np.sum([usual[name] for name in _BURDEN], axis=(0, 1))
        order = shared_order(burden, self._correlation, self._seed, self._place)
        totals = [
            totals_of({x: y[:, order] for x, y in units.items()}, tariff, self._draws, *self._terms)
            for units, tariff in self._strategies.values()
        ]
        runs = {x: rounded(np.array([each[x] for each in totals]), 10).ravel() for x in SUMMED}
        return {
            "runs": pd.DataFrame(runs),
            SHARING: pd.DataFrame({"correlation": [self._correlation]}),
        }
