"""What interruptions would do in a place: the delay, the extra harm, and the return of tsetse."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from ghat_engine.economics.activity import units_of
from ghat_engine.economics.appraisal import bases_from, totals_of
from ghat_engine.economics.parameters import costs_with
from ghat_engine.economics.tariff import tariff
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import STEPS_PER_YEAR
from ghat_engine.planning.bandundu_control import Control, papers_control, under_control
from ghat_engine.planning.interruptions import Interruptions
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.strategy import Interruption, Strategy
from ghat_engine.planning.summaries import (
    INTERVAL,
    elimination_table,
    ended_by,
    quantiles,
    yearly_table,
)
from ghat_engine.study.analyses.analysis import Checkpoint, place_by_place
from ghat_engine.study.store.recipes import costing_recipe, in_years, projection_recipe, usual_in
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.settings import Settings
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.goal import with_goal
from ghat_engine.study.tables.versions import EARLIER

TABLES = ("summary", "yearly", "tsetse")
PAPERS_CONTROL = "papers_control"  # The column that marks zones which had it.
_HARMS = ("cases", "deaths", "dalys")
_YEARS_BEFORE, _YEARS_AFTER = 2, 4  # Around the windows, in which tsetse are followed.


def _strategies(usual: Strategy, asked: Interruptions, year: int) -> list[Strategy]:
    compared = asked.compared(year).items()
    return [usual.model_copy(update={"name": n, "interruptions": w}) for n, w in compared]


def _other_control(study: Study, site: Site, asked: Interruptions) -> Control | None:
    """The published interruptions come with the paper's own vector control."""
    year = study.analysis_year
    return papers_control(site, year) if asked.are_published(year) else None


def _has_runs(site: Site, asked: Interruptions) -> bool:
    """The stochastic method's status quo reacts to its cases, which only its runs can do."""
    return asked.stochastic or site.method == "stochastic"


def _recipe(study: Study, site: Site, asked: Interruptions) -> Recipe:
    year = study.analysis_year
    strategies = _strategies(usual_in(study, site), asked, year)
    projection = projection_recipe(study, site, strategies, not asked.stochastic)
    costing = costing_recipe(study, site)
    runs = projection_recipe(study, site, strategies, not _has_runs(site, asked))
    inputs = {**costing.inputs, "projection": runs.key}
    if control := _other_control(study, site, asked):
        inputs[PAPERS_CONTROL] = control._asdict()
    recipe = costing.leading_to("interruptions", inputs, interrupted=projection.stated)
    return in_years(study, recipe, "goal_year")


def _tsetse(site: Site, outcome: Outcome, windows: Collection[Interruption]) -> pd.DataFrame:
    from ghat_engine.model.tsetse import track_of

    adults = track_of(outcome.timeline, site.biology).adults[:, 0]
    times = outcome.timeline.years[0] + np.arange(len(adults)) / STEPS_PER_YEAR
    first, last = min(w.start for w in windows), max(w.end for w in windows)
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

    year = study.analysis_year
    windows = asked.windows(year).values()
    first = asked.first_year(year)
    settings, horizons = study.settings, study.settings.horizons
    if first > horizons[-1]:
        raise InputError(Message("Expected at most {limit}.", limit=horizons[-1]).at("start"))
    status_quo = usual_in(study, site)
    if control := _other_control(study, site, asked):
        # A study remembers things by a place's name, so the changed place needs a fresh one.
        study, (site, status_quo) = replace(study), under_control(control, site, year)
    initial, converged = fitting.initial_conditions_of(study, site)
    runs = study.settings.runs if _has_runs(site, asked) else len(initial.draws)
    draws, span = (
        costs_with(study.contents.costs).draw(runs, study.settings.seed),
        range(first, horizons[-1] + 1),
    )
    prices, usual = tariff(draws, np.zeros(runs)), dict[str, Array]()
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in TABLES}
    for outcome in pipeline.outcomes(
        study,
        initial,
        _strategies(status_quo, asked, year),
        not _has_runs(site, asked),
        settings.last_year,
    ):
        checkpoint()
        harms = totals_of(units_of(site, outcome, span), prices, draws, span, 0.0, horizons)
        usual = usual or harms | {"last_transmission": outcome.last_transmission}
        tables = {
            "summary": _summary(outcome, harms, usual, first, settings),
            "yearly": yearly_table(outcome)[["year", "new_infections", "cases", "deaths"]],
            "tsetse": _tsetse(site, outcome, windows),
        }
        for name, rows in tables.items():
            parts[name].append(pd.DataFrame({"interruption": outcome.plan.strategy.name, **rows}))
    mark = {PAPERS_CONTROL: True} if control else {}
    stored = {name: pd.concat(rows).assign(**mark) for name, rows in parts.items()}
    return Result({"converged": converged}, stored)


def _marked(rows: pd.DataFrame) -> pd.DataFrame:
    """Only the zones that had the paper's control store that column."""
    if PAPERS_CONTROL not in rows:
        return rows
    return rows.assign(**{PAPERS_CONTROL: rows[PAPERS_CONTROL].notna()})


def control_note(rows: pd.DataFrame) -> Message | None:
    if PAPERS_CONTROL not in rows:
        return None
    return Message(
        "In {names}, vector control is here as in Huang et al. 2023 (over the whole zone, or "
        "none), and not as in the planning figures. Even with no interruption, results therefore "
        "differ from the study's others.",
        names=first_few(list(rows["place"][rows[PAPERS_CONTROL]].unique())),
    )


def over_places(summary: pd.DataFrame) -> pd.DataFrame:
    """One horizon's `summary`, added up for each interruption."""
    rows = summary.assign(delayed=summary["delay"] > 0).groupby("interruption", sort=False)
    sums = {f"extra_{name}": (f"extra_{name}", "sum") for name in _HARMS}
    counts = {
        "zones": ("place", "size"),
        "zones_delayed": ("delayed", "sum"),
        "longest_delay": ("delay", "max"),
    }
    marks = {name: (name, "max") for name in ("source", PAPERS_CONTROL, EARLIER) if name in summary}
    return rows.agg(**counts, **sums, **marks, converged=("converged", "min")).reset_index()


INTERRUPTIONS = place_by_place(
    "interruptions",
    "What the published interruptions, or your own, would do.",
    Interruptions,
    _recipe,
    _compute,
    TABLES,
    derived={name: (name, _marked) for name in TABLES}
    | {"summary": ("summary", lambda rows: with_goal(_marked(rows)))},
    urgent=True,
    has_runs=True,
)
