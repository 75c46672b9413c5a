"""Has transmission ended in a place, and can its activities stop?"""

import numpy as np

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form, People
from ghat_engine.inputs.scenario import MOST_SCREENINGS, too_many_screened
from ghat_engine.planning.levels import people_screened
from ghat_engine.planning.strategy import Screening
from ghat_engine.study.analyses.analysis import Checkpoint, place_by_place, why_no_posterior
from ghat_engine.study.store.recipes import history_recipe, in_years, projection_recipe, usual_in
from ghat_engine.study.store.results import NEWER, Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.goal import with_goal


class StoppingOptions(Form):
    screened: People | None = None  # A year. By default, as in the status quo.


def usual_effort(study: Study, site: Site) -> float:
    """People screened a year while no case is found."""
    usual = usual_in(study, site)
    if usual.screening and usual.screening.level == "follow-up":
        return 0.0
    return people_screened(usual, site, study.analysis_year)[0]


def _recipe(study: Study, site: Site, asked: StoppingOptions) -> Recipe:
    history = history_recipe(study := study.conditioned(), site, site.data_end)
    usual = projection_recipe(study, site, [usual_in(study, site)])
    inputs = {**usual.inputs, **asked.given()}
    recipe = history.leading_to(
        "stopping", inputs, lambda: {NEWER: usual.stated}, options=asked.given()
    )
    return in_years(study, recipe, "goal_year", "last_year")


def _obstacle(study: Study, site: Site, asked: StoppingOptions) -> Message | None:
    if site.place.release:
        return site.why_not_fitted("humans")
    people = site.population(np.array([site.data_end]))[0]
    if asked.screened and asked.screened > MOST_SCREENINGS * people:
        return too_many_screened(asked.screened, people)
    return why_no_posterior(study, site)


def _compute(study: Study, site: Site, asked: StoppingOptions, checkpoint: Checkpoint) -> Result:
    from ghat_engine.planning.projection import run_history
    from ghat_engine.planning.stopping import RESURGENCE_YEARS, choices, stopping_tables
    from ghat_engine.study.steps import fitting, pipeline

    study, settings = study.conditioned(), study.settings
    *_, fits = fitting.fits_behind_runs(study, site, checkpoint=checkpoint)
    initial, converged = fitting.initial_conditions_of(study, site)
    seed = pipeline.runs_seed(study, site)
    now = run_history(initial, site.data_end, settings.runs, seed)
    usual, screened = usual_in(study, site), usual_effort(study, site)
    if asked.screened is not None:
        screened, own = asked.screened, Screening(people=asked.screened)
        usual = usual.model_copy(update={"screening": own if screened else None})
    strategies = choices(usual, max(study.analysis_year, site.data_end))
    last_year = max(settings.last_year, site.data_end + RESURGENCE_YEARS - 1)
    runs = pipeline.outcomes(
        study, initial, strategies, False, last_year, None, {site.data_end: now}
    )
    tables = stopping_tables(initial, now, runs, screened, seed, settings.goal_year)
    tables["filter"] = max(fits.values(), key=lambda each: each.about["log_evidence"]).tables[
        "filter"
    ]
    flagged = {name: rows.assign(degenerate=not converged) for name, rows in tables.items()}
    return Result({"converged": converged}, flagged)


STOPPING = place_by_place(
    "stopping",
    "Whether transmission has ended, and what stopping would risk.",
    StoppingOptions,
    _recipe,
    _compute,
    ("ended", "quiet-years", "resurgence", "filter"),
    derived={"resurgence": ("resurgence", with_goal)},
    obstacle=_obstacle,
    has_runs=True,
)
