"""What the functions share: working through places, and saying which were left out."""

from collections.abc import Callable, Collection

import pandas as pd

from ghat_engine.api import log
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.study.analyses.analysis import (
    PREVIEW,
    Analysis,
    Checkpoint,
    Options,
    why_no_posterior,
)
from ghat_engine.study.importing.planning_figures import assumed_warning
from ghat_engine.study.steps.batch import for_each
from ghat_engine.study.steps.progress import counted
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.catalogue import new_columns_last, stacked
from ghat_engine.study.tables.doubts import doubt_warnings
from ghat_engine.study.tables.fits import unconverged_warning
from ghat_engine.study.tables.versions import EARLIER_WARNING, has_earlier
from ghat_engine.study.tables.year_cautions import year_cautions

Obstacle = Callable[[Study, Site], Message | None]


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(Message("Expected {choices}.", choices=", ".join(choices)).at(name))


def report_missing(study: Study, reasons: list[Message], all_of_them: bool) -> None:
    if all_of_them:
        remedy = Message(
            'There is nothing to show. Try: ghat run --study "{name}"', name=study.name
        )
        raise InputError(*capped(reasons), remedy)
    for reason in capped(reasons):
        log.warning(reason)


def ready(study: Study, sites: list[Site], obstacle: Obstacle = why_no_posterior) -> list[Site]:
    """The places that have no obstacle. The rest are named."""
    reasons = {site.place.name: obstacle(study, site) for site in sites}
    problems = [reason.at(name) for name, reason in reasons.items() if reason]
    # Running the study is the remedy only where all that a place lacks is its fit.
    unfitted = {str(why_no_posterior(study, study.sites[name])) for name in reasons}
    if problems and len(problems) == len(sites) and set(map(str, reasons.values())) - unfitted:
        raise InputError(*capped(problems))
    report_missing(study, problems, len(problems) == len(sites))
    return [site for site in sites if not reasons[site.place.name]]


def warn_of_fits(study: Study, sites: list[Site]) -> None:
    for warning in doubt_warnings(study, sites):
        log.warning(warning)
    if study.settings.conditioned and any(site.place.release for site in sites):
        log.warning(Message("Published posteriors have no case data, so they are not conditioned."))


def warn_of_years(study: Study, sites: list[Site]) -> None:
    for caution in year_cautions(study, sites):
        log.warning(caution)


def for_fitted_places(
    study: Study,
    sites: list[Site],
    step: Callable[[Site, Checkpoint], object],
    obstacle: Obstacle = why_no_posterior,
) -> list[Site]:
    """Do a step in the places that have a posterior, or no other obstacle, and return those."""
    sites = ready(study, sites, obstacle)
    for done, (site, _) in enumerate(for_each(sites, step), 1):
        log.info(f"[{done}/{len(sites)}] {site.place.name}: done.")
    warn_of_fits(study, sites)
    return sites


def told(rows: pd.DataFrame) -> pd.DataFrame:
    """The table, after a warning if an earlier version or an unconverged fit made any of it."""
    if "converged" in rows and not rows["converged"].all():
        log.warning(unconverged_warning(rows))
    if has_earlier(rows):
        log.warning(EARLIER_WARNING)
    return new_columns_last(rows)


def analysed(
    analysis: Analysis[Options], study: Study, sites: list[Site], asked: Options, table: str
) -> pd.DataFrame:
    """Do what a job of this analysis would do, and return one of its tables."""
    check_choice("table", table, analysis.tables)
    able = analysis.able(study, sites, asked)
    tasks = [task for task in analysis.plan(study, able, asked) if task.stage != PREVIEW]
    if tasks and not tasks[0].place:
        for done, task in enumerate(counted(tasks), 1):
            analysis.perform(study, able, asked, task, lambda: None)
            log.info(f"[{done}/{len(tasks)}] {task.stage}: done.")
    else:

        def step(site: Site, checkpoint: Checkpoint) -> None:
            for task in tasks:
                if task.place == site.place.name:
                    analysis.perform(study, [site], asked, task, checkpoint)

        for_fitted_places(study, sites, step, lambda x, site: analysis.obstacle(x, site, asked))
    rows = analysis.table(study, able, asked, table)
    return stacked([]) if rows is None else told(rows)


warn_of_filters = warn_of_fits  # Its released name.


def warn_of_assumed(sites: list[Site]) -> None:
    if warning := assumed_warning(sites):
        log.warning(warning)
