"""What each result depends on. A result is current exactly when its key is on disk."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, partial

from ghat_engine.economics.parameters import is_of_tools, published_costs
from ghat_engine.files import digest
from ghat_engine.inference.site import VARIANTS, Site, Variant
from ghat_engine.model.parameters import STOCHASTIC_VERSION
from ghat_engine.planning.catalogue import in_place, standard_strategies, status_quo, usual_strategy
from ghat_engine.planning.levels import (
    control_areas,
    coverage_range,
    empty_levels,
    is_measured_in_part,
    screening_inputs,
    screening_levels,
    strategy_coverages,
)
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.store import user_inputs
from ghat_engine.study.store.results import LENGTHS, Recipe, Stated
from ghat_engine.study.store.studies import Study
from ghat_engine.study.store.tools_in_use import algorithms_in, uses_tools

# A refined fit has so many times the effective draws. A study needs over _ROOM draws and runs to
# hold them, which the preview of a what-if does not have.
FINER, _ROOM = 4, 1000
_SIZES = {f"vc_{level}_{unit}" for level in ("targeted", "full") for unit in ("km", "km2")}


class _InOwnYears(Recipe):
    """Format 1 had only the published years, so none of its results is this one, or follows it."""

    @cached_property
    def format_1_key(self) -> str | None:
        return None


def in_years(study: Study, recipe: Recipe, *names: str) -> Recipe:
    """Of a result that also depends on these of the study's years."""
    if not (years := study.settings.unpublished(*names)):
        return recipe
    inputs, stated = {**recipe.inputs, **years}, lambda: {**(recipe.stated or {}), **years}
    return _InOwnYears(recipe.kind, inputs, stated, recipe.earlier_fits, recipe.refined)


def fit_recipe(study: Study, site: Site, variant: Variant) -> Recipe:
    def stated() -> Stated:
        data = user_inputs.of_data(study, site)
        return {"data": data, "variant": variant, "draws": study.settings.draws}

    def make() -> Recipe:
        settings = {"seed": study.settings.seed, "draws": study.settings.draws}
        source = {"source": site.place.source, "variant": variant}
        inputs = study.remember(("fit inputs", site.place.name), site.fit_inputs)
        return Recipe("fit", inputs | settings | source | user_inputs.effort_of(site), stated)

    return study.remember((site.place.name, variant), make)


def posterior_keys(study: Study, site: Site) -> dict[str, str]:
    """The stored posteriors that a projection would use now, by variant.

    Those of two versions are never mixed, since their evidence could not be compared.
    """
    if release := site.place.release:
        return {"humans": release.key} if study.path_of(release.key) else {}
    recipes: dict[str, Recipe] = {each: fit_recipe(study, site, each) for each in VARIANTS}
    found = {name: key for name, recipe in recipes.items() if (key := study.key_of(recipe))}
    current = {name: key for name, key in found.items() if key == recipes[name].key}
    earlier = {name: key for name, key in found.items() if name not in current}
    return (earlier or current) if study.prefers_earlier else (current or earlier)


def current_keys(study: Study, site: Site, served: dict[str, str]) -> dict[str, str]:
    """What those posteriors would be called, had this version made them."""
    if site.place.release:
        return served
    return {each: fit_recipe(study, site, each).key for each in VARIANTS if each in served}


def earlier_fits(study: Study, site: Site) -> tuple[str, ...]:
    served = posterior_keys(study, site)
    return () if served == current_keys(study, site, served) else tuple(served.values())


def finer_fit_recipe(first: str, earlier: tuple[str, ...] = ()) -> Recipe:
    """Of a fit that refines the one with the key `first`."""
    return Recipe("finer", {"refines": first, "finer": FINER}, {"refines": first}, earlier)


def may_refine(study: Study, site: Site) -> bool:
    has_room = min(study.settings.draws, study.settings.runs) > _ROOM
    return site.method == "stochastic" and has_room and not earlier_fits(study, site)


