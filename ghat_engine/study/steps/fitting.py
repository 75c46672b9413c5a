"""Fitting a place by its study's method, and setting out from what was fitted."""

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from ghat_engine.economics.comparison import rounded
from ghat_engine.errors import InputError, Message
from ghat_engine.inference import head_start
from ghat_engine.inference.detection import DETECTION, HISTORIES_KEPT
from ghat_engine.inference.ensemble import animal_weight, mix
from ghat_engine.inference.fit import fit_place
from ghat_engine.inference.sampler import MOST_EVALUATIONS
from ghat_engine.inference.site import VARIANTS, Site, Variant
from ghat_engine.inference.stochastic_fit import LEAST_DRAWS, StochasticFit, fit_stochastic
from ghat_engine.inference.stochastic_rules import as_fitted
from ghat_engine.model.parameters import Array
from ghat_engine.model.random_streams import seed_for
from ghat_engine.model.runs import as_runs, as_table
from ghat_engine.planning.initial_conditions import Ancestry, InitialConditions, fitted_conditions
from ghat_engine.study.importing.posteriors import released_conditions
from ghat_engine.study.steps.batch import thread_count
from ghat_engine.study.steps.histories import cached
from ghat_engine.study.store.recipes import (
    FINER,
    earlier_fits,
    finer_fit_recipe,
    fit_recipe,
    is_conditioned,
    is_refined,
    posterior_keys,
)
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study

log = logging.getLogger("ghat")

Checkpoint = Callable[[], None]  # Called often. It may raise, to cancel.
_LITTLE = 0.2  # A weight at which a variant adds too little error to be worth refining.


def carry_on() -> None:
    """The checkpoint of work that nobody can cancel."""


def fitted_afresh(
    site: Site,
    variant: Variant,
    seed: int,
    draws: int,
    checkpoint: Checkpoint = carry_on,
    states_at: int | None = None,
    finer: int = 1,
) -> Result:
    """A stochastic fit can be `finer`, with so many times the effective draws."""
    if thread_count() > 1:
        head_start.start()
    effort, least = finer * site.place.effort, finer * LEAST_DRAWS
    stochastic = partial(fit_stochastic, states_at=states_at, least_draws=least, effort=effort)
    published = partial(fit_place, most_evaluations=effort * MOST_EVALUATIONS)
    method = stochastic if site.method == "stochastic" else published
    found = method(site, variant, seed, draws, checkpoint=checkpoint)
    about: dict[str, object] = {"converged": found.converged, "evaluations": found.evaluations}
    about |= {"log_evidence": found.evidence.log_value, "log_evidence_error": found.evidence.error}
    tables = {"draws": found.draws, "summary": found.summary, "predicted": found.predicted}
    if isinstance(found, StochasticFit):
        tables |= {"states": as_table(found.runs), "filter": found.health}
        tables["infections"] = pd.DataFrame(
            {"draw_by_draw": rounded(found.paths["new_infections"].T, 7).ravel()}
        )
        kept = {
            x: rounded(found.paths[x][:, :HISTORIES_KEPT], 5).ravel() for x in DETECTION.values()
        }
        tables["histories"] = pd.DataFrame(kept)
    return Result(about, tables)


def fit(study: Study, site: Site, variant: Variant, checkpoint: Checkpoint = carry_on) -> Result:
    recipe, settings = fit_recipe(study, site, variant), study.settings
    if (result := study.reusable(recipe)) is None:
        result = fitted_afresh(site, variant, settings.seed, settings.draws, checkpoint)
        study.save(recipe, result)
    return result


def _weights(fits: Mapping[Variant, Result]) -> dict[Variant, float]:
    """Of the variants in the ensemble."""
    if len(fits) == 1:
        return dict.fromkeys(fits, 1.0)
    weight = animal_weight(
        fits["animals"].about["log_evidence"] - fits["humans"].about["log_evidence"]
    )
    return {"humans": 1 - weight, "animals": weight}


def finer_fits(
    study: Study, site: Site, fits: Mapping[Variant, Result], checkpoint: Checkpoint = carry_on
) -> dict[Variant, Result]:
    """In place of the first `fits`. A variant with little weight keeps the one that it has."""

    def finer(variant: Variant) -> Result:
        recipe = finer_fit_recipe(posterior_keys(study, site)[variant], earlier_fits(study, site))
        if (result := study.reusable(recipe)) is None:
            result = fitted_afresh(site, variant, seed, draws, checkpoint, finer=FINER)
            result.about.update(key=recipe.saved_as, finer=FINER)
            study.save(recipe, result)
        return result

    seed, draws = study.settings.seed, study.settings.draws
    return {x: finer(x) if share >= _LITTLE else fits[x] for x, share in _weights(fits).items()}


