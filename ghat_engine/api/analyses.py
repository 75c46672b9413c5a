"""Running the model, and reading its results."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from pydantic import Field

from ghat_engine.api import File, Places, log
from ghat_engine.api.exports import export as export  # Its released address.
from ghat_engine.api.running import (
    analysed,
    ready,
    warn_of_assumed,
    warn_of_fits,
    warn_of_years,
)
from ghat_engine.economics.frontier import read_strategies, with_icers
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import VARIANTS, Site
from ghat_engine.inputs.forms import Form
from ghat_engine.inputs.scenario import Scenario
from ghat_engine.planning.catalogue import in_place
from ghat_engine.planning.strategy import LAST_YEAR, LATEST_YEAR, Strategy
from ghat_engine.study.analyses import refit as refits
from ghat_engine.study.analyses.effort import flagged_places, raise_effort
from ghat_engine.study.analyses.sweep import SWEEP, UNCHANGED, SweepOptions, sweep_cautions
from ghat_engine.study.analyses.what_if import (
    WHAT_IF,
    WhatIfOptions,
    marked_scenarios,
    scenario_cautions,
)
from ghat_engine.study.importing.own_strategies import check_costable
from ghat_engine.study.steps.batch import for_each
from ghat_engine.study.steps.progress import counted
from ghat_engine.study.store.recipes import (
    as_served,
    costing_recipe,
    earlier_fits,
    posterior_keys,
    strategies_for,
)
from ghat_engine.study.store.studies import Study, open_study
from ghat_engine.study.tables import catalogue
from ghat_engine.study.tables.criteria import USUAL_HORIZON, Criteria
from ghat_engine.study.tables.doubts import marked_doubts
from ghat_engine.study.tables.fits import (
    poor_fit_warning,
    poor_fits,
    unconverged,
    unconverged_note,
    unconverged_warning,
)
from ghat_engine.study.tables.uncertain_tools import marked_tools
from ghat_engine.study.tables.versions import EARLIER_WARNING, marked_earlier


class _Options(Form):
    runs: int = Field(0, ge=0, le=1_000_000)
    seed: int = Field(0, ge=0)
    until: int = Field(LAST_YEAR, ge=1950, le=LATEST_YEAR)
    variant: Literal["humans", "animals", "both"] = "both"
    table: Literal["elimination", "yearly", "draws"] = "elimination"


def simulate(scenario: File | Mapping[str, Any], runs: int = 0, seed: int = 0) -> pd.DataFrame:
    """One scenario's yearly outputs: deterministic, or the means of `runs` stochastic runs."""
    _Options.check({"runs": runs, "seed": seed})
    given = Scenario.given_as(scenario)
    from ghat_engine.planning.simulate import simulate_scenario

    return simulate_scenario(given, runs, seed)


def _to_fit(
    study: str, places: Places, conditioned: bool, try_harder: bool
) -> tuple[Study, list[Site]]:
    """Places that are named try harder even if none is flagged, since a hindcast there may be."""
    opened = open_study(study).conditioned(conditioned)
    sites = opened.select(places)
    if not try_harder:
        return opened, sites
    names = [site.place.name for site in sites]
    if not (flagged := flagged_places(opened, sites) or (names if places else [])):
        log.info(Message("No fit is flagged, so none needs more work."))
        return opened, sites
    raise_effort(opened, flagged)
    return _to_fit(study, names, conditioned, False)


def fit(
    study: str, places: Places = None, variant: str = "both", *, try_harder: bool = False
) -> pd.DataFrame:
    """Fit every place that has enough data and no current fit. Returns the `fits` table.

    `try_harder` allows four times the work, from now on, where a fit did not converge.
    """
    _Options.check({"variant": variant})
    opened, sites = _to_fit(study, places, False, try_harder)
    from ghat_engine.study.steps import fitting

    def step(site: Site, checkpoint: fitting.Checkpoint) -> None:
        for each in VARIANTS:
            if variant in (each, "both") and site.why_not_fitted(each) is None:
                fitting.fit(opened, site, each, checkpoint)

    def status(site: Site) -> pd.DataFrame:
        rows = catalogue.result_table(opened, "fits", [site])
        return rows if variant == "both" else rows[rows["variant"] == variant]

    done = []
    for site, _ in for_each(sites, step):
        done.append(status(site))
        states = (f"{r.variant} {r.status}. {r.reason}".strip() for r in done[-1].itertuples())
        level = logging.WARNING if "not converged" in set(done[-1]["status"]) else logging.INFO
        log.log(level, f"[{len(done)}/{len(sites)}] {site.place.name}: {' '.join(states)}")
    warn_of_fits(opened, sites)
    if failed := [x["place"].iloc[0] for x in done if "not converged" in set(x["status"])]:
        log.warning(unconverged_warning({"place": failed, "converged": [False] * len(failed)}))
    return catalogue.stacked(done)


