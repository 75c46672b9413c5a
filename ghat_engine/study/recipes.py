"""What each result depends on. A result is current exactly when its recipe's key is on disk."""

from collections.abc import Sequence
from functools import partial

from ghat_engine.economics.parameters import published_costs
from ghat_engine.errors import Message
from ghat_engine.files import digest
from ghat_engine.inference.site import VARIANTS, Site, Variant
from ghat_engine.inputs.place import PAST_CONTROL
from ghat_engine.planning.catalogue import in_place, standard_strategies, status_quo
from ghat_engine.planning.levels import control_coverages, control_lengths, screening_levels
from ghat_engine.planning.strategy import LAST_YEAR, Strategy
from ghat_engine.study.results import Recipe
from ghat_engine.study.store import Study

_COSTED = {"clinics", "passive_tests_mean", "passive_tests_shape", "vc_targeted_km", "vc_full_km"}
_PAST = {*PAST_CONTROL, "perfect_specificity_from"}


def fit_recipe(study: Study, site: Site, variant: Variant) -> Recipe:
    def make() -> Recipe:
        settings = study.settings.model_dump(include={"seed", "draws"})
        source = {"source": site.place.source, "variant": variant}
        return Recipe("fit", site.fit_inputs() | settings | source)

    return study.remember((site.place.name, variant), make)


def posterior_keys(study: Study, site: Site) -> dict[str, str]:
    """The stored posteriors that a projection would use now, by variant."""
    if release := site.place.release:
        keys = {"humans": release.key}
    else:
        keys = {variant: fit_recipe(study, site, variant).key for variant in VARIANTS}
    return {variant: key for variant, key in keys.items() if study.path_of(key)}


def strategies_for(study: Study, site: Site) -> list[Strategy]:
    return [
        *standard_strategies(site),
        *(in_place(each, site) for each in study.contents.strategies),
    ]


def history_recipe(study: Study, site: Site, until: int) -> Recipe:
    """Of the stochastic runs as they stand at the start of a year."""
    return Recipe(
        "history",
        {
            "place": site.place.name,
            "posteriors": posterior_keys(study, site),
            "rules": site.rules_digest,
            "planning": site.planning.model_dump(include=_PAST, exclude_none=True),
            "until": until,
            **study.settings.model_dump(include={"seed", "runs"}),
            **({"conditioned": True} if is_conditioned(study, site) else {}),
        },
    )


def is_conditioned(study: Study, site: Site) -> bool:
    """A published posterior has no data to be conditioned on."""
    return study.settings.conditioned and not site.place.release


def filter_recipe(study: Study, site: Site) -> Recipe:
    """Of how well the particle filter fared, over all the data."""
    return Recipe("filter", history_recipe(study, site, site.data_end).inputs)


def degenerated(study: Study, sites: Sequence[Site]) -> list[str]:
    """The places whose conditioned runs are too few to rely on."""
    asked = (site for site in sites if is_conditioned(study, site))
    found = ((site, study.load(filter_recipe(study, site), ())) for site in asked)
    return [site.place.name for site, result in found if result and result.about["degenerate"]]


def degenerate_warning(names: Sequence[str]) -> Message:
    return Message(
        "The particle filter degenerated in {names}: too few runs agree with the data, so its "
        "probabilities are rough. More runs or draws may help, unless the model does not fit.",
        names=", ".join(names),
    )


def projection_recipe(
    study: Study,
    site: Site,
    strategies: Sequence[Strategy] | None = None,
    deterministic: bool = False,
    last_year: int = LAST_YEAR,
) -> Recipe:
    strategies = strategies or strategies_for(study, site)
    starts = sorted({each.start or study.analysis_year for each in strategies})
    return Recipe(
        "projection",
        {
            **history_recipe(study, site, last_year).inputs,
            "source": site.place.source,
            "strategies": [
                each.model_dump(mode="json", exclude_defaults=True) for each in strategies
            ],
            "levels": [
                study.remember((site.place.name, start), partial(screening_levels, site, start))
                for start in starts
            ],
            "coverages": control_coverages(site.planning),
            "riverless": [level for level, km in control_lengths(site.planning).items() if km == 0],
            "analysis_year": study.analysis_year,
            "deterministic": deterministic,
        },
    )


def costing_recipe(
    study: Study, site: Site, strategies: Sequence[Strategy] | None = None
) -> Recipe:
    return Recipe(
        "costing",
        {
            "place": site.place.name,
            "source": site.place.source,
            "projection": projection_recipe(study, site, strategies).key,
            "planning": site.planning.model_dump(include=_COSTED),
            "comparator": status_quo(site),
            "published_costs": study.remember("costs", lambda: digest(published_costs())),
            "changed_costs": study.contents.costs,
            "kept_runs": study.settings.kept_runs,
        },
    )


def outcome_keys(study: Study, site: Site) -> list[str]:
    """Of the projection and costing of the study's strategies."""
    posteriors = list(posterior_keys(study, site).values())
    recipes = (projection_recipe, costing_recipe) if posteriors else ()
    label = ("outcomes", site.place.name, *posteriors)
    return study.remember(label, lambda: [recipe(study, site).key for recipe in recipes])


def variants_recipe(study: Study, site: Site) -> Recipe:
    """Of the status quo under each variant alone."""
    inputs = {"projection": projection_recipe(study, site).key, "strategy": status_quo(site)}
    return Recipe("variants", inputs | {"place": site.place.name, "source": site.place.source})


def fitted(study: Study, sites: Sequence[Site]) -> list[Site]:
    """The places that have a posterior."""
    return [site for site in sites if posterior_keys(study, site)]
