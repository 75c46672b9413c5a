"""Where a fixed sum should go."""

from collections.abc import Mapping

import pandas as pd

from ghat_engine.api import Places
from ghat_engine.api.running import (
    check_choice,
    report_missing,
    told,
    warn_of_assumed,
    warn_of_fits,
    warn_of_years,
)
from ghat_engine.study.analyses.budget import ANSWERS, Constraints, allocator
from ghat_engine.study.store.studies import open_study
from ghat_engine.study.tables import catalogue
from ghat_engine.study.tables.criteria import USUAL_GOAL, USUAL_HORIZON, Criteria
from ghat_engine.study.tables.doubts import marked_doubts


def budget(
    study: str,
    total: float,
    places: Places = None,
    *,
    coordination: str | None = None,
    goal: str = "dalys",
    by: int | None = USUAL_GOAL,
    yearly: float | None = None,
    teams: float | None = None,
    km: float | None = None,
    pins: Mapping[str, str] | None = None,
    horizon: int | None = USUAL_HORIZON,
    discounted: bool = True,
    conditioned: bool = False,
    table: str = "plan",
) -> pd.DataFrame:
    """The best strategies within `total` dollars. `table` is plan, summary or curve."""
    check_choice("table", table, ANSWERS)
    limits = {"yearly": yearly, "teams": teams, "km": km, "pins": pins or {}}
    constraints = Constraints.check({"goal": goal, "by": by} | limits)
    criteria = Criteria.check({"horizon": horizon, "discounted": discounted})
    opened = open_study(study).conditioned(conditioned)
    sites = opened.select(places, coordination)
    missing = catalogue.missing_from(opened, "decisions", sites, pd.DataFrame())
    report_missing(opened, missing, len(missing) == len(sites))
    warn_of_fits(opened, sites)
    warn_of_assumed(sites)
    warn_of_years(opened, sites)
    answers = allocator(opened, sites, criteria, constraints)
    if table == "curve":
        rows = answers.curve.copy()
    else:
        rows = answers.plan(total) if table == "plan" else answers.summary(total)
    return told(marked_doubts(opened, sites, rows))
