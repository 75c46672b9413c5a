"""Running a place's whole range of options, at a small multiple of the cost of its strategies.

Every option gets the first of the place's ordinary runs. Those that are not clearly dominated get
more. All then get fresh runs, which take no part in choosing among them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ghat_engine.economics.appraisal import Basis, totals_of
from ghat_engine.economics.comparison import rounded
from ghat_engine.economics.pairing import clearly_dominated, closest, steadied
from ghat_engine.economics.parameters import Draws
from ghat_engine.economics.tariff import ACTIVITIES, RESOURCES, TOOL_RESOURCES, Tariff
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.model.random_streams import seed_for
from ghat_engine.planning.catalogue import in_place, usual_strategy
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.outcome import Outcome, Plan
from ghat_engine.planning.projection import opening_year, run_history, stochastic_outcomes
from ghat_engine.planning.summaries import yearly_table
from ghat_engine.study.analyses.analysis import Checkpoint
from ghat_engine.study.analyses.budget.options import (
    TOTALS,
    YEARLY,
    Means,
    curve_years,
    own_means,
    plans_on_offer,
)
from ghat_engine.study.steps.costing import Ledger
from ghat_engine.study.steps.fitting import initial_conditions_of
from ghat_engine.study.steps.pipeline import runs_seed
from ghat_engine.study.store.recipes import costing_recipe
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.settings import MOST_RUNS
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.activities import does
from ghat_engine.study.tables.criteria import horizons_of, usual_horizon

# As shares of the study's runs.
_FIRST, _MOST, _FRESH, _FORECAST = 1 / 20, 1 / 4, 1 / 20, 1 / 10
_SUPPLIES = 1 / 40
_FURTHER = 3  # Over all the options that go on.
_FEWEST_RUNS = 200
_CHANCE_STEP = 2.0**-12  # Finer than chance allows, and quick to compress.


class _Runs(NamedTuple):
    """`Means`, with a last axis of runs."""

    totals: Array
    yearly: Array
    p_eot: Array

    def first(self, count: int) -> "_Runs":
        return _Runs(*(each[..., :count].copy() for each in self))

    def after(self, count: int) -> "_Runs":
        return _Runs(*(each[..., count:] for each in self))

    def then(self, more: "_Runs") -> "_Runs":
        return _Runs(*(np.concatenate(pair, axis=-1) for pair in zip(self, more, strict=True)))

    def steadied_by(self, control: "_Runs", known: Means) -> Means:
        count = self.totals.shape[-1]
        totals, yearly, chances = (
            steadied(own.reshape(-1, count), other.reshape(-1, count), mean.ravel()).reshape(
                mean.shape
            )
            for own, other, mean in zip(self, control.first(count), known, strict=True)
        )
        return Means(totals, yearly, np.maximum.accumulate(np.minimum(chances, 1)))


def _share_of(runs: int, share: float) -> int:
    return min(runs, max(round(share * runs), _FEWEST_RUNS))


def _mean_of(tariff: Tariff) -> Tariff:
    return {
        k: {x: y.mean(keepdims=True).astype(np.float32) for x, y in each.items()}
        for k, each in tariff.items()
    }


class _Trial:
    """Prices are independent of the epidemic, so runs are costed at their means, free of noise."""

    def __init__(self, study: Study, site: Site, checkpoint: Checkpoint) -> None:
        self._study, self._checkpoint = study, checkpoint
        self.initial, self.converged = initial_conditions_of(study, site, checkpoint=checkpoint)
        self._ledger, self._horizons = Ledger(study, site), horizons_of(study)
        self._draws = Draws(years_lost=self._ledger.draws.years_lost.mean(keepdims=True))
        self._usual = self._ledger.tariff_of(usual_strategy(site, study.analysis_year))
        self._tariffs = {None: _mean_of(self._usual)} | {
            each.name: _mean_of(self._ledger.tariff_of(in_place(each, site, study.analysis_year)))
            for each in study.contents.strategies
        }
        self._used = Counter[str]()  # Of each unit, in the first year of all the options.
        self.bases = self._ledger.bases

    def run(self, plans: Sequence[Plan], history: Array) -> Iterator[_Runs]:
        seed, last = runs_seed(self._study, self.initial.site), self._study.settings.last_year
        return map(self._costed, stochastic_outcomes(self.initial, plans, history, seed, last))

    def _costed(self, outcome: Outcome) -> _Runs:
        self._checkpoint()
        tariff = self._tariffs.get(outcome.plan.strategy.name, self._tariffs[None])
        units = self._ledger.units(outcome)
        self._used.update({name: float(each[0].mean()) for name, each in units.items()})
        totals = totals_of(
            units,
            tariff,
            self._draws,
            range(self._study.analysis_year, self._horizons[-1] + 1),
            self._ledger.costs.discount_rate,
            self._horizons,
        )
        ended = outcome.last_transmission < curve_years(self._study)[:, np.newaxis]
        return _Runs(
            np.array([totals[name] for name in TOTALS], np.float32),
            np.array([sum(units[x] * y for x, y in tariff[name].items()) for name in YEARLY]),
            ended.astype(np.float32),
        )

    def price_levels(self, count: int) -> pd.DataFrame:
        """Each activity's price in some runs, over its mean. A run has the same in every place."""
        levels = {}
        for name in ACTIVITIES:
            bill = np.sum([self._used[x] * each for x, each in self._usual[name].items()], axis=0)
            levels[name] = bill[:count] / bill.mean() if bill.any() else 1 + bill[:count]
        return pd.DataFrame({name: rounded(each, 8) for name, each in levels.items()})