def refinement_recipe(study: Study, site: Site) -> Recipe:
    """Of a note that the runs from the place's first fits left a choice unsettled."""
    first: Study = study.remember("unrefined", lambda: replace(study, unrefined=True))
    costing = usual_costing(first, first.sites[site.place.name])
    own = {"fits": posterior_keys(study, site)}
    return costing.leading_to("refinement", {"of": costing.key, **own}, lambda: own)


def is_refined(study: Study, site: Site) -> bool | None:
    """Whether the place's runs set out from finer fits. None if it has never had any."""

    def find() -> bool | None:
        served = posterior_keys(study, site)
        keys = {*served.values(), *current_keys(study, site, served).values()}
        if not any(study.key_of(finer_fit_recipe(key)) for key in keys):
            return None
        note = refinement_recipe(study, site)
        # An earlier version's verdict stands until this one has costed the first runs.
        is_overruled = not note.earlier_fits and study.path_of(note.inputs["of"])
        return bool(study.path_of(note.key) or (study.key_of(note) and not is_overruled))

    if study.unrefined or site.method != "stochastic":
        return None
    return study.read_once(("refined", site.place.name), find)


def as_served(study: Study, site: Site) -> Site:
    """Fits from before there was a response keep the strategies and the rules of their time."""

    def predates() -> bool:
        fits = (study.load_key(key, ()) for key in earlier_fits(study, site))
        return any(each and "model" not in each.about["inputs"] for each in fits)

    is_old = site.reacts and study.read_once(("predates", site.place.name), predates)
    return site.under_papers_rules if is_old else site


def usual_in(study: Study, site: Site) -> Strategy:
    return usual_strategy(as_served(study, site), study.analysis_year)


def strategies_for(study: Study, site: Site) -> list[Strategy]:
    return _strategies_of(study, as_served(study, site))


def _strategies_of(study: Study, site: Site) -> list[Strategy]:
    return [
        *standard_strategies(site),
        *(in_place(each, site, study.analysis_year) for each in study.contents.strategies),
    ]


def history_recipe(study: Study, site: Site, until: int) -> Recipe:
    """Of the stochastic runs as they stand at the start of a year."""
    served, conditioned = posterior_keys(study, site), is_conditioned(study, site)
    current, refined = current_keys(study, site, served), is_refined(study, site)
    inputs = {
        "place": site.place.name,
        "posteriors": current,
        "rules": site.rules_digest,
        "planning": site.planning.model_dump(include=user_inputs.PAST, exclude_none=True),
        "until": until,
        **screening_inputs(site),
        **study.settings.model_dump(include={"seed", "runs"}),
        **({"conditioned": [study.settings.drift, STOCHASTIC_VERSION]} if conditioned else {}),
        **({"finer": FINER} if refined else {}),
        **user_inputs.of_arrivals(study, site, conditioned),
    }

    def stated() -> Stated:
        return {"history": user_inputs.of_history(study, site, served, conditioned)}

    earlier = () if served == current else tuple(served.values())
    return Recipe("history", inputs, stated, earlier, refined)


def is_conditioned(study: Study, site: Site) -> bool:
    """Whether a place fitted by the published method is run from a stochastic fit instead.

    A published posterior has no data for one.
    """
    return study.settings.conditioned and site.method == "published" and not site.place.release


def projection_recipe(
    study: Study,
    site: Site,
    strategies: Sequence[Strategy] | None = None,
    deterministic: bool = False,
    last_year: int | None = None,
) -> Recipe:
    last_year = last_year or study.settings.last_year
    usual, history = _strategies_of(study, site), history_recipe(study, site, last_year)
    is_usual = not strategies or list(strategies) == strategies_for(study, site)
    strategies = usual if is_usual else list(strategies or ())
    algorithms = [algorithms_in(study, site, each) for each in strategies]
    starts = sorted({each.start or study.analysis_year for each in strategies})
    return history.leading_to(
        "projection",
        {
            **history.inputs,
            "source": site.place.source,
            "strategies": [
                each.model_dump(mode="json", exclude_defaults=True) for each in strategies
            ],
            "levels": [screening_levels(site, start) for start in starts],
            "coverages": strategy_coverages(site),
            "riverless": empty_levels(site),
            "analysis_year": study.analysis_year,
            "deterministic": deterministic,
            **({"measured": True} if is_measured_in_part(site) else {}),
            **({"algorithms": algorithms} if any(algorithms) else {}),
            **({"endgame": site.endgame.given()} if user_inputs.reacts(site, strategies) else {}),
        },
        lambda: {
            "plans": user_inputs.of_plans(study, site, None if is_usual else strategies),
            LENGTHS: site.planning.model_dump(include=_SIZES, exclude_none=True),
        },
        deterministic=deterministic,
        last_year=last_year,
    )


