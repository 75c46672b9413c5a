"""Reading stored results, which needs little of the engine to be loaded."""

import pandas as pd

from ghat_engine.api import Places
from ghat_engine.api.running import (
    report_missing,
    told,
    warn_of_assumed,
    warn_of_fits,
    warn_of_years,
)
from ghat_engine.errors import InputError, Message
from ghat_engine.study.store.studies import open_study
from ghat_engine.study.tables import catalogue
from ghat_engine.study.tables.criteria import USUAL_HORIZON, Criteria, check_horizon, is_stated
from ghat_engine.study.tables.versions import made_earlier


def export(
    table: str,
    study: str,
    places: Places = None,
    *,
    horizon: int | None = USUAL_HORIZON,
    discounted: bool = True,
    objective: str | None = None,
    conditioned: bool = False,
    earlier: bool = False,
    coordination: str | None = None,
) -> pd.DataFrame:
    """A table of stored results. Places that have none are named in the log.

    With `earlier`, it has an earlier version's results even where they have been run again.
    """
    criteria = Criteria.check(
        {"horizon": horizon, "discounted": discounted, "objective": objective}
    )
    opened = open_study(study).conditioned(conditioned).as_it_was(earlier)
    sites = opened.select(places, coordination)
    if earlier and not made_earlier(opened, sites):
        raise InputError(Message("These places have no results from an earlier version."))
    if is_stated(horizon):  # Even a table that has no use for it refuses one that the study lacks.
        check_horizon(criteria.horizon, list(opened.settings.horizons))
    if table == "draws":
        from ghat_engine.api.analyses import projected

        names = [site.place.name for site in sites]
        return catalogue.stacked(projected(opened, names, None, False, None, table))
    rows = catalogue.result_table(opened, table, sites, criteria)
    report_missing(
        opened,
        catalogue.missing_from(opened, table, sites, rows),
        rows.empty and table != "unplaced",
    )
    if catalogue.is_of_results(table):
        warn_of_fits(opened, sites)
    if "cost" in rows:
        warn_of_assumed(sites)
    if catalogue.is_of_plans(table):
        warn_of_years(opened, sites)
    return told(rows)
