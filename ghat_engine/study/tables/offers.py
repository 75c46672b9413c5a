"""Each place's strategies with their means, read once and held as arrays to choose from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.economics.comparison import SUMMED, THRESHOLDS
from ghat_engine.economics.near_ties import ERRORS, option_errors
from ghat_engine.economics.objectives import FIRST_YEAR, Objective, best_rows
from ghat_engine.economics.tariff import ACTIVITIES
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.strategy import LATEST_YEAR
from ghat_engine.study.store.recipes import comparator, outcome_recipes
from ghat_engine.study.store.result_columns import Wanted
from ghat_engine.study.store.results import Recipe
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables import goal
from ghat_engine.study.tables.columns import Columns, Rows, joined, objects, taken
from ghat_engine.study.tables.criteria import Criteria

CURVE = np.arange(FIRST_YEAR, LATEST_YEAR + 1)
MEANS = ("horizon", "discounted", *SUMMED, *ACTIVITIES)
ENDS = ("eot_year_median", "p_eot_2030", "goal_year", "p_eot_goal")
_TYPES = {
    **dict.fromkeys(("place", "coordination", "strategy"), object),
    "status_quo": bool,
    **dict.fromkeys((*MEANS, *ENDS), float),
    "converged": bool,
    **{"source": object, "curve": object, "row": int, "acceptability": object},
    **dict.fromkeys(ERRORS, object),
}
_NO_OPTIONS: Columns = {name: np.empty(0, kind) for name, kind in _TYPES.items()}
_PROJECTED = {
    "elimination": ("strategy", "eot_year_median", "p_eot_2030"),
    "eot-curves": ("year", "p_eot"),
}
_COSTED: Wanted = {
    "totals": ("strategy", *MEANS),
    "acceptability": ("probability",),
    **dict.fromkeys(ERRORS),
}


@dataclass(frozen=True, eq=False)
class More:
    """Further columns for a place's options, and what they load."""

    columns: Callable[[Study, Site | None, Columns], Columns]  # It must cope with no rows.
    recipe: Callable[[Study, Site], Recipe]
    wanted: Wanted


def _read(study: Study, site: Site) -> Columns:
    recipes = outcome_recipes(study, site)
    if not recipes or (projection := study.load_columns(recipes[0], _PROJECTED)) is None:
        return _NO_OPTIONS
    place, year = site.place, study.settings.goal_year
    ends, curves = (projection.tables[each] for each in goal.ENDINGS)
    names = ends["strategy"].tolist()
    chances = curves["p_eot"].reshape(len(names), -1).astype(float)
    since = CURVE - curves["year"][0]  # Each stored curve has every year from that one on.
    same = {"place": place.name, "coordination": place.coordination, "source": place.source}
    strategies = ends | {
        **{name: np.full(len(names), text, object) for name, text in same.items()},
        "status_quo": ends["strategy"] == comparator(study, site, names),
        "goal_year": np.full(len(names), year),
        "p_eot_goal": goal.goal_chances(projection, "p_eot", year),
        "converged": np.full(len(names), projection.about["converged"]),
        "curve": objects(np.where(since < 0, 0.0, chances.take(since, 1, mode="clip"))),
    }
    costing = study.load_columns(recipes[-1], _COSTED)
    # An earlier version's costs may be of other strategies than today's projection.
    if costing and set(costed := costing.tables["totals"]["strategy"].tolist()) == set(names):
        totals = costing.tables["totals"]
        # Stored as [basis, threshold, strategy], where the totals are [strategy, basis].
        best = costing.tables["acceptability"]["probability"]
        best = best.reshape(-1, len(THRESHOLDS), len(names)).transpose(2, 0, 1)
        found = taken(strategies, np.array(list(map(names.index, costed)))) | {
            "horizon": totals["horizon"].astype(np.int64),
            "discounted": totals["discounted"],
            **{name: totals[name].astype(float) for name in MEANS[2:]},
            "row": np.arange(len(costed)),
            "acceptability": objects(best.reshape(len(costed), -1)),
            **{x: objects(own) for x, own in option_errors(costing.tables, len(names)).items()},
        }
    else:
        found = strategies | dict.fromkeys((*MEANS, "row"), np.full(len(names), np.nan))
        found |= dict.fromkeys(("discounted", "acceptability"), np.full(len(names), np.nan, object))
        found |= dict.fromkeys(ERRORS, np.full(len(names), None))
    return {name: found[name] for name in _TYPES}


