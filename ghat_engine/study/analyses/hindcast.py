"""Would the model have predicted a place's last few years?"""

from typing import Literal

import numpy as np
import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.holding_out import known_until, scores_of, why_no_hindcast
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
    own = {"source": site.place.source, "seed": study.settings.seed}
    stated = {"data": user_inputs.of_data(study, site), "options": asked.model_dump()}
    return Recipe("hindcast", site.fit_inputs() | own | asked.model_dump(), stated)


def _obstacle(study: Study, site: Site, asked: HindcastOptions) -> Message | None:
    def find() -> Message | None:
        if (reason := why_no_hindcast(site, asked.until)) or asked.variant != "animals":
            return reason
        return known_until(site, asked.until).why_not_fitted("animals")

    return study.remember((site.place.name, asked), find)


def _compute(study: Study, site: Site, asked: HindcastOptions, checkpoint: Checkpoint) -> Result:
    from ghat_engine.inference.ensemble import mix
    from ghat_engine.inference.fit import fit_place
    from ghat_engine.inference.hindcast import forecast_table
    from ghat_engine.model.random_streams import seed_for

    early, seed = known_until(site, asked.until), study.settings.seed
    fits = {
        variant: fit_place(early, variant, seed, _DRAWS, checkpoint=checkpoint)
        for variant in VARIANTS
        if asked.variant in (variant, "both") and early.why_not_fitted(variant) is None
    }
    rng = np.random.default_rng(seed_for(seed, site.place.name, "hindcast"))
    values = mix(
        {variant: each.draws for variant, each in fits.items()},
        {variant: each.evidence.log_value for variant, each in fits.items()},
        rng,
    )
    converged = all(each.converged for each in fits.values())
    return Result(
        {"converged": converged}, {"forecasts": forecast_table(site, asked.until, values, rng)}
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
