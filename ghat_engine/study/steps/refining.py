"""Refining a place's fits, where their Monte Carlo error could change a choice that matters.

The first runs of the study's strategies decide. If they call for it they are let go, and every run
of the place sets out from finer fits of the same posteriors, for as long as the study would give
those first runs. So the outcome depends on the study alone, and not on what was asked for first.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ghat_engine.economics.appraisal import Appraisal
from ghat_engine.economics.monte_carlo import error_tables
from ghat_engine.economics.near_ties import is_unsettled, option_errors
from ghat_engine.economics.objectives import LULL_YEARS, Objective, standard_objectives
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.initial_conditions import Ancestry
from ghat_engine.planning.summaries import ended_by
from ghat_engine.study.steps.fitting import Checkpoint, finer_fits, fits_behind_runs
from ghat_engine.study.store.recipes import FINER, refinement_recipe
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study


def _unsettled(study: Study, costed: Result, last_years: Mapping[str, Array]) -> set[str]:
    """The standard objectives whose choice is so, at the usual horizon and discounted."""
    settings, totals = study.settings, costed.tables["totals"]
    errors = option_errors(costed.tables, len(last_years))
    rows = totals.assign(**{name: pd.Series(each, dtype=object) for name, each in errors.items()})
    horizon = settings.usual_horizon(study.analysis_year)
    rows = rows[rows["discounted"] & (rows["horizon"] == horizon)]

    def chances(year: int) -> Array:
        return np.array([ended_by(each, year) for each in last_years.values()])

    options = {name: rows[name].to_numpy() for name in ("cost", "dalys", *errors)}
    options["status_quo"] = rows["strategy"].to_numpy() == costed.about["comparator"]
    options["p_eot_ever"] = chances(settings.last_year)
    # The usual goal, since the study's own may change with no new run.
    years = (
        min(10 * (study.analysis_year // 10 + 1), settings.last_year - LULL_YEARS),
        settings.last_year,
    )
    objectives = (Objective.named(name, *years) for name in standard_objectives(*years))
    return {x.name for x in objectives if is_unsettled(options | {"p_eot": chances(x.year)}, x)}


def is_worth_refining(
    study: Study,
    costed: Result,
    appraisals: Mapping[str, Appraisal],
    last_years: Mapping[str, Array],
    ancestry: Ancestry,
) -> bool:
    """Whether finer fits are expected to settle a choice. They leave the runs' own error."""
    if not (unsettled := _unsettled(study, costed, last_years)):
        return False
    errors = error_tables(appraisals, last_years, study.settings.last_year, ancestry.finer(FINER))
    return bool(
        unsettled - _unsettled(study, Result(costed.about, costed.tables | errors), last_years)
    )


def refine(study: Study, site: Site, checkpoint: Checkpoint) -> bool:
    """Whether the place now has finer fits, which converged, for its runs to set out from."""
    *_, fits = fits_behind_runs(study, site, checkpoint=checkpoint)
    if not all(x.about["converged"] for x in finer_fits(study, site, fits, checkpoint).values()):
        return False
    study.save(refinement_recipe(study, site), Result({}, {}))
    return True
