"""What the map can show, and how each measure sorts zones into the groups of its legend."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from app import advice, labels
from app.dashboard import pickers
from app.dashboard.figures.map import Shade
from app.dashboard.pages.national_map.indicators import Parts, data_years, quiet_map, rate_map
from app.dashboard.view import View
from app.language import marked
from ghat_engine.inference.ensemble import SUPPORT
from ghat_engine.inference.site import Site
from ghat_engine.planning.strategy import GOAL_YEAR
from ghat_engine.study.tables.activities import activities_of
from ghat_engine.study.tables.columns import Rows
from ghat_engine.study.tables.fits import EFFECTS, MODELS, two_ways
from ghat_engine.study.tables.offers import offers

_BAD_TO_GOOD = ("#b2452a", "#e69a62", "#f3dfb5", "#a9cde2", "#5b9cc7", "#1d5f8a")
_LOW_TO_HIGH = ("#fbf0cf", "#f5cf87", "#e9a052", "#cf6a32", "#9e3c22", "#5e2114")
_FOR_AND_AGAINST = ("#1d5f8a", "#8dbbd9", "#efe8d3", "#e8a566", "#a8431f")
# A row for each model that the evidence supports, and a column for each size of effect.
_TWO_WAYS = (
    *("#bfdce8", "#7fb3d1", "#3b7ea8"),
    *("#dcc6e0", "#ab86bd", "#5e2a6b"),
    *("#f5d9b0", "#e69a52", "#a8431f"),
)
_CHOICE = ("place", "strategy", "status_quo")


class Shading(NamedTuple):
    title: str
    note: str
    key: list[tuple[str, str]]
    shades: list[Shade]  # Of the places that have a value.
    rows: Rows  # For download.


def _binned(
    view: View,
    rows: Rows,
    column: str,
    edges: Sequence[float],
    colours: Sequence[str],
    shown: Callable[[float], str],
    exact: Callable[[float], str] | None = None,
) -> tuple[list[tuple[str, str]], list[Shade], Rows]:
    t, ends = view.t, [shown(edge) for edge in edges]
    names = [t("under {value}", value=ends[0]), *(t.between(*pair) for pair in pairwise(ends))]
    names.append(t("{value} or more", value=ends[-1]))
    shades = [
        Shade(place, bisect_right(edges, value + 1e-7), (exact or shown)(value))
        for place, value in zip(rows["place"].tolist(), rows[column].tolist(), strict=True)
        if math.isfinite(value)
    ]
    return list(zip(names, colours, strict=True)), shades, rows


def _under(view: View) -> str:
    return view.t("Objective: {name}.", name=labels.objective_name(view.t, view.objective))


def _changes(view: View, rows: Rows, positions: Sequence[int]) -> list[str]:
    """What these rows' strategies change. It follows from the study's contents alone."""
    said = view.study.remember(("changes", view.t), dict)
    keys = list(zip(*(rows[x].tolist() for x in _CHOICE), strict=True))
    for n in positions:
        if keys[n] not in said:
            own = {name: np.asarray(rows[name])[n : n + 1] for name in _CHOICE}
            row = {
                name: x.tolist()[0] for name, x in (own | activities_of(view.study, own)).items()
            }
            said[keys[n]] = "\n".join(advice.changes(view.t, row))
    return [said[keys[n]] for n in positions]


def describe_options(view: View, site: Site) -> None:
    """Ahead of the first view that chooses each."""
    options = offers(view.study, [site], view.criteria).columns
    _changes(view, options, range(len(options["place"])))


def _strategy(view: View, zones: Rows) -> Shading:
    t, costed = view.t, np.flatnonzero(~np.isnan(np.asarray(zones["cost"]))).tolist()
    places, strategies, falls_short = (
        np.asarray(zones[x])[costed].tolist() for x in ("place", "strategy", "falls_short")
    )
    counts = Counter(strategies)
    groups = {name: n for n, name in enumerate(labels.in_usual_order(counts))}
    names = {each: labels.strategy_name(t, each) for each in groups}
    key = [(f"{names[each]} ({counts[each]})", labels.strategy_colour(each)) for each in groups]
    short, said = " " + t("(falls short of the goal)"), _changes(view, zones, costed)
    shades = [
        Shade(place, groups[strategy], f"{names[strategy]}{short * is_short}\n{changes}")
        for place, strategy, is_short, changes in zip(
            places, strategies, falls_short, said, strict=True
        )
    ]
    note = f"{_under(view)} {pickers.basis(view)}"
    return Shading(t("The strategy for each zone"), note, key, shades, zones)


def _whatever_the_objective(shade: Callable[[View], Shading]) -> Callable[[View, Rows], Shading]:
    return lambda view, _: view.study.of_places((shade, view.t), view.sites, lambda: shade(view))


def _of_a_year(parts: Callable[[View], Parts]) -> Callable[[View, Rows], Shading]:
    def shading(view: View, _: Rows) -> Shading:
        label = parts, view.t, data_years(view)[1]
        return view.study.of_places(label, view.sites, lambda: Shading(*parts(view)))

    return shading


def _table(view: View, name: str) -> pd.DataFrame:
    return view.study.of_places(name, view.sites, lambda: view.table(name))


def years_on_offer(view: View) -> list[str]:
    return list(map(str, sorted({*range(2025, view.last_year, 5), view.goal_year})))


def goal_year(view: View) -> int:
    return int(view.choice("year", years_on_offer(view), str(view.goal_year)))


def _chance(view: View, zones: Rows) -> Shading:
    t, edges = view.t, (0.1, 0.3, 0.5, 0.7, 0.9)
    title = t("Probability that transmission ends by {year}", year=goal_year(view))
    return Shading(
        title,
        _under(view),
        *_binned(view, zones, "p_eot", edges, _BAD_TO_GOOD, t.percent, t.chance),
    )


def _year(view: View, zones: Rows) -> Shading:
    t, goal, last = view.t, view.goal_year, view.last_year
    last_years = goal - 10, goal - 5, goal, min(goal + 10, (goal + last) // 2), last
    names = [t("by {year}", year=last_years[0]), *(f"{a + 1}–{b}" for a, b in pairwise(last_years))]
    key = list(zip([*names, view.year_name(last + 1)], _BAD_TO_GOOD[::-1], strict=True))
    years = zones["eot_year_median"].tolist()
    said = {year: view.year_name(year) for year in set(years)}
    shades = [
        Shade(place, bisect_right(last_years, year - 1), said[year])
        for place, year in zip(zones["place"].tolist(), years, strict=True)
    ]
    return Shading(t("Median year in which transmission ends"), _under(view), key, shades, zones)


def _burden(view: View, zones: Rows) -> Shading:
    t, edges = view.t, (10, 30, 100, 300, 1000)
    note = f"{_under(view)} {t('Mean DALYs.')} {pickers.basis(view)}"
    return Shading(
        t("Burden of disease"), note, *_binned(view, zones, "dalys", edges, _LOW_TO_HIGH, t.count)
    )


def _cost(view: View, zones: Rows) -> Shading:
    t, edges = view.t, (250e3, 500e3, 1e6, 2e6, 4e6)
    note = f"{_under(view)} {t('Mean cost.')} {pickers.basis(view)}"
    return Shading(
        t("Cost of each zone's strategy"),
        note,
        *_binned(view, zones, "cost", edges, _LOW_TO_HIGH, t.money),
    )


def support_text(view: View, favours: str, support: str) -> str:
    strength = view.t(labels.SUPPORT[support])
    if favours == "animals":
        return view.t("Evidence for animals: {strength}", strength=strength)
    return view.t("Evidence against animals: {strength}", strength=strength)


def _animals(view: View) -> Shading:
    t, rows = view.t, _table(view, "evidence")
    names = [t("Strong or more, against"), t("Substantial, against"), t("Weak either way")]
    names += [t("Substantial, for"), t("Strong or more, for")]
    shades = [
        Shade(
            row.place,
            2 + min(SUPPORT.index(row.support), 2) * (1 if row.favours == "animals" else -1),
            support_text(view, row.favours, row.support),
        )
        for row in rows.itertuples()
    ]
    note = t("By the Bayes factor: substantial from 3.2, and strong from 10.")
    key = list(zip(names, _FOR_AND_AGAINST, strict=True))
    return Shading(t("Evidence that animals transmit the infection"), note, key, shades, rows)


def _animal_effect(view: View) -> Shading:
    t, rows = view.t, _table(view, "evidence")
    # A result that was stored without its curves knows only 2030, until it is run again.
    known = rows.empty or rows["p_eot_goal_humans"].count() == rows["p_eot_2030_humans"].count()
    column, year = ("p_eot_goal", view.goal_year) if known else ("p_eot_2030", GOAL_YEAR)
    shades = []
    for row in rows.itertuples():
        without, with_animals = (getattr(row, f"{column}_{name}") for name in labels.VARIANTS)
        if np.isfinite(without):
            text = t(
                "{support}. End by {year}: {without} without animals, {with_animals} with them",
                year=year,
                support=support_text(view, row.favours, row.support),
                without=t.chance(without),
                with_animals=t.chance(with_animals),
            )
            found = two_ways(row.log_bayes_factor, (without, with_animals))
            group = len(EFFECTS) * MODELS.index(found["model"]) + EFFECTS.index(found["effect"])
            shades.append(Shade(row.place, group, text))
    models = t("Evidence against animals"), t("Weak either way"), t("Evidence for animals")
    effects = t("small effect"), t("medium effect"), t("large effect")
    counts = Counter(each.group for each in shades)
    names = [f"{a}, {b} ({counts[n]})" for n, (a, b) in enumerate(product(models, effects))]
    note = t(
        "The effect is how far animals would cut the status quo's chance of ending transmission by "
        "{year}: up to 5 points, up to 10, or more. Dark purple zones are where finding out "
        "matters most.",
        year=year,
    )
    key = list(zip(names, _TWO_WAYS, strict=True))
    return Shading(t("Where an animal reservoir would matter"), note, key, shades, rows)


def _fit(view: View) -> Shading:
    t, rows = view.t, _table(view, "fit-checks")
    key = [
        (t("No sign of a poor fit"), _BAD_TO_GOOD[3]),
        (t("The model does not fit"), _BAD_TO_GOOD[0]),
    ]
    shades = [
        Shade(
            row.place,
            int(row.poor_fit),
            t(
                "Outside the 95% interval: {outside} of {counts}",
                outside=row.outside_95,
                counts=row.counts,
            ),
        )
        for row in rows.itertuples()
    ]
    note = t(
        "A fit is poor if too many counts fall outside its 95% interval, or six years in a row "
        "fall "
        "on one side of its 50% interval."
    )
    return Shading(t("Does the model fit each zone's data?"), note, key, shades, rows)


# Each with its label, and the table whose absence leaves a zone out.
MEASURES: dict[str, tuple[str, str, Callable[[View, Rows], Shading]]] = {
    "strategy": (marked("Strategy to follow"), "outcomes", _strategy),
    "chance": (marked("Probability of ending transmission"), "elimination", _chance),
    "year": (marked("Year transmission ends"), "elimination", _year),
    "burden": (marked("Burden of disease"), "outcomes", _burden),
    "cost": (marked("Cost"), "outcomes", _cost),
    "animals": (marked("Evidence for animals"), "evidence", _whatever_the_objective(_animals)),
    "effect": (marked("Effect of animals"), "evidence", _whatever_the_objective(_animal_effect)),
    "fit": (marked("Fit to data"), "fit-checks", _whatever_the_objective(_fit)),
    "rate": (marked("Cases per 10,000 people"), "indicators", _of_a_year(rate_map)),
    "quiet": (marked("Years without a case"), "indicators", _of_a_year(quiet_map)),
}
