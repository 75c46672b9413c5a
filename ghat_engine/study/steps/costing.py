"""Costing one place's strategies as their runs go by."""

import json
from dataclasses import replace
from functools import lru_cache

import pandas as pd

from ghat_engine.economics.activity import units_of
from ghat_engine.economics.appraisal import Appraisal, appraise, bases_from, totals_of
from ghat_engine.economics.comparison import comparison_tables
from ghat_engine.economics.new_tools import tool_units, with_tools
from ghat_engine.economics.parameters import Costs, Draws, costs_with, is_of_tools, passive_tests
from ghat_engine.economics.tariff import Tariff, at_price_level, repriced, tariff
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.steps.kept_runs import KeptRuns
from ghat_engine.study.store.studies import Study
from ghat_engine.study.store.tools_in_use import tools_in, uses_tools


@lru_cache(maxsize=2)
def _drawn(changes: str, runs: int, seed: int) -> tuple[Costs, Draws]:
    costs = costs_with(json.loads(changes))
    return costs, costs.draw(runs, seed)


class Ledger:
    """Keeps each strategy's totals, so that its yearly runs can be let go."""

    def __init__(self, study: Study, site: Site) -> None:
        self._study, self._site = study, site
        self._horizons = study.settings.horizons_from(study.analysis_year)
        self.span = range(study.analysis_year, self._horizons[-1] + 1)
        self.bases = bases_from(study.analysis_year, self._horizons)
        settings, planning = study.settings, site.figures
        self.costs, self.draws = _drawn(
            json.dumps(study.contents.costs), settings.runs, settings.seed
        )
        if not uses_tools(study):  # Their parameters are then not among the study's unknowns.
            used = {k: v for k, v in self.costs.uncertain.items() if not is_of_tools(k)}
            self.costs = replace(self.costs, uncertain=used)
        self.draws = at_price_level(self.draws, settings.price_level)
        self.passive_tests = passive_tests(
            planning.passive_tests_mean or 0,
            planning.passive_tests_shape,
            settings.runs,
            settings.seed,
        )
        self.appraisals: dict[str, Appraisal] = {}
        self._kept = KeptRuns(study, site, self.draws, self.span, self.costs.discount_rate)

    def units(self, outcome: Outcome) -> dict[str, Array]:
        tools = tools_in(self._study, outcome.plan.strategy)
        return units_of(self._site, outcome, self.span) | tool_units(outcome, self.span, tools)

    def tariff_of(self, strategy: Strategy) -> Tariff:
        draws, tools = repriced(self.draws, strategy.prices), tools_in(self._study, strategy)
        level = self._study.settings.price_level * strategy.prices.tests
        return with_tools(tariff(draws, self.passive_tests), draws, tools, level)

    def totals(self, units: dict[str, Array], strategy: Strategy) -> dict[str, Array]:
        prices, rate = self.tariff_of(strategy), self.costs.discount_rate
        return totals_of(units, prices, self.draws, self.span, rate, self._horizons)

    def add(self, outcome: Outcome) -> None:
        strategy, rate = outcome.plan.strategy, self.costs.discount_rate
        units, prices = self.units(outcome), self.tariff_of(strategy)
        self._kept.add(strategy.name, units, prices)
        self.appraisals[strategy.name] = appraise(
            units, prices, self.draws, self.span, rate, self._horizons
        )

    def tables(self, comparator: str) -> dict[str, pd.DataFrame]:
        kept = self._study.settings.kept_runs
        tables = comparison_tables(self.appraisals, comparator, self.bases, kept)
        return tables | self._kept.tables(comparator)