def _going_on(study: Study, trial: _Trial, first: Sequence[_Runs]) -> Array:
    """The options that are not clearly dominated, to the usual horizon."""
    basis = trial.bases.index(Basis(usual_horizon(study), True))
    cost, dalys = (np.array([each.totals[n, basis] for each in first]) for n in range(2))
    goal = curve_years(study) == study.settings.goal_year
    others = [
        cost.mean(axis=1),
        [each.yearly[: len(ACTIVITIES), 0].sum(axis=0).mean() for each in first],
        [-each.p_eot[goal].mean() for each in first],
    ]
    return np.flatnonzero(~clearly_dominated(dalys, np.array(others)))


def _fresh(study: Study, initial: InitialConditions, year: int, share: float) -> Array:
    """Histories of their own, with random streams that no ordinary run has."""
    seed = seed_for(study.settings.seed, initial.site.place.name, "fresh runs")
    runs = run_history(initial, year, _share_of(study.settings.runs, share), seed)
    runs["number"] += MOST_RUNS
    return runs


def _judged(runs: _Runs) -> dict[str, dict[str, Array]]:
    """The columns that fresh runs give to each stored table."""
    means = rounded(runs.totals.mean(axis=2, dtype=np.float64))
    totals = {f"fresh_{name}": each for name, each in zip(TOTALS, means, strict=True)}
    spending = runs.yearly[: len(ACTIVITIES)].sum(axis=0, dtype=np.float64)
    return {
        "totals": totals | {"cost_sd": rounded(runs.totals[0].std(axis=1, dtype=np.float64), 5)},
        "yearly": {"cost_sd": rounded(spending.std(axis=1), 3)},
        "curves": {"fresh_p_eot": _chances(runs.p_eot.mean(axis=1))},
    }


def _planned(means: Means) -> dict[str, dict[str, Array]]:
    return {
        "totals": dict(zip(TOTALS, rounded(means.totals, 14), strict=True)),
        "yearly": dict(zip(YEARLY, rounded(means.yearly, 9), strict=True)),
        "curves": {"p_eot": _chances(means.p_eot)},
    }