def options_of(study: Study, site: Site, more: More | None = None) -> Columns:
    """A row for each strategy and basis. Without costs, a row for each strategy."""

    def read() -> Columns:
        if more is None:
            return _read(study, site)
        options = options_of(study, site)
        return options | more.columns(study, site, options)

    return study.read_once(("options", site.place.name, more), read)


def is_costed(options: Columns) -> bool:
    """Of one place's."""
    return len(options["cost"]) > 0 and not np.isnan(options["cost"][0])


def _first_loads(
    study: Study, sites: Sequence[Site], more: More | None
) -> Iterator[tuple[Recipe, Wanted]]:
    """What `options_of` will load, in places that have never been gathered."""
    seen = study.remember("gathered", set)
    for site in sites:
        plain, further = (site.place.name, None), (site.place.name, more)
        if further not in seen and (recipes := outcome_recipes(study, site)):
            if plain not in seen:
                yield from zip(recipes, (_PROJECTED, _COSTED), strict=True)
            if more:
                yield more.recipe(study, site), more.wanted
        seen |= {plain, further}


def every_option(study: Study, sites: Sequence[Site], more: More | None = None) -> Columns:
    def gather() -> Columns:
        with study.loading_ahead(_first_loads(study, sites, more)):
            parts = [own for site in sites if len((own := options_of(study, site, more))["place"])]
        if parts:
            return joined(parts)
        return _NO_OPTIONS | (more.columns(study, None, _NO_OPTIONS) if more else {})

    return study.of_places(("options", more), sites, gather)


def chance_by(options: Rows, year: int) -> Array:
    """That transmission has ended by a year."""
    at = year - int(CURVE[0])
    return np.array([curve[at] for curve in options["curve"].tolist()])


class Offers:
    """Some places' options to one horizon, and those of the places that have no costs."""

    def __init__(self, every: Columns, criteria: Criteria, last_year: int) -> None:
        same = every["horizon"] == criteria.horizon
        self.columns = taken(every, same & (every["discounted"] == criteria.discounted))
        self.uncosted = taken(every, np.isnan(every["cost"]) & every["status_quo"])
        self.places = pd.factorize(self.columns["place"])[0]
        self.last_year = last_year
        self._memory: dict[str, Any] = {}

    def __len__(self) -> int:
        return len(self.places)

    def remember(self, label: str, make: Callable[[], Any]) -> Any:
        if label not in self._memory:
            self._memory[label] = make()
        return self._memory[label]

    def stacked(self, name: str) -> Array:
        """A column of arrays as one, whose first axis is the options."""
        return self.remember(name, lambda: np.array(self.columns[name].tolist()))

    def chance_by(self, year: int) -> Array:
        return self.stacked("curve")[:, year - CURVE[0]] if len(self) else np.empty(0)

    def under(self, objective: Objective) -> Columns:
        """With the chances by which the objective judges them."""
        years = {"p_eot": objective.year, "p_eot_ever": self.last_year}
        return self.columns | {name: self.chance_by(year) for name, year in years.items()}

    def best(self, objective: Objective) -> tuple[Array, Columns]:
        """Each place's choice: its position, and its row."""
        options = self.under(objective)
        best, short = best_rows(options, objective, self.places)
        return best, taken(options, best) | {"falls_short": short}


def offers(
    study: Study, sites: Sequence[Site], criteria: Criteria, more: More | None = None
) -> Offers:
    basis = criteria.within(study)

    def make() -> Offers:
        return Offers(every_option(study, sites, more), basis, study.settings.last_year)

    return study.of_places(("offers", basis.horizon, basis.discounted, more), sites, make)
