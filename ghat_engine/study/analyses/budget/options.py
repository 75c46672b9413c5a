"""A place's options, and what is stored of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ghat_engine.economics.activity import extent
from ghat_engine.economics.tariff import ACTIVITIES
from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.model.parameters import Array
from ghat_engine.planning.catalogue import usual_strategy
from ghat_engine.planning.options import further_options, what_it_does
from ghat_engine.planning.outcome import Plan
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.analyses.analysis import Checkpoint, place_by_place
from ghat_engine.study.store.recipes import (
    as_served,
    in_years,
    strategies_for,
    usual_costing,
)
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.store.tools_in_use import algorithms_in
from ghat_engine.study.tables import national
from ghat_engine.study.tables.catalogue import why_missing
from ghat_engine.study.tables.offers import is_costed, options_of
from ghat_engine.study.tables.versions import serves_earlier

TOTALS = ("cost", "dalys", "deaths")
YEARLY = (*ACTIVITIES, "teams", "bank_km")
_FIRST_YEAR = 2000
_METHOD = 1  # Raise it when the options, or the way that they are run, change.


class Means(NamedTuple):
    """Of one option. With a first axis of options, of several."""

    totals: Array  # [quantity, basis]
    yearly: Array  # [quantity, year], undiscounted.
    p_eot: Array  # By each of `curve_years`.


def curve_years(study: Study) -> Array:
    return np.arange(_FIRST_YEAR, study.settings.last_year + 1)


def _planned(study: Study, site: Site, strategies: Sequence[Strategy]) -> list[Plan]:
    from ghat_engine.planning.plan import plan_for  # Which loads the solvers.

    years, site = (study.analysis_year, study.settings.last_year), as_served(study, site)
    return [plan_for(x, site, *years, algorithms_in(study, site, x)) for x in strategies]


def plans_on_offer(study: Study, site: Site) -> tuple[list[Plan], list[Plan]]:
    """The study's strategies, and then every further option that differs from all before it."""
    year, own = study.analysis_year, _planned(study, site, strategies_for(study, site))
    usual = usual_strategy(site, year)
    others = further_options(site, usual, year, study.settings.last_year)
    plain = own[: len(own) - len(study.contents.strategies)]
    seen, names, further = set[object](), {each.strategy.name for each in own}, []
    for plan in (*plain, *_planned(study, site, others)):
        effect = what_it_does(site, plan, *extent(site, plan.strategy.vector_control))
        if effect not in seen and plan.strategy.name not in names:
            further.append(plan)
        seen.add(effect)
    return own, further


def further_plan(study: Study, site: Site, name: str) -> Plan | None:
    """One of the further options, without the work of planning all the others."""
    year, last = study.analysis_year, study.settings.last_year
    others = further_options(site, usual_strategy(site, year), year, last)
    return next(iter(_planned(study, site, [x for x in others if x.name == name])), None)


def own_means(study: Study, site: Site) -> dict[str, Means]:
    """Of the study's strategies, exactly as its other tables give them. Empty if not costed."""
    if not is_costed(rows := options_of(study, site)):
        return {}
    used, years = national.yearly_use(study, site.place.name), curve_years(study) - _FIRST_YEAR
    names, totals = rows["strategy"], np.array([rows[x] for x in TOTALS])
    return {
        name: Means(
            totals[:, names == name],
            np.array([used[name][x] for x in YEARLY]),
            rows["curve"][names == name][0][years],
        )
        for name in dict.fromkeys(names)
    }


def options_recipe(study: Study, site: Site) -> Recipe:
    def make() -> Recipe:
        inputs = {"place": site.place.name, "source": site.place.source, "method": _METHOD}
        recipe = costing.leading_to("options", inputs | {"costing": costing.key})
        return in_years(study, recipe, "goal_year")

    costing = usual_costing(study, site)
    return study.remember(("options recipe", costing.key, costing.earlier_fits), make)


def why_not_tried(study: Study, site: Site, _: object = None) -> Message | None:
    if not is_costed(options_of(study, site)):
        return why_missing(study, site, "decisions")
    if serves_earlier(study, site):
        return Message("An earlier version of ghat made its results. Run it again.")
    return None


class NoOptions(Form):
    """It has none: the study's settings decide."""


def _compute(study: Study, site: Site, _: NoOptions, checkpoint: Checkpoint) -> Result:
    from ghat_engine.study.analyses.budget.trials import try_options

    return try_options(study, site, checkpoint)


OPTIONS = place_by_place(
    "options",
    "Run each zone's whole range of options, from no activity upwards, for budgets to choose from.",
    NoOptions,
    lambda study, site, _: options_recipe(study, site),
    _compute,
    ("options",),
    obstacle=why_not_tried,
)