def _further(
    study: Study, trial: _Trial, tried: dict[str, _Runs], plans: dict[str, Plan], rest: Array
) -> Iterator[tuple[str, Means, int]]:
    """Each option's means, and the number of its runs. The study's strategies are the controls."""
    known, names = own_means(study, study.sites[trial.initial.site.place.name]), list(tried)
    yield from ((name, means, study.settings.runs) for name, means in known.items())
    promising = [names[n] for n in _going_on(study, trial, list(tried.values()))]
    going = [name for name in names if name in known or name in promising]
    rest = rest[: _FURTHER * study.settings.runs // len(going)]
    going = going if len(rest) else []
    more, controls = trial.run([plans[name] for name in going], rest), []
    for name in names:  # The controls come first.
        own = tried[name].then(next(more)) if name in going else tried[name]
        if name in known:
            controls.append((own, known[name]))
            continue
        count = own.totals.shape[-1]
        dalys = np.array([runs.totals[1, -1, :count] for runs, _ in controls])
        yield name, own.steadied_by(*controls[closest(own.totals[1, -1], dalys)]), count


def _chances(values: Array) -> Array:
    return (np.round(values / _CHANCE_STEP) * _CHANCE_STEP).astype(np.float32)


def try_options(study: Study, site: Site, checkpoint: Checkpoint) -> Result:
    """Its tables have the options in one order, and then the bases or the years."""
    trial, (own, further) = _Trial(study, site, checkpoint), plans_on_offer(study, site)
    plans = {each.strategy.name: each for each in own + further}
    year = opening_year(trial.initial, own)
    trial.initial = trial.initial.back_to(year)
    ordinary = run_history(
        trial.initial, year, _share_of(study.settings.runs, _MOST), runs_seed(study, site)
    )
    fresh = _fresh(study, trial.initial, year, _FRESH)
    few, tried, judged = _share_of(study.settings.runs, _FIRST), {}, {}
    together = trial.run(own + further, np.concatenate([ordinary[:few], fresh]))
    for name, runs in zip(plans, together, strict=True):
        tried[name], judged[name] = runs.first(few), _judged(runs.after(few))

    described, parts = [], defaultdict[str, list[dict[str, Array]]](list)
    for name, means, count in _further(study, trial, tried, plans, ordinary[few:]):
        described.append(
            {"strategy": name, **does(study, site, plans[name].strategy)._asdict(), "runs": count}
        )
        for table, columns in _planned(means).items():
            parts[table].append(columns | judged[name][table])
    tables = {
        name: pd.DataFrame({x: np.concatenate([each[x] for each in rows]) for x in rows[0]})
        for name, rows in parts.items()
    }
    tables["options"] = pd.DataFrame(described)
    tables["prices"] = trial.price_levels(study.settings.kept_runs)
    about = {"converged": trial.converged, "fresh_runs": len(fresh)}
    return Result(about | {"costing": study.key_of(costing_recipe(study, site))}, tables)


def _run_briefly(study: Study, site: Site, plan: Plan, share: float) -> Outcome:
    initial, seed = initial_conditions_of(study, site)[0], runs_seed(study, site)
    initial = initial.back_to(year := opening_year(initial, [plan]))
    history = _fresh(study, initial, year, share)
    return next(stochastic_outcomes(initial, [plan], history, seed, study.settings.last_year))


def forecast(study: Study, site: Site, plan: Plan) -> pd.DataFrame:
    """One option's cases and infections, year by year."""
    return yearly_table(_run_briefly(study, site, plan, _FORECAST))


def supplies(study: Study, site: Site, plan: Plan) -> dict[str, Array]:
    """The mean of each resource that one option uses, year by year."""
    ledger = Ledger(study, site)
    units = ledger.units(_run_briefly(study, site, plan, _SUPPLIES))
    tariff = _mean_of(ledger.tariff_of(plan.strategy))
    return {
        name: np.sum([units[x].mean(axis=1) * each for x, each in tariff[name].items()], axis=0)
        for name in (*RESOURCES, *TOOL_RESOURCES)
        if name in tariff
    }
