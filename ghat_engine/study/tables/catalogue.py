"""The result tables, by name. Pages, commands and exports all read these."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.economics.activity import costing_needs
from ghat_engine.economics.near_ties import ERROR_COLUMNS
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site, Variant
from ghat_engine.planning.indicators import indicators_table
from ghat_engine.planning.summaries import ENDGAME
from ghat_engine.study.importing.planning_figures import planning_table
from ghat_engine.study.store.recipes import posterior_keys, projection_recipe, strategies_for
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables import detection, economics, fits, goal, national
from ghat_engine.study.tables.criteria import Criteria
from ghat_engine.study.tables.doubts import marked_doubts
from ghat_engine.study.tables.fits import stored_fits
from ghat_engine.study.tables.offers import every_option
from ghat_engine.study.tables.response import NO_RESPONSE, response_table
from ghat_engine.study.tables.uncertain_tools import marked_tools
from ghat_engine.study.tables.versions import (
    COSTED,
    FITTED,
    PROJECTED,
    made_earlier,
    marked_earlier,
)
from ghat_engine.study.tables.who_cases import NO_COUNTRY, country_of, who_cases


def _projected(table: str, study: Study, site: Site) -> pd.DataFrame | None:
    needed = goal.ENDINGS if table == "elimination" else [table]
    result = study.load(projection_recipe(study, site), needed)
    return result and projected_table(study, result, table)


def projected_table(study: Study, projection: Result, table: str) -> pd.DataFrame:
    if table != "elimination":
        return flagged(projection, table)
    rows = goal.elimination(projection, study.settings.goal_year)
    return rows.assign(converged=projection.about["converged"])


def flagged(result: Result, table: str) -> pd.DataFrame:
    return result.tables[table].assign(converged=result.about["converged"])


def _traps(table: str, study: Study, site: Site) -> pd.DataFrame | None:
    from ghat_engine.study.importing.traps import trap_table  # Slow to load.

    return trap_table(table, study, site)


def _stretches(study: Study, site: Site) -> pd.DataFrame | None:
    from ghat_engine.study.importing.rivers import stretches_table  # Slow to load.

    return stretches_table(study, site)


# One place at a time.
_PLAIN: dict[str, Callable[[Study, Site], pd.DataFrame | None]] = {
    "cases": fits.cases,
    "indicators": lambda _, site: indicators_table(site),
    "planning": planning_table,
    "fits": fits.fits,
    "posterior": fits.posterior,
    "posterior-draws": fits.posterior_draws,
    "densities": fits.densities,
    "predicted": fits.predicted,
    "elimination": partial(_projected, "elimination"),
    "eot-curves": partial(_projected, "eot-curves"),
    "yearly": partial(_projected, "yearly"),
    "traps": partial(_traps, "traps"),
    "catches": partial(_traps, "catches"),
    "stretches": _stretches,
    "resources": economics.resources,
}
# The same, with one row.
_SINGLE: dict[str, Callable[[Study, Site], dict[str, Any] | None]] = {
    "fit-checks": fits.fit_check,
    "evidence": fits.evidence,
}
# The same, for a horizon and discounting.
_ECONOMIC: dict[str, Callable[[Study, Site, Criteria], pd.DataFrame | None]] = {
    "cost-effectiveness": economics.cost_effectiveness,
    "outcomes": economics.outcomes,
    "net-benefit": economics.net_benefit,
    "acceptability": economics.acceptability,
    "response": response_table,
}
# Over each area's places, for each objective.
_SUMS = {
    "totals": national.totals,
    "strategy-counts": national.strategy_counts,
    "programme": national.programme,
}
_NATIONAL = ("decisions", *_SUMS)
RECORDS = ("records", "unplaced", "placement")
WHO_CASES = "who-cases"
TABLES = (*_PLAIN, *_SINGLE, *_ECONOMIC, *_NATIONAL, *RECORDS, WHO_CASES, "detection")
_COSTED = ("resources", *_ECONOMIC, *_NATIONAL)
_OF_DATA = ("predicted", "fit-checks", "evidence", "detection")
_FITTED = ("posterior", "posterior-draws", "densities", *_OF_DATA)
_REACH = (
    dict.fromkeys((*_FITTED, "fits"), FITTED)
    | dict.fromkeys(("elimination", "eot-curves", "yearly", "evidence", "planning"), PROJECTED)
    | dict.fromkeys(_COSTED, COSTED)
)


def new_columns_last(rows: pd.DataFrame) -> pd.DataFrame:
    """They go after the marks, which keep the positions that they were released with."""
    later = [name for name in (*ERROR_COLUMNS, *ENDGAME) if name in rows]
    later += ["importation"] * ("vc_start" in rows and "importation" in rows)
    return rows[[*rows.columns.drop(later), *later]] if later else rows


def is_of_results(name: str) -> bool:
    """Whether a table rests on fits, rather than repeating what was imported."""
    return name in _REACH and name != "planning"


def is_of_plans(name: str) -> bool:
    """Whether a table depends on when strategies start."""
    return _REACH.get(name, FITTED) != FITTED


def labelled(site: Site, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that say which place they are about, and where its data came from."""
    rows = rows.assign(source=site.place.source)
    rows.insert(0, "place", site.place.name)
    return rows


