"""What the functions share: working through places, and saying which were left out."""

from collections.abc import Callable, Collection

import pandas as pd

from ghat_engine.api import log
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.tables import capped
from ghat_engine.study.analysis import Analysis, Asked, Checkpoint, why_no_posterior
from ghat_engine.study.batch import for_each
from ghat_engine.study.recipes import degenerate_warning, degenerated
from ghat_engine.study.store import Study
from ghat_engine.study.tables import stacked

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
    if problems and len(problems) == len(sites) and obstacle is not why_no_posterior:
        raise InputError(*capped(problems))
    report_missing(study, problems, len(problems) == len(sites))
    return [site for site in sites if not reasons[site.place.name]]


def warn_of_filters(study: Study, sites: list[Site]) -> None:
    if names := degenerated(study, sites):
        log.warning(degenerate_warning(names))
    if study.settings.conditioned and any(site.place.release for site in sites):
        log.warning(Message("Published posteriors have no case data, so they are not conditioned."))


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
    warn_of_filters(study, sites)
    return sites


def analysed(
    analysis: Analysis[Asked], study: Study, sites: list[Site], asked: Asked, table: str
) -> pd.DataFrame:
    check_choice("table", table, analysis.tables)
    sites = for_fitted_places(
        study,
        sites,
        lambda site, checkpoint: analysis.run(study, site, asked, checkpoint),
        lambda study, site: analysis.obstacle(study, site, asked),
    )
    rows = analysis.table(study, sites, asked, table)
    return stacked([]) if rows is None else rows