def fits_behind_runs(
    study: Study,
    site: Site,
    keys: Mapping[str, str] | None = None,
    checkpoint: Checkpoint = carry_on,
) -> tuple[Study, Site, dict[Variant, Result]]:
    """The fits that runs set out from, and the study and place as those fits see them.

    `keys` name other fits than the place's present ones. Where runs are to be conditioned, they set
    out from stochastic fits of the same variants, which are made now if need be. Where the
    place has been refined, they set out from its finer fits.
    """
    refined = not keys and is_refined(study, site)
    if not (keys := keys or posterior_keys(study, site)):
        raise InputError(site.why_not_fitted("humans") or Message("It has not been fitted yet."))
    variants = [each for each in VARIANTS if each in keys]
    if is_conditioned(study, site):
        study, keys = study.stochastic(), {}
        site = study.sites[site.place.name]
    # A damaged one is made again.
    fits = {x: study.load_key(keys.get(x)) or fit(study, site, x, checkpoint) for x in variants}
    return study, site, finer_fits(study, site, fits, checkpoint) if refined else fits


def _repeated(study: Study, site: Site, variant: Variant, stored: Result, year: int) -> Result:
    """A fit keeps only its last states. Repeating it gives its histories at another year.

    Another version, or another kind of processor, rounds otherwise and so draws another sample.
    """
    settings, recipe = study.settings, Recipe("repeat", {"fit": stored.about["key"], "year": year})
    site = as_fitted(site, stored.tables["draws"])

    def repeat() -> dict[str, pd.DataFrame]:
        seed, finer = settings.seed, stored.about.get("finer", 1)
        found = fitted_afresh(site, variant, seed, settings.draws, states_at=year, finer=finer)
        return {name: found.tables[name] for name in ("draws", "states", "infections")}

    tables = cached(study, recipe, repeat)
    if not tables["draws"].equals(stored.tables["draws"]):
        note = Message(
            "Its fit was made again, to set out from {year}. It comes from another version of ghat "
            "or another kind of computer, so the draws differ from the stored ones by chance.",
            year=year,
        )
        log.warning(note.at(site.place.name))
    return Result(stored.about, tables)


def _ancestry(
    fits: Mapping[Variant, Result], mixed: Callable[[dict[Variant, pd.DataFrame]], pd.DataFrame]
) -> Ancestry:
    rows = mixed({x: fit.tables["draws"].assign(animals=x == "animals") for x, fit in fits.items()})
    hashes = pd.util.hash_pandas_object(rows, index=False).to_numpy()
    _, first, ancestors = np.unique(hashes, return_index=True, return_inverse=True)
    weight = _weights(fits).get("animals", 0.0)
    error = math.hypot(*(each.about["log_evidence_error"] for each in fits.values()))
    return Ancestry(ancestors, rows["animals"].to_numpy()[first], weight * (1 - weight) * error)


def ensemble_of(
    site: Site, fits: Mapping[Variant, Result], seed: int, states_at: int | None = None
) -> InitialConditions:
    """The variants together, by their evidence."""
    evidence = {variant: each.about["log_evidence"] for variant, each in fits.items()}

    def mixed(tables: Mapping[Variant, pd.DataFrame]) -> pd.DataFrame:
        """Any of the fits' tables with a row for each draw, always in the same order."""
        return mix(tables, evidence, np.random.default_rng(seed))

    def stored(name: str) -> pd.DataFrame:
        return mixed({variant: each.tables[name] for variant, each in fits.items()})

    def hidden(year: int) -> Array:
        if year != (states_at or site.data_end):
            raise ValueError(f"These states are not those of {year}. Use `back_to` first.")
        return as_runs(stored("states"))

    initial = fitted_conditions(site, stored("draws"))
    if site.method == "published":
        return initial
    # They are stored in one column, which takes less room, or else with a column for each year.
    infections = {
        variant: pd.DataFrame(x.tables["infections"].to_numpy().reshape(len(x.tables["draws"]), -1))
        for variant, x in fits.items()
    }
    past, ancestry = mixed(infections).to_numpy().T, _ancestry(fits, mixed)
    return replace(initial, hidden=hidden, past_infections=past, ancestry=ancestry)


def initial_conditions_of(
    study: Study,
    site: Site,
    keys: Mapping[str, str] | None = None,
    checkpoint: Checkpoint = carry_on,
) -> tuple[InitialConditions, bool]:
    """The ensemble of the variants that are fitted, and whether they all converged."""
    if site.place.release:
        return released_conditions(study, site), True
    reacts = site.reacts
    study, site, fits = fits_behind_runs(study, site, keys, checkpoint)
    # Runs from an earlier version's fits keep its rules, as conditioned ones keep the paper's.
    if not reacts or any("importation" not in each.tables["draws"] for each in fits.values()):
        site = site.under_papers_rules
    seed = seed_for(study.settings.seed, site.place.name, "ensemble")

    @cache
    def repeat(year: int) -> InitialConditions:
        again = {x: _repeated(study, site, x, stored, year) for x, stored in fits.items()}
        return replace(ensemble_of(site, again, seed, year), repeat=repeat)

    initial = ensemble_of(site, fits, seed)
    initial = replace(initial, repeat=repeat) if initial.hidden else initial
    return initial, all(each.about["converged"] for each in fits.values())
