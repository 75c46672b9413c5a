"""A strategy's costs and health effects in every run, over every horizon."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from ghat_engine.economics.parameters import Draws
from ghat_engine.economics.tariff import ACTIVITIES, RESOURCES, TOOL_RESOURCES, Tariff
from ghat_engine.model.parameters import Array
from ghat_engine.planning.strategy import HORIZONS

_PEOPLE = ("cases", "deaths", "deaths_treated")  # Counted, and never discounted.


class Basis(NamedTuple):
    horizon: int
    discounted: bool


def bases_from(analysis_year: int, horizons: Sequence[int] = HORIZONS) -> list[Basis]:
    return [Basis(h, d) for h in horizons if h >= analysis_year for d in (True, False)]


@dataclass(frozen=True)
class Appraisal:
    totals: dict[str, Array]  # Each as [basis, run].
    yearly: dict[str, Array]  # Means, undiscounted.


def lost_years(years: Array, rate: float) -> Array:
    """The value, at the time of a death, of the stream of years that it takes."""
    force = math.log1p(rate)
    return -np.expm1(-force * years) / force if force else years


def discounts(rate: float, years: int) -> Array:
    """Each year's weight in a total, from the analysis year on."""
    return (1 + rate) ** -np.arange(years, dtype=float)


def _added(parts: Iterable[Array]) -> Array:
    return reduce(np.add, parts)


def totals_of(
    units: Mapping[str, Array],
    tariff: Tariff,
    draws: Draws,
    span: range,
    rate: float,
    horizons: Sequence[int] = HORIZONS,
) -> dict[str, Array]:
    """`units` are as [year, run] over `span`, which begins with the analysis year."""
    bases, years = bases_from(span.start, horizons), np.array(span)
    within = np.array([years <= basis.horizon for basis in bases])
    rates = np.array([rate * basis.discounted for basis in bases])
    weights = (within * np.array([discounts(each, len(span)) for each in rates])).astype(np.float32)
    # einsum, since a BLAS product's rounding can depend on its number of threads.
    summed = {name: np.einsum("by,yr->br", weights, unit) for name, unit in units.items()}

    def total(quantity: str) -> Array:
        return _added(summed[unit] * each for unit, each in tariff[quantity].items())

    totals = {name: total(name) for name in (*_PEOPLE, "yld", *ACTIVITIES)}
    lives = np.array([lost_years(draws.years_lost, each) for each in rates])
    totals["yll"] = (totals["deaths"] + totals["deaths_treated"]) * lives
    totals["dalys"] = totals["yll"] + totals["yld"]
    totals["cost"] = _added(totals[name] for name in ACTIVITIES)
    undiscounted = [bases.index(Basis(basis.horizon, False)) for basis in bases]
    return totals | {name: totals[name][undiscounted] for name in _PEOPLE}


def _yearly_means(units: Mapping[str, Array], rates: Tariff) -> dict[str, Array]:
    """Of each quantity. A unit is widened to double precision once, and only where it is used."""
    means = {name: np.zeros(len(units["deaths"])) for name in rates}
    for unit, amounts in units.items():
        years = np.flatnonzero(amounts.any(axis=1))
        used = slice(years[0], years[-1] + 1) if len(years) else slice(0)
        wide = amounts[used].astype(np.float64)
        for name, each in rates.items():
            if unit in each:
                means[name][used] += np.einsum("yr,r->y", wide, each[unit]) / wide.shape[1]
    return means


def appraise(
    units: Mapping[str, Array],
    tariff: Tariff,
    draws: Draws,
    span: range,
    rate: float,
    horizons: Sequence[int] = HORIZONS,
) -> Appraisal:
    deaths = ("deaths", "deaths_treated")
    usual = ("cases", "deaths", *RESOURCES, *ACTIVITIES)
    tools = [name for name in TOOL_RESOURCES if name in tariff]
    rates = {name: tariff[name] for name in (*usual, *tools, "yld")}
    for name in deaths:
        rates[f"lost {name}"] = {k: each * draws.years_lost for k, each in tariff[name].items()}
    found = _yearly_means(units, rates)
    yearly = {name: found[name] for name in usual}
    yearly["dalys"] = found["yld"] + _added(found[f"lost {name}"] for name in deaths)
    yearly |= {name: found[name] for name in tools}
    means = {name: values.astype(np.float32) for name, values in yearly.items()}
    totals = totals_of(units, tariff, draws, span, rate, horizons)
    return Appraisal(totals, {"year": np.array(span), **means})
