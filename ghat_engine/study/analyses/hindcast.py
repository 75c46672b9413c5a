"""Would the model have predicted a place's last few years?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from ghat_engine.economics.shared_uncertainty import correlation_under
from ghat_engine.errors import Message
from ghat_engine.inference.holding_out import BASELINES, known_until, scores_of, why_no_hindcast
from ghat_engine.inference.site import VARIANTS, Site
from ghat_engine.inputs.forms import Form, Year
from ghat_engine.study.analyses.analysis import Checkpoint, place_by_place
from ghat_engine.study.analyses.hindcast_totals import kept_for_totals, total_scores, totals
from ghat_engine.study.store import user_inputs
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import EVERYWHERE
from ghat_engine.study.tables.doubts import marked_doubts
from ghat_engine.study.tables.national import provenance
from ghat_engine.study.tables.versions import marked_earlier

_DRAWS = 2000


class HindcastOptions(Form):
    until: Year  # The last year that is fitted.
    variant: Literal["humans", "animals", "both"] = "both"


def _recipe(study: Study, site: Site, asked: HindcastOptions) -> Recipe:
    own = {"source": site.place.source, "seed": study.settings.seed, "baselines": BASELINES}
    sums = {"correlation": correlation_under(site.method)}
    stated = {"data": user_inputs.of_data(study, site), "options": asked.model_dump()}
    if site.method == "stochastic":
        fall = site.endgame.model_dump(include={"importation_fall"}, exclude_unset=True)
        own, stated = own | fall, stated | fall
    return Recipe(
        "hindcast",
        site.fit_inputs() | user_inputs.effort_of(site) | own | sums | asked.model_dump(),
        stated,
    )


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
    tables = {"forecasts": rows} | kept_for_totals(
        rows, forecast, correlation_under(site.method), rng
    )
    return Result({"converged": all(x.about["converged"] for x in fits.values())}, tables)


def _scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    """For each place, and then for all together."""
    groups = list(forecasts.groupby("place", sort=False))
    groups += [(EVERYWHERE, forecasts)] * (len(groups) > 1)
    return pd.DataFrame(
        {"place": name} | scores_of(rows) | provenance(rows) for name, rows in groups
    )


_EACH_PLACE = place_by_place(
    "hindcast",
    "Fit the earlier years, and score the forecast of the later ones.",
    HindcastOptions,
    _recipe,
    _compute,
    ("forecasts",),
    derived={"scores": ("forecasts", _scores)},
    obstacle=_obstacle,
)


def _read(
    study: Study, sites: Sequence[Site], asked: HindcastOptions, name: str
) -> pd.DataFrame | None:
    if name in _EACH_PLACE.tables:
        rows = _EACH_PLACE.read(study, sites, asked, name)
        if rows is None or "mean" not in rows:
            return rows
        rows = marked_doubts(study, sites, rows)  # The newest column goes after these marks too.
        return rows[[*rows.columns.drop("mean"), "mean"]]
    recipes = [_recipe(study, site, asked) for site in sites]
    results = [result for each in recipes if (result := study.load(each))]
    if not sites or len(results) < len(sites):
        return None
    rows = totals(sites, results, study.settings.seed)
    earlier = [x.place.name for x, y in zip(sites, recipes, strict=True) if study.is_earlier(y)]
    return marked_earlier(rows if name == "totals" else total_scores(rows), earlier)


HINDCAST = replace(_EACH_PLACE, tables=(*_EACH_PLACE.tables, "totals", "total-scores"), read=_read)