def _published(by_area: bool, with_tools: bool) -> str:
    """Of the published costs that a place can use."""
    costs = {k: v for k, v in published_costs().items() if with_tools or not is_of_tools(k)}
    return digest({k: v for k, v in costs.items() if by_area or k != "area_price"})


def costing_recipe(
    study: Study, site: Site, strategies: Sequence[Strategy] | None = None
) -> Recipe:
    return _costing_of(projection_recipe(study, site, strategies), study, site, strategies)


def _costing_of(
    projection: Recipe, study: Study, site: Site, strategies: Sequence[Strategy] | None = None
) -> Recipe:
    areas = control_areas(site.figures)
    own = (each.get("vector_control", {}).get("km2") for each in projection.inputs["strategies"])
    needs = bool(areas) or any(own), uses_tools(study, strategies or None)
    recipe = projection.leading_to(
        "costing",
        {
            "place": site.place.name,
            "source": site.place.source,
            "projection": projection.key,
            "planning": site.figures.model_dump(include=user_inputs.COSTED),
            "comparator": status_quo(site, study.analysis_year),
            "published_costs": study.remember(("costs", *needs), lambda: _published(*needs)),
            "changed_costs": user_inputs.changed_costs(study, site, strategies or None),
            **({"areas": areas} if areas else {}),
            "kept_runs": study.settings.kept_runs,
        },
        partial(user_inputs.of_costs, study, site, strategies or None),
    )
    return in_years(study, recipe, "horizons")


def coverage_recipe(study: Study, site: Site) -> Recipe:
    """Of what a low and a high coverage would change in the study's strategies."""
    costing = usual_costing(study, site)
    about = {"place": site.place.name, "source": site.place.source}
    return costing.leading_to("coverage", about | {"of": costing.key, **coverage_range(site)})


def outcome_recipes(study: Study, site: Site) -> list[Recipe]:
    """Of the projection and costing of the study's strategies."""

    def make() -> list[Recipe]:
        if not posterior_keys(study, site):
            return []
        projection = projection_recipe(study, site)
        return [projection, _costing_of(projection, study, site)]

    return study.read_once(("outcomes", site.place.name), make)


def usual_costing(study: Study, site: Site) -> Recipe:
    """Of the study's strategies. Unlike `costing_recipe`, it is not worked out anew each time."""
    recipes = outcome_recipes(study, site)
    return recipes[-1] if recipes else costing_recipe(study, site)


def outcome_keys(study: Study, site: Site) -> list[str]:
    return [study.key_of(recipe) or recipe.key for recipe in outcome_recipes(study, site)]


def comparator(study: Study, site: Site, strategies: Collection[str]) -> str:
    """The status quo among a stored projection's strategies, as it was when they were run."""
    *_, recipe = outcome_recipes(study, site)
    costing = study.load(recipe, ()) if study.is_earlier(recipe) else None
    names = [costing.about["comparator"]] if costing else []
    usual = usual_in(study, site).name
    return next(name for name in (*names, usual, *strategies) if name in strategies)


def variants_recipe(study: Study, site: Site) -> Recipe:
    """Of the status quo under each variant alone."""
    projection = projection_recipe(study, site)
    inputs = {"projection": projection.key, "strategy": status_quo(site, study.analysis_year)}
    about = {"place": site.place.name, "source": site.place.source}
    return projection.leading_to("variants", inputs | about)


def fitted(study: Study, sites: Sequence[Site]) -> list[Site]:
    """The places that have a posterior."""
    return [site for site in sites if posterior_keys(study, site)]
