"""Every option of some places, side by side. A place whose range is not run has its strategies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ghat_engine.economics.appraisal import Basis, bases_from, discounts
from ghat_engine.economics.parameters import costs_with
from ghat_engine.economics.tariff import ACTIVITIES
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.options import Activities
from ghat_engine.study.analyses.budget.options import (
    TOTALS,
    YEARLY,
    Means,
    curve_years,
    options_recipe,
    own_means,
)
from ghat_engine.study.store.correlations import correlations_of
from ghat_engine.study.store.recipes import (
    strategies_for,
    usual_costing,
)
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.activities import UNKNOWN, does
from ghat_engine.study.tables.criteria import Criteria, horizons_of
from ghat_engine.study.tables.offers import options_of

FRESH = tuple(f"fresh_{name}" for name in TOTALS)


class _Place(NamedTuple):
    """Each array has a first axis of options."""

    rows: dict[str, Array]
    totals: Array  # [TOTALS, FRESH and the cost's deviation, basis]
    yearly: Array  # [YEARLY and the spending's deviation, year]
    chances: Array  # [as planned and on fresh runs, year]
    prices: Array | None  # [activity, run]


def _unjudged(study: Study, site: Site, own: dict[str, Means]) -> _Place:
    """Its figures stand in for fresh ones, with no deviation."""
    totals, yearly, chances = map(np.array, zip(*own.values(), strict=True))
    known = {each.name: each for each in strategies_for(study, site)}
    doing = [does(study, site, known[name]) if name in known else UNKNOWN for name in own]
    rows = dict(zip(Activities._fields, map(np.array, zip(*doing, strict=True)), strict=True))
    return _Place(
        {"strategy": np.array(list(own)), **rows, "runs": np.full(len(own), study.settings.runs)},
        np.concatenate([totals, totals, totals[:, :1] * np.nan], axis=1),
        np.concatenate([yearly, yearly[:, :1] * np.nan], axis=1),
        np.stack([chances, chances], axis=1),
        None,
    )


def _judged(stored: Result, own: dict[str, Means]) -> _Place:
    rows = {str(name): column.to_numpy() for name, column in stored.tables["options"].items()}

    def block(table: str, *columns: str) -> Array:
        values = stored.tables[table][list(columns)].to_numpy(float)
        return values.reshape(len(rows["strategy"]), -1, len(columns)).transpose(0, 2, 1).copy()

    totals = block("totals", *TOTALS, *FRESH, "cost_sd")
    yearly, chances = block("yearly", *YEARLY, "cost_sd"), block("curves", "p_eot", "fresh_p_eot")
    for n, means in enumerate(own.values()):  # They come first, and were rounded to be stored.
        totals[n, : len(TOTALS)], yearly[n, :-1], chances[n, 0] = means
    return _Place(rows, totals, yearly, chances, stored.tables["prices"].to_numpy(float).T)


def _place(study: Study, site: Site) -> _Place | None:
    def read() -> _Place | None:
        if not (own := own_means(study, site)):
            return None
        stored = study.load(options_recipe(study, site))
        fits = stored and stored.about["costing"] == study.key_of(usual_costing(study, site))
        found = _judged(stored, own) if stored and fits else _unjudged(study, site, own)
        names, usual = found.rows["strategy"], options_of(study, site)
        same = {x: usual[x][0] for x in ("place", "coordination", "converged", "source")}
        same["judged"] = found.prices is not None
        found.rows.update({name: np.full(len(names), value) for name, value in same.items()})
        found.rows["standard"] = np.isin(names, list(own))
        found.rows["status_quo"] = names == usual["strategy"][usual["status_quo"]][0]
        return found

    return study.read_once(("range", site.place.name), read)


@dataclass(frozen=True)
class Menu:
    """To one horizon. Each array has a first axis of options, in the order of `rows`."""

    rows: pd.DataFrame
    places: Array  # Each option's place, numbered from 0.
    years: range
    yearly: dict[str, Array]  # Means of each of YEARLY and of `spending`, and `cost_sd`.
    chances: Array  # Of EoT, [as planned and on fresh runs, year].
    curve_years: Array
    prices: Array | None  # [place, activity, run], if every place's range has been run.
    discounts: Array  # Each year's weight in a total.
    correlations: Array | None = None  # Of each place with the others.

    def p_eot(self, by: int, fresh: bool = False) -> Array:
        return self.chances[:, int(fresh), by - self.curve_years[0]]

    @cached_property
    def years_to_eot(self) -> Array:
        """Expected, on fresh runs, and counted no further than the projection."""
        return (1 - self.chances[:, 1, self.curve_years >= self.years.start]).sum(axis=1)

    @cached_property
    def offered(self) -> dict[str, list[str]]:
        """Each place's options."""
        return self.rows.groupby("place")["strategy"].agg(list).to_dict()

    def by_year(self) -> pd.DataFrame:
        rows = self.rows.loc[self.rows.index.repeat(len(self.years))].reset_index(drop=True)
        means = {name: self.yearly[name].ravel() for name in ("spending", *YEARLY)}
        rows = rows.assign(year=np.tile(self.years, len(self.rows)), **means)
        return rows[["place", "strategy", "year", *means, "converged", "source"]]


def untried(study: Study, sites: Sequence[Site]) -> list[Site]:
    """The costed places whose range of options has not been run."""
    return [site for site in sites if (own := _place(study, site)) and own.prices is None]


def _gathered(study: Study, sites: Sequence[Site], criteria: Criteria) -> Menu:
    places = [each for site in sites if (each := _place(study, site))]
    if not places:
        raise InputError(Message("No zone has been costed to this horizon yet."))
    bases = bases_from(study.analysis_year, horizons_of(study))
    basis = bases.index(Basis(criteria.horizon, criteria.discounted))
    years = range(study.analysis_year, criteria.horizon + 1)
    rows = {name: np.concatenate([each.rows[name] for each in places]) for name in places[0].rows}
    totals = np.concatenate([each.totals[:, :, basis] for each in places]).T
    rows |= dict(zip((*TOTALS, *FRESH, "cost_sd"), totals, strict=True))
    used = np.concatenate([each.yearly[:, :, : len(years)] for each in places]).swapaxes(0, 1)
    yearly = dict(zip((*YEARLY, "cost_sd"), used, strict=True))
    prices = [each.prices for each in places if each.prices is not None]
    rate = costs_with(study.contents.costs).discount_rate * criteria.discounted
    return Menu(
        pd.DataFrame(rows),
        np.repeat(np.arange(len(places)), [len(each.totals) for each in places]),
        years,
        yearly | {"spending": used[: len(ACTIVITIES)].sum(axis=0)},
        np.concatenate([each.chances for each in places]),
        curve_years(study),
        np.array(prices) if len(prices) == len(places) else None,
        discounts(rate, len(years)),
        correlations_of(study, (each.rows["place"][0] for each in places)),
    )


def menu_of(study: Study, sites: Sequence[Site], criteria: Criteria) -> Menu:
    criteria = criteria.within(study)
    label = ("menu", criteria.horizon, criteria.discounted, *(x.place.name for x in sites))
    return study.until_changed(label, lambda: _gathered(study, sites, criteria))
