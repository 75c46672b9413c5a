"""What interruptions would do in a place: the delay, the extra harm, and the return of tsetse."""

import math

import numpy as np
import pandas as pd

from ghat_engine.economics.activity import units_of
from ghat_engine.economics.appraisal import appraise, bases_from
from ghat_engine.economics.parameters import costs_with
from ghat_engine.economics.tariff import tariff
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import STEPS_PER_YEAR
from ghat_engine.planning.catalogue import usual_strategy
from ghat_engine.planning.interruptions import UNINTERRUPTED, Interruptions
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.strategy import Strategy
from ghat_engine.planning.summaries import (
    INTERVAL,
    elimination_table,
    ended_by,
    quantiles,
    yearly_table,
)
from ghat_engine.study.analyses.analysis import Checkpoint, place_by_place
from ghat_engine.study.store.recipes import costing_recipe, in_years, projection_recipe
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.settings import Settings
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.goal import with_goal
from ghat_engine.study.tables.versions import EARLIER

TABLES = ("summary", "yearly", "tsetse")
_HARMS = ("cases", "deaths", "dalys")
_YEARS_BEFORE, _YEARS_AFTER = 2, 4  # Around the windows, in which tsetse are followed.


def _strategies(study: Study, site: Site, asked: Interruptions) -> list[Strategy]:
    windows = {UNINTERRUPTED: ()} | {name: (window,) for name, window in asked.windows.items()}
    usual = usual_strategy(site, study.analysis_year)
    return [usual.model_copy(update={"name": n, "interruptions": w}) for n, w in windows.items()]


def _recipe(study: Study, site: Site, asked: Interruptions) -> Recipe:
    projection = projection_recipe(
        study, site, _strategies(study, site, asked), not asked.stochastic
    )
    costing = costing_recipe(study, site)
    inputs = {**costing.inputs, "projection": projection.key}
    recipe = costing.leading_to("interruptions", inputs, interrupted=projection.stated)
    return in_years(study, recipe, "goal_year")


def _tsetse(site: Site, outcome: Outcome, asked: Interruptions) -> pd.DataFrame:
    from ghat_engine.model.tsetse import track_of

    adults = track_of(outcome.timeline, site.biology).adults[:, 0]
    times = outcome.timeline.years[0] + np.arange(len(adults)) / STEPS_PER_YEAR
    first, last = (
        min(w.start for w in asked.windows.values()),
        max(w.end for w in asked.windows.values()),
    )
    near = (first - _YEARS_BEFORE <= times) & (times <= last + _YEARS_AFTER)
    return pd.DataFrame({"time": times[near].round(3), "tsetse": adults[near].astype(np.float32)})


def _summary(
    outcome: Outcome,
    harms: dict[str, Array],
    usual: dict[str, Array],
    first: int,
    settings: Settings,
) -> pd.DataFrame:
    """A row for each horizon. A delay is unknown if either median lies beyond the projection."""
    ends = elimination_table(outcome).iloc[0]
    medians = ends["eot_year_median"], quantiles(usual["last_transmission"] + 1, [0.5])[0]
    bases = bases_from(first, settings.horizons)
    undiscounted = [n for n, basis in enumerate(bases) if not basis.discounted]
    rows = pd.DataFrame({"horizon": [bases[n].horizon for n in undiscounted]})
    rows = rows.assign(
        **ends[["eot_year_median", "p_eot_2030"]],
        delay=np.subtract(*medians) if max(medians) <= settings.last_year else np.nan,
    )
    for name in _HARMS:
        extra = (harms[name] - usual[name])[undiscounted]
        rows[f"extra_{name}"] = extra.mean(axis=1)
        rows[f"extra_{name}_q025"], rows[f"extra_{name}_q975"] = quantiles(extra, INTERVAL)
    goal = settings.goal_year
    return rows.assign(goal_year=goal, p_eot_goal=ended_by(outcome.last_transmission, goal))


def _compute(study: Study, site: Site, asked: Interruptions, checkpoint: Checkpoint) -> Result:
    from ghat_engine.study.steps import fitting, pipeline

    first = math.floor(min(each.start for each in asked.windows.values()))
    settings, horizons = study.settings, study.settings.horizons
    if first > horizons[-1]:
        raise InputError(Message("Expected at most {limit}.", limit=horizons[-1]).at("start"))
    initial, converged = fitting.initial_conditions_of(study, site)
    runs = study.settings.runs if asked.stochastic else len(initial.draws)
    draws, span = (
        costs_with(study.contents.costs).draw(runs, study.settings.seed),
        range(first, horizons[-1] + 1),
    )
    prices, usual = tariff(draws, np.zeros(runs)), dict[str, Array]()
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in TABLES}
    for outcome in pipeline.outcomes(
        study, initial, _strategies(study, site, asked), not asked.stochastic, settings.last_year
    ):
        checkpoint()
        harms = appraise(units_of(site, outcome, span), prices, draws, span, 0.0, horizons).totals
        usual = usual or harms | {"last_transmission": outcome.last_transmission}
        tables = {
            "summary": _summary(outcome, harms, usual, first, settings),
            "yearly": yearly_table(outcome)[["year", "new_infections", "cases", "deaths"]],
            "tsetse": _tsetse(site, outcome, asked),
        }
        for name, rows in tables.items():
            parts[name].append(pd.DataFrame({"interruption": outcome.plan.strategy.name, **rows}))
    return Result({"converged": converged}, {k: pd.concat(v) for k, v in parts.items()})


def over_places(summary: pd.DataFrame) -> pd.DataFrame:
    """One horizon's `summary`, added up for each interruption."""
    rows = summary.assign(delayed=summary["delay"] > 0).groupby("interruption", sort=False)
    sums = {f"extra_{name}": (f"extra_{name}", "sum") for name in _HARMS}
    counts = {
        "zones": ("place", "size"),
        "zones_delayed": ("delayed", "sum"),
        "longest_delay": ("delay", "max"),
    }
    marks = {name: (name, "max") for name in ("source", EARLIER) if name in summary}
    return rows.agg(**counts, **sums, **marks).reset_index()


INTERRUPTIONS = place_by_place(
    "interruptions",
    "What the published interruptions, or your own, would do.",
    Interruptions,
    _recipe,
    _compute,
    TABLES,
    derived={"summary": ("summary", with_goal)},
    urgent=True,
)
