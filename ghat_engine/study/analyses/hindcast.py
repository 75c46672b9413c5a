"""Would the model have predicted a place's last few years?"""

from typing import Literal

import numpy as np
import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.holding_out import BASELINES, known_until, scores_of, why_no_hindcast
from ghat_engine.inference.site import VARIANTS, Site
from ghat_engine.inputs.forms import Form, Year
from ghat_engine.study.analyses.analysis import Checkpoint, place_by_place
from ghat_engine.study.store import user_inputs
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import EVERYWHERE
from ghat_engine.study.tables.national import provenance

_DRAWS = 2000


class HindcastOptions(Form):
    until: Year  # The last year that is fitted.
    variant: Literal["humans", "animals", "both"] = "both"


def _recipe(study: Study, site: Site, asked: HindcastOptions) -> Recipe:
    own = {"source": site.place.source, "seed": study.settings.seed, "baselines": BASELINES}
    stated = {"data": user_inputs.of_data(study, site), "options": asked.model_dump()}
    return Recipe("hindcast", site.fit_inputs() | own | asked.model_dump(), stated)


def _obstacle(study: Study, site: Site, asked: HindcastOptions) -> Message | None:
    def find() -> Message | None:
        if (reason := why_no_hindcast(site, asked.until)) or asked.variant != "animals":
            return reason
        return known_until(site, asked.until).why_not_fitted("animals")

    return study.remember((site.place.name, asked), find)


def _compute(study: Study, site: Site, asked: HindcastOptions, checkpoint: Checkpoint) -> Result:
    from ghat_engine.inference import hindcast
    from ghat_engine.inference.ensemble import mix
    from ghat_engine.model.random_streams import seed_for
    from ghat_engine.model.runs import as_runs
    from ghat_engine.study.steps.fitting import fitted_afresh

    early, seed, until = known_until(site, asked.until), study.settings.seed, asked.until
    fits = {
        variant: fitted_afresh(early, variant, seed, _DRAWS, checkpoint)
        for variant in VARIANTS
        if asked.variant in (variant, "both") and early.why_not_fitted(variant) is None
    }
    evidence = {variant: each.about["log_evidence"] for variant, each in fits.items()}
    own = seed_for(seed, site.place.name, "hindcast")

    def mixed(name: str) -> pd.DataFrame:
        tables = {variant: each.tables[name] for variant, each in fits.items()}
        return mix(tables, evidence, np.random.default_rng(own))

    rng = np.random.default_rng(own + 1)
    if site.method == "stochastic":
        runs = as_runs(mixed("states"))
        forecast = hindcast.stochastic_forecast(site, early, until, mixed("draws"), runs, rng)
    else:
        forecast = hindcast.deterministic_forecast(site, until, mixed("draws"), rng)
    best = max(fits.values(), key=lambda each: each.about["log_evidence"])
    rows = hindcast.forecast_table(site, until, best.tables["predicted"], forecast, rng)
    return Result(
        {"converged": all(x.about["converged"] for x in fits.values())}, {"forecasts": rows}
    )


def _scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    """For each place, and then for all together."""
    groups = list(forecasts.groupby("place", sort=False))
    groups += [(EVERYWHERE, forecasts)] * (len(groups) > 1)
    return pd.DataFrame(
        {"place": name} | scores_of(rows) | provenance(rows) for name, rows in groups
    )


HINDCAST = place_by_place(
    "hindcast",
    "Fit the earlier years, and score the forecast of the later ones.",
    HindcastOptions,
    _recipe,
    _compute,
    ("forecasts",),
    derived={"scores": ("forecasts", _scores)},
    obstacle=_obstacle,
)
