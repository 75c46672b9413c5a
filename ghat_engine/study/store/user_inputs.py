"""The user's own part of each result's inputs, with no default of ghat's filled in.

It is how a result is found again once the model or a default has changed. So whatever it gives for
a stored study must never change: a new input may be added only where the user has stated it, or
under `NEWER`.
"""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from ghat_engine.economics.parameters import is_of_tools
from ghat_engine.inference.profile import Rules
from ghat_engine.inference.site import Site
from ghat_engine.inputs.planning import BREAKS_IN_CONTROL, PAST_CONTROL, Planning
from ghat_engine.planning.catalogue import has_own_status_quo
from ghat_engine.planning.strategy import Strategy
from ghat_engine.planning.tools import figures_for
from ghat_engine.study.store.results import NEWER
from ghat_engine.study.store.studies import Study
from ghat_engine.study.store.tools_in_use import uses_tools

Stated = dict[str, Any]

COSTED = {"clinics", "passive_tests_mean", "passive_tests_shape", "vc_targeted_km", "vc_full_km"}
PAST = {*PAST_CONTROL, *BREAKS_IN_CONTROL, "perfect_specificity_from"}
_AREAS = {"vc_targeted_km2", "vc_full_km2"}
_SCREENING = {"screened_mean", "screened_intensified"}
_NO_RULES = {"name", "drc_zones", "groups", "coordinations", "places", "planning"}


def _figures(planning: Planning, names: Collection[str]) -> Stated:
    return planning.model_dump(include=set(names), exclude_none=True)


def effort_of(site: Site) -> Stated:
    return {"effort": site.place.effort} if site.place.effort > 1 else {}


def of_data(study: Study, site: Site) -> Stated:
    """The place's data, and each part of its profile that reaches it."""

    def stated(layer: Rules) -> Stated:
        dump = partial(layer.model_dump, mode="json", exclude=_NO_RULES, exclude_unset=True)
        return study.remember(("stated rules", id(layer)), dump)  # The study holds the layer.

    def gather() -> Stated:
        rules = map(stated, study.contents.rules_over(site.place))
        data = site.surveillance | {"rules": [each for each in rules if each]}
        if site.method == "stochastic":
            data |= {"method": site.method, "drift": site.drift, NEWER: study.settings.country}
        return data | effort_of(site) | {"source": site.place.source, "seed": study.settings.seed}

    return study.remember(("stated data", site.place.name), gather)


def of_arrivals(study: Study, site: Site, conditioned: bool) -> Stated:
    given = site.endgame.model_dump(include={"importation_fall"}, exclude_unset=True)
    given |= _figures(site.planning, {"importation"})
    if conditioned:
        return given | {NEWER: study.settings.country}
    return given if site.method == "stochastic" else {}


def reacts(site: Site, strategies: Sequence[Strategy]) -> bool:
    """Whether the assumptions about responses and follow-up reach these strategies."""
    levels = (each.screening.level for each in strategies if each.screening)
    return site.method == "stochastic" or "follow-up" in levels


def of_history(study: Study, site: Site, variants: Collection[str], conditioned: bool) -> Stated:
    release = site.place.release
    return {
        "data": of_data(study, site),
        "release": release and release.given(),
        "variants": sorted(variants),
        "past": _figures(site.planning, PAST),
        "conditioned": conditioned,
        **study.settings.model_dump(include={"draws", "runs"}),
        **({"drift": False} if conditioned and not study.settings.drift else {}),
        **of_arrivals(study, site, conditioned),
    }


def of_plans(study: Study, site: Site, strategies: Sequence[Strategy] | None) -> Stated:
    """Without `strategies`, the standard ones and the study's own."""
    place, planning = site.place, site.planning
    listed = study.contents.strategies if strategies is None else strategies
    # After a break in vector control, it matters whether the status quo is the user's own.
    own = place.edited.status_quo and _figures(planning, BREAKS_IN_CONTROL)
    reactions = site.endgame.model_dump(exclude={"importation_fall"}, exclude_unset=True)
    return {
        "standard": strategies is None,
        "strategies": [each.model_dump(mode="json", exclude_defaults=True) for each in listed],
        "published_screening": _figures(place.published, _SCREENING),
        "own_screening": _figures(place.edited.over(site.rules.planning), _SCREENING),
        "coverages": _figures(planning, {"vc_targeted_coverage", "vc_full_coverage"}),
        "riverless": [
            x
            for x in ("targeted", "full")
            if getattr(planning, f"vc_{x}_km") == 0 and not getattr(planning, f"vc_{x}_km2")
        ],
        "status_quo": planning.status_quo,
        "analysis_year": study.analysis_year,
        **({"own_status_quo": True} if own else {}),
        **({NEWER: has_own_status_quo(site)} if site.reacts else {}),
        **({"endgame": reactions} if reactions and reacts(site, listed) else {}),
        **_of_algorithms(study, listed),
    }


def _of_algorithms(study: Study, strategies: Sequence[Strategy]) -> Stated:
    """What reaches the runs of strategies that have a test, or screen and treat."""
    names = {name for each in strategies for name in figures_for(each)}
    given = {name: value for name, value in study.contents.costs.items() if name in names}
    if any(each.screen_and_treat for each in strategies):
        given |= study.settings.model_dump(include={"acoziborole_from"}, exclude_none=True)
    return {"tools": given} if given else {}


def changed_costs(study: Study, site: Site, strategies: Sequence[Strategy] | None = None) -> Stated:
    """With the price level, any areas and acoziborole, each only where the user has given it."""
    used = uses_tools(study, strategies)
    costs = {k: v for k, v in study.contents.costs.items() if used or not is_of_tools(k)}
    costs |= study.settings.model_dump(include={"acoziborole_from"}, exclude_none=True)
    level = {"price_level": study.settings.price_level} if study.settings.price_level != 1 else {}
    return costs | level | _figures(site.planning, _AREAS)


def of_costs(study: Study, site: Site, strategies: Sequence[Strategy] | None = None) -> Stated:
    return {
        "figures": _figures(site.planning, COSTED),
        "changed_costs": changed_costs(study, site, strategies),
        "kept_runs": study.settings.kept_runs,
    }