def project(
    study: str,
    places: Places = None,
    strategy: File | Mapping[str, Any] | None = None,
    *,
    deterministic: bool = False,
    until: int | None = None,
    table: str = "elimination",
    runs: int | None = None,
    conditioned: bool = False,
) -> pd.DataFrame:
    """Project the study's strategies, or one other. `table` is elimination, yearly or draws."""
    opened = open_study(study).with_settings(runs=runs).conditioned(conditioned)
    return catalogue.stacked(projected(opened, places, strategy, deterministic, until, table))


def projected(
    study: Study,
    places: Places,
    strategy: File | Mapping[str, Any] | None,
    deterministic: bool,
    until: int | None,
    table: str,
) -> Iterator[pd.DataFrame]:
    """The same in parts, since `draws` can be larger than memory."""
    end = study.settings.last_year
    shown = _Options.check({"table": table, "until": end if until is None else until}).until
    if deterministic and study.settings.conditioned:
        log.warning(Message("Only stochastic runs are conditioned on the data."))
    given = None if strategy is None else Strategy.given_as(strategy)
    sites = ready(study, study.select(places))
    warn_of_years(study, sites)
    for caution in scenario_cautions(study, [given] if given else []):
        log.warning(caution)
    last_year = max(shown, end)  # A shorter view would mistake a lull for elimination.
    if table != "elimination" and shown < min(site.data_end for site in sites):
        raise InputError(Message("The projection begins after {year}.", year=shown).at("until"))
    from ghat_engine.planning.summaries import draws_table
    from ghat_engine.study.steps import fitting, pipeline

    def strategies(site: Site) -> list[Strategy]:
        if given is None:
            return strategies_for(study, site)
        return [in_place(given, as_served(study, site), study.analysis_year)]

    def trimmed(site: Site, rows: pd.DataFrame) -> pd.DataFrame:
        rows = catalogue.labelled(site, rows[rows["year"] <= shown] if "year" in rows else rows)
        rows = marked_doubts(study, sites, rows)
        rows = marked_scenarios(study, rows, [given]) if given else marked_tools(study, rows)
        return marked_earlier(rows, earlier)

    if earlier := [site.place.name for site in sites if earlier_fits(study, site)]:
        log.warning(EARLIER_WARNING)

    if table == "draws":
        for site in counted(sites):
            pipeline.settle(study, site)
            initial, _ = fitting.initial_conditions_of(study, site)
            for outcome in pipeline.outcomes(
                study, initial, strategies(site), deterministic, shown
            ):
                yield trimmed(site, draws_table(outcome, initial.labels))
        warn_of_fits(study, sites)
        return

    def step(site: Site, checkpoint: Callable[[], None]) -> pd.DataFrame:
        result = pipeline.project(
            study, site, strategies(site), deterministic, last_year, checkpoint
        )
        return catalogue.projected_table(study, result, table)

    for done, (site, rows) in enumerate(for_each(sites, step), 1):
        log.info(f"[{done}/{len(sites)}] {site.place.name}: projected.")
        if not rows["converged"].all():
            log.warning(unconverged_note(site.place.name))
        yield trimmed(site, rows)
    warn_of_fits(study, sites)


