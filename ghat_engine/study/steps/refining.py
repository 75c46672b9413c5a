"""Refining a place's fits, where their Monte Carlo error could change a choice that matters.

The first runs of the study's strategies decide. If they call for it they are let go, and every run
of the place sets out from finer fits of the same posteriors, for as long as the study would give
those first runs. So the outcome depends on the study alone, and not on what was asked for first.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ghat_engine.economics.near_ties import is_unsettled, option_errors
from ghat_engine.economics.objectives import Objective, standard_objectives
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.summaries import ended_by
from ghat_engine.study.steps.fitting import Checkpoint, finer_fits, fits_behind_runs
from ghat_engine.study.store.recipes import is_refined, may_refine, refinement_recipe
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study


def _has_unsettled_choice(study: Study, costed: Result, last_years: Mapping[str, Array]) -> bool:
    """Under any standard objective, at the usual horizon and discounted."""
    settings, totals = study.settings, costed.tables["totals"]
    errors = option_errors(costed.tables, len(last_years))
    rows = totals.assign(**{name: pd.Series(each, dtype=object) for name, each in errors.items()})
    rows = rows[
        rows["discounted"] & (rows["horizon"] == settings.usual_horizon(study.analysis_year))
    ]
    options = {name: rows[name].to_numpy() for name in ("cost", "dalys", *errors)}
    options["status_quo"] = rows["strategy"].to_numpy() == costed.about["comparator"]

    def chances(year: int) -> Array:
        return np.array([ended_by(each, year) for each in last_years.values()])

    years, options["p_eot_ever"] = (
        (settings.goal_year, settings.last_year),
        chances(settings.last_year),
    )
    objectives = (Objective.named(name, *years) for name in standard_objectives(*years))
    return any(is_unsettled(options | {"p_eot": chances(x.year)}, x) for x in objectives)


def refine(
    study: Study,
    site: Site,
    costed: Result,
    last_years: Mapping[str, Array],
    checkpoint: Checkpoint,
) -> bool:
    """Whether these runs of the study's strategies must be made again, from finer fits.

    A fit that did not converge has had all the work that it is allowed.
    """
    if not (may_refine(study, site) and costed.about["converged"]) or is_refined(study, site):
        return False
    if not _has_unsettled_choice(study, costed, last_years):
        return False
    *_, fits = fits_behind_runs(study, site, checkpoint=checkpoint)
    if not all(
        each.about["converged"] for each in finer_fits(study, site, fits, checkpoint).values()
    ):
        return False
    study.save(refinement_recipe(study, site), Result({}, {}))
    return True
