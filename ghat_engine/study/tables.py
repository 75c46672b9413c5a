"""The result tables, by name. Pages, commands and exports all read these."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site, Variant
from ghat_engine.study import fit_tables
from ghat_engine.study.recipes import posterior_keys, projection_recipe
from ghat_engine.study.results import Result
from ghat_engine.study.store import Study


def _projected(table: str, study: Study, site: Site) -> pd.DataFrame | None:
    result = study.load(projection_recipe(study, site), [table])
    return result and flagged(result, table)


def flagged(result: Result, table: str) -> pd.DataFrame:
    return result.tables[table].assign(converged=result.about["converged"])


TABLES: dict[str, Callable[[Study, Site], pd.DataFrame | None]] = {
    "cases": fit_tables.cases,
    "fits": fit_tables.fits,
    "posterior": fit_tables.posterior,
    "posterior-draws": fit_tables.posterior_draws,
    "densities": fit_tables.densities,
    "predicted": fit_tables.predicted,
    "evidence": fit_tables.evidence,
    "elimination": partial(_projected, "elimination"),
    "eot-curves": partial(_projected, "eot-curves"),
    "yearly": partial(_projected, "yearly"),
}


def labelled(site: Site, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that say which place they are about, and where its data came from."""
    rows = rows.assign(source=site.place.source)
    rows.insert(0, "place", site.place.name)
    return rows


def stacked(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    parts = list(parts)
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame({"place": []})


def result_table(study: Study, name: str, sites: Sequence[Site]) -> pd.DataFrame:
    """Current results only: a place that has none has no rows."""
    if name not in TABLES:
        raise InputError(
            Message(
                'There is no table "{name}". Expected one of: {known}.',
                name=name,
                known=", ".join(TABLES),
            )
        )
    found = ((site, TABLES[name](study, site)) for site in sites)
    return stacked(labelled(site, rows) for site, rows in found if rows is not None)


def why_missing(study: Study, site: Site, name: str) -> Message:
    """Why a place has no rows in a table."""
    if name in ("cases", "predicted") and site.place.release:
        return Message("Published posteriors come without their case data.")
    variant: Variant = "animals" if name == "evidence" else "humans"
    if (not site.place.release and not posterior_keys(study, site)) or name == "evidence":
        return site.why_not_fitted(variant) or Message(
            "It has not been fitted to its current data."
        )
    return Message("It has not been run with its current fit and figures.")
