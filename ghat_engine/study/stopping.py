"""Has transmission ended in a place, and can its activities stop?"""

import numpy as np

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form, People
from ghat_engine.inputs.scenario import MOST_SCREENINGS, too_many_screened
from ghat_engine.planning.levels import recent_screening
from ghat_engine.study.analysis import Analysis, Checkpoint, why_no_posterior
from ghat_engine.study.recipes import history_recipe
from ghat_engine.study.results import Recipe, Result
from ghat_engine.study.store import Study


class Effort(Form):
    screened: People | None = None  # A year. By default, the mean of the last five years of data.


def _recipe(study: Study, site: Site, asked: Effort) -> Recipe:
    history = history_recipe(study.conditioned(), site, site.data_end)
    return Recipe("stopping", {**history.inputs, "source": site.place.source, **asked.given()})


def _obstacle(study: Study, site: Site, asked: Effort) -> Message | None:
    if site.place.release:
        return site.why_not_fitted("humans")
    people = site.population(np.array([site.data_end]))[0]
    if asked.screened and asked.screened > MOST_SCREENINGS * people:
        return too_many_screened(asked.screened, people)
    return why_no_posterior(study, site)


def _compute(study: Study, site: Site, asked: Effort, checkpoint: Checkpoint) -> Result:
    from ghat_engine.planning.conditioning import degenerate
    from ghat_engine.planning.stopping import stopping_tables
    from ghat_engine.study import histories, steps

    origin, converged = steps.origin_of(study, site)
    seed = steps.luck_of(study, site)
    filtered = histories.filtered(study.conditioned(), origin, site.data_end, seed)
    checkpoint()
    screened = round(recent_screening(site)) if asked.screened is None else asked.screened
    tables = stopping_tables(origin, filtered, float(screened), seed)
    flag = degenerate(filtered.health)
    return Result(
        {"converged": converged}, {k: v.assign(degenerate=flag) for k, v in tables.items()}
    )


STOPPING = Analysis(
    Effort, _recipe, _compute, ("ended", "quiet-years", "resurgence", "filter"), _obstacle
)