def stacked(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    parts = list(parts)
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame({"place": []})


def result_table(
    study: Study,
    name: str,
    sites: Sequence[Site],
    criteria: Criteria | None = None,
    area: str | None = None,
) -> pd.DataFrame:
    """A place that has no result for its present inputs has no rows.

    A table of sums has every area's, unless one `area` is named.
    """
    rows = _rows_of(study, name, sites, criteria, area)
    if name == "indicators":  # It needs no fit, but thin data are thin here too.
        return marked_doubts(study, sites, rows)
    if name not in _REACH or rows.empty:
        return rows
    if is_of_results(name):
        rows = marked_doubts(study, sites, rows)
        rows = marked_tools(study, rows) if is_of_plans(name) and name != "evidence" else rows
    return new_columns_last(marked_earlier(rows, made_earlier(study, sites, _REACH[name])))


def _rows_of(
    study: Study, name: str, sites: Sequence[Site], criteria: Criteria | None, area: str | None
) -> pd.DataFrame:
    if name not in TABLES:
        raise InputError(
            Message(
                'There is no table "{name}". Expected one of: {known}.',
                name=name,
                known=", ".join(TABLES),
            )
        )
    if name in RECORDS:
        from ghat_engine.study.importing.atlas import records_table  # Slow to load.

        return records_table(name, study, sites)
    if name == WHO_CASES:
        return who_cases(study, sites)
    if name == "detection":
        return detection.detection(study, sites)
    if name in _SINGLE:
        rows = ((site.place, _SINGLE[name](study, site)) for site in sites)
        whole = [{"place": place.name, **row, "source": place.source} for place, row in rows if row]
        return pd.DataFrame(whole) if whole else stacked([])
    criteria = criteria or Criteria()
    criteria.objectives(study)  # A wrong one is refused, even by a table that has no use for it.
    if name not in _PLAIN:
        criteria = criteria.within(study)
    if name == "decisions":
        return national.decisions(study, sites, criteria)
    if name in _SUMS:
        return _SUMS[name](study, sites, criteria, area)
    make = _PLAIN.get(name) or (lambda study, site: _ECONOMIC[name](study, site, criteria))
    found = ((site, make(study, site)) for site in sites)
    return stacked(labelled(site, rows) for site, rows in found if rows is not None)


def missing_from(
    study: Study, name: str, sites: Sequence[Site], rows: pd.DataFrame
) -> list[Message]:
    """The places that a table does not cover, each with the reason."""
    if name in RECORDS:
        return []
    if name == WHO_CASES:
        return [] if country_of(study) else [NO_COUNTRY]
    if name in _NATIONAL and "place" not in rows:
        options = every_option(study, sites)
        rows = {"place": options["place"][~np.isnan(options["cost"])]}
    if name == "detection":
        rows = pd.DataFrame(
            {"place": [x.place.name for x in sites if detection.history_of(study, x)]}
        )
    present = set(rows["place"].tolist())
    absent = (site for site in sites if site.place.name not in present)
    return [why_missing(study, site, name).at(site.place.name) for site in absent]


def why_missing(study: Study, site: Site, name: str) -> Message:
    """Why a place has no rows in a table."""
    if name in ("traps", "catches"):
        return Message("It has no trap catches.")
    if name == "stretches":
        return Message("No imported river runs through it.")
    variant: Variant = "animals" if name == "evidence" else "humans"
    if site.place.release and name in ("cases", "indicators", *_OF_DATA):
        return Message("Published posteriors come without their case data.")
    if name == "indicators":
        return Message("It has no case data.")
    if site.place.release and not stored_fits(study, site):
        return Message("Its published posterior is missing or damaged. Import it again.")
    if name == "detection" and posterior_keys(study, site):
        return detection.NOT_KEPT
    if name in _FITTED or not posterior_keys(study, site):
        return site.why_not_fitted(variant) or Message(
            "It has not been fitted to its current data."
        )
    if name == "response" and study.key_of(projection_recipe(study, site)):
        return NO_RESPONSE
    needs = costing_needs(site, strategies_for(study, site)) if name in _COSTED else None
    return needs or Message("It has not been run with its current fit and figures.")