def run(
    study: str, places: Places = None, *, conditioned: bool = False, try_harder: bool = False
) -> pd.DataFrame:
    """Fit, project and cost whatever is out of date. Returns the `cost-effectiveness` table.

    `try_harder` allows four times the work, from now on, where a fit did not converge.
    """
    opened, sites = _to_fit(study, places, conditioned, try_harder)
    from ghat_engine.study.steps import pipeline

    for done, (site, _) in enumerate(for_each(sites, partial(pipeline.run, opened)), 1):
        costed = opened.load(costing_recipe(opened, site), ())
        progress = f"[{done}/{len(sites)}] {site.place.name}:"
        if costed is None:
            state = "projected." if posterior_keys(opened, site) else "not fitted."
            log.warning(f"{progress} {state} {catalogue.why_missing(opened, site, 'outcomes')}")
        elif not costed.about["converged"]:
            log.warning(f"{progress} costed, but its fit did not converge.")
        else:
            log.info(f"{progress} costed.")
    warn_of_fits(opened, sites)
    warn_of_assumed(sites)
    if poor := poor_fits(opened, sites):
        log.warning(poor_fit_warning(poor))
    warn_of_years(opened, sites)
    rows = catalogue.result_table(opened, "cost-effectiveness", sites)
    if unconverged(rows):
        log.warning(unconverged_warning(rows))
    return rows


def what_if(
    study: str,
    strategy: File | Mapping[str, Any],
    places: Places = None,
    *,
    coordination: str | None = None,
    table: str = "totals",
    horizon: int | None = USUAL_HORIZON,
    discounted: bool = True,
    conditioned: bool = False,
) -> pd.DataFrame:
    """A strategy beside the status quo, summed over places. `table` is totals, yearly or zones."""
    criteria = Criteria.check({"horizon": horizon, "discounted": discounted})
    given, opened = Strategy.given_as(strategy), open_study(study).conditioned(conditioned)
    check_costable(given)
    asked = WhatIfOptions(strategies=(given,), **criteria.within(opened).given())
    warn_of_years(opened, sites := opened.select(places, coordination))
    for caution in scenario_cautions(opened, [given]):
        log.warning(caution)
    return analysed(WHAT_IF, opened, sites, asked, table)


def sweep(
    study: str,
    setting: str,
    values: Iterable[float],
    places: Places = None,
    *,
    strategy: File | Mapping[str, Any] | None = None,
    coordination: str | None = None,
    table: str = "totals",
    horizon: int | None = USUAL_HORIZON,
    discounted: bool = True,
    conditioned: bool = False,
) -> pd.DataFrame:
    """`what_if` for each value of one setting of a strategy, by default the status quo.

    `setting` is a key of a strategy file, as `passive.level` or `parameters.bite_rate.times`.
    """
    given = UNCHANGED if strategy is None else Strategy.given_as(strategy)
    opened = open_study(study).conditioned(conditioned)
    criteria = Criteria.check({"horizon": horizon, "discounted": discounted}).within(opened)
    swept = {"setting": setting, "values": values, "strategy": given}
    asked = SweepOptions.check(criteria.given() | swept)
    warn_of_years(opened, sites := opened.select(places, coordination))
    for caution in sweep_cautions(opened, asked):
        log.warning(caution)
    return analysed(SWEEP, opened, sites, asked, table)


def refit(
    study: str,
    places: Places = None,
    *,
    coordination: str | None = None,
    change: int | None = None,
    table: str = "advice",
    horizon: int | None = USUAL_HORIZON,
    discounted: bool = True,
    objective: str | None = None,
) -> pd.DataFrame:
    """The study beside itself before a change of assumptions or settings. It runs what it lacks.

    `change` is a number of `history`: by default the latest before which there were other results.
    `table` is advice, elimination or posteriors.
    """
    opened = open_study(study)
    sites = opened.select(places, coordination)
    given = {"horizon": horizon, "discounted": discounted, "objective": objective}
    change = refits.usual_change(opened, sites) if change is None else change
    asked = refits.RefitOptions.check(given | {"change": change}).within(opened)
    asked.objectives(opened)
    differing = refits.what_differs(opened, asked.change)
    log.info(Message("Since before change {number}: {what}", number=change, what=differing))
    if caution := refits.not_refitted(sites):
        log.warning(caution)
    return analysed(refits.REFIT, opened, sites, asked, table)


def icer(strategies: File | pd.DataFrame) -> pd.DataFrame:
    """Add `status` and `icer` to a table of `strategy`, `cost` and `dalys_averted`."""
    if isinstance(strategies, pd.DataFrame):
        return with_icers(strategies)
    table = read_strategies(Path(strategies))
    for note in table.notes:
        log.warning(note)
    return with_icers(table.rows)
