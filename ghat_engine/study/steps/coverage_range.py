"""Rerunning a place's vector control at a low and a high coverage.

A share of the runs is repeated with the same random numbers and prices. Only the mean change is
kept, with its standard error, to be added to the results of all the runs.
"""

from collections.abc import Mapping
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.economics.appraisal import Basis
from ghat_engine.economics.comparison import rounded
from ghat_engine.economics.parameters import Draws
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.levels import coverage_range
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.strategy import Strategy
from ghat_engine.planning.summaries import joined
from ghat_engine.study.steps.costing import Ledger

_ONE_RUN_IN, _LEAST_RUNS = 10, 100


def reruns(site: Site, strategies: list[Strategy]) -> list[tuple[str, Strategy]]:
    """Each end of the range, with each strategy that it changes. One's own coverage is kept."""
    found = []
    for end, coverages in coverage_range(site).items():
        for each in strategies:
            targets = each.vector_control
            if targets and targets.level in coverages and targets.coverage is targets.f_max is None:
                moved = targets.model_copy(update={"coverage": coverages[targets.level]})
                found.append((end, each.model_copy(update={"vector_control": moved})))
    return found


def repeated_runs(runs: int, seed: int) -> Array:
    count = min(max(runs // _ONE_RUN_IN, _LEAST_RUNS), runs)
    return np.sort(np.random.default_rng(seed).choice(runs, count, replace=False))


class Changes:
    """Of the `picked` runs, against the ledger's and each strategy's last years of transmission."""

    def __init__(self, ledger: Ledger, last_years: Mapping[str, Array], picked: Array) -> None:
        self._last_years, self._picked = last_years, picked
        self._ledger = copy(ledger)
        self._ledger.draws = Draws(**{k: v[..., picked] for k, v in vars(ledger.draws).items()})
        self._ledger.passive_tests = ledger.passive_tests[picked]
        self._parts: dict[str, list[dict[str, Any]]] = {"totals": [], "endings": []}

    def add(self, end: str, outcome: Outcome) -> None:
        ledger, picked, strategy = self._ledger, self._picked, outcome.plan.strategy
        about = {"coverage": end, "strategy": strategy.name}
        now = ledger.totals(ledger.units(outcome), strategy)
        columns = {}
        for name in ("cost", "dalys"):
            change = now[name] - ledger.appraisals[strategy.name].totals[name][:, picked]
            columns[name] = rounded(change.mean(axis=1))
            columns[f"{name}_error"] = rounded(change.std(axis=1) / np.sqrt(len(picked)), 6)
        bases = dict(zip(Basis._fields, zip(*ledger.bases, strict=True), strict=True))
        self._parts["totals"].append(bases | about | columns)

        years = outcome.timeline.years
        before = self._last_years[strategy.name][picked] < years[:, np.newaxis]
        after = outcome.last_transmission < years[:, np.newaxis]
        # The runs in which transmission has ended by each year only now, and only before.
        counts = {"year": years, "gained": (after > before).sum(1), "lost": (after < before).sum(1)}
        self._parts["endings"].append({k: v.astype(np.int32) for k, v in counts.items()} | about)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: joined(parts) for name, parts in self._parts.items() if parts}
