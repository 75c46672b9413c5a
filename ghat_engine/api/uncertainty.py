"""How far to trust an answer: stopping, surveillance, hindcasts and unknowns."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ghat_engine.api import Places, log
from ghat_engine.api.running import analysed, check_choice, told, warn_of_years
from ghat_engine.errors import Message
from ghat_engine.study.analyses.hindcast import HINDCAST, HindcastOptions
from ghat_engine.study.analyses.stopping import STOPPING, StoppingOptions
from ghat_engine.study.analyses.surveillance import SURVEILLANCE, SurveillanceOptions
from ghat_engine.study.analyses.unknowns import UNKNOWNS, UnknownsOptions
from ghat_engine.study.store.studies import open_study
from ghat_engine.study.tables.criteria import USUAL_HORIZON
from ghat_engine.study.tables.versions import has_earlier


def stopping(
    study: str,
    places: Places = None,
    *,
    coordination: str | None = None,
    screened: float | None = None,
    table: str = "ended",
    again: bool = False,
) -> pd.DataFrame:
    """From a stochastic fit. `table` is ended, quiet-years, resurgence or filter.

    An earlier version's answer stands until it is asked for `again`.
    """
    check_choice("table", table, STOPPING.tables)
    asked, opened = StoppingOptions.check({"screened": screened}), open_study(study).conditioned()
    sites = opened.select(places, coordination)
    warn_of_years(opened, sites)
    stored = None if again else STOPPING.table(opened, sites, asked, table)
    if stored is None or not has_earlier(stored):
        return analysed(STOPPING, opened, sites, asked, table)
    told(stored)
    log.warning(Message("For today's answer, use: ghat stopping --again"))
    return stored


def surveillance(
    study: str,
    places: Places = None,
    *,
    coordination: str | None = None,
    outbreak: Mapping[str, Any] | None = None,
    clinics: int | None = None,
    screening: str | None = None,
    table: str = "choices",
) -> pd.DataFrame:
    """An `outbreak`, as in a strategy file, under each choice of clinics and level of screening.

    By default one infected person arrives, and several numbers and levels are tried.
    """
    given = {"clinics": clinics, "screening": screening} | (
        {"outbreak": outbreak} if outbreak else {}
    )
    asked, opened = SurveillanceOptions.check(given), open_study(study)
    warn_of_years(opened, sites := opened.select(places, coordination))
    return analysed(SURVEILLANCE, opened, sites, asked, table)


def hindcast(
    study: str,
    until: int,
    places: Places = None,
    *,
    coordination: str | None = None,
    variant: str = "both",
    table: str = "scores",
) -> pd.DataFrame:
    """Fit up to the year `until`, and predict the rest.

    `table` is scores or forecasts for each place, and total-scores or totals for their sum.
    """
    asked, opened = HindcastOptions.check({"until": until, "variant": variant}), open_study(study)
    return analysed(HINDCAST, opened, opened.select(places, coordination), asked, table)


def unknowns(
    study: str,
    places: Places = None,
    *,
    coordination: str | None = None,
    wtp: float = 500,
    horizon: int | None = USUAL_HORIZON,
    discounted: bool = True,
    table: str = "zones",
) -> pd.DataFrame:
    """The value of information, in dollars. `table` is zones, totals, tornado or swings."""
    asked = UnknownsOptions.check({"wtp": wtp, "horizon": horizon, "discounted": discounted})
    opened = open_study(study)
    warn_of_years(opened, sites := opened.select(places, coordination))
    return analysed(UNKNOWNS, opened, sites, asked.within(opened), table)
