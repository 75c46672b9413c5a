"""What a programme asks next: a fixed budget, stopping, trust in forecasts, and unknowns."""

from collections.abc import Mapping

import pandas as pd

from ghat_engine.api import Places
from ghat_engine.api.running import analysed, check_choice, report_missing, warn_of_filters
from ghat_engine.study import tables
from ghat_engine.study.budget import ANSWERS, Terms, allocator
from ghat_engine.study.hindcasts import HINDCAST, Hindcast
from ghat_engine.study.question import Question
from ghat_engine.study.stopping import STOPPING, Effort
from ghat_engine.study.store import open_study
from ghat_engine.study.unknowns import UNKNOWNS, Stakes


def budget(
    study: str,
    total: float,
    places: Places = None,
    *,
    coordination: str | None = None,
    goal: str = "dalys",
    by: int = 2030,
    yearly: float | None = None,
    teams: float | None = None,
    km: float | None = None,
    pins: Mapping[str, str] | None = None,
    horizon: int = 2040,
    discounted: bool = True,
    conditioned: bool = False,
    table: str = "plan",
) -> pd.DataFrame:
    """The best strategies within `total` dollars. `table` is plan, summary or curve."""
    check_choice("table", table, ANSWERS)
    limits = {"yearly": yearly, "teams": teams, "km": km, "pins": pins or {}}
    terms = Terms.check({"goal": goal, "by": by} | limits)
    question = Question.check({"horizon": horizon, "discounted": discounted})
    opened = open_study(study).conditioned(conditioned)
    sites = opened.select(places, coordination)
    missing = tables.missing_from(opened, "decisions", sites, pd.DataFrame())
    report_missing(opened, missing, len(missing) == len(sites))
    warn_of_filters(opened, sites)
    answers = allocator(opened, sites, question, terms)
    if table == "curve":
        return answers.curve.copy()
    return answers.plan(total) if table == "plan" else answers.summary(total)


def stopping(
    study: str,
    places: Places = None,
    *,
    coordination: str | None = None,
    screened: float | None = None,
    table: str = "ended",
) -> pd.DataFrame:
    """From runs conditioned on the data. `table` is ended, quiet-years, resurgence or filter."""
    asked, opened = Effort.check({"screened": screened}), open_study(study).conditioned()
    return analysed(STOPPING, opened, opened.select(places, coordination), asked, table)


def hindcast(
    study: str,
    until: int,
    places: Places = None,
    *,
    coordination: str | None = None,
    variant: str = "both",
    table: str = "scores",
) -> pd.DataFrame:
    """Fit up to the year `until`, and predict the rest. `table` is scores or forecasts."""
    asked, opened = Hindcast.check({"until": until, "variant": variant}), open_study(study)
    return analysed(HINDCAST, opened, opened.select(places, coordination), asked, table)


def unknowns(
    study: str,
    places: Places = None,
    *,
    coordination: str | None = None,
    wtp: float = 500,
    horizon: int = 2040,
    discounted: bool = True,
    table: str = "zones",
) -> pd.DataFrame:
    """The value of information, in dollars. `table` is zones, totals, tornado or swings."""
    asked = Stakes.check({"wtp": wtp, "horizon": horizon, "discounted": discounted})
    opened = open_study(study)
    return analysed(UNKNOWNS, opened, opened.select(places, coordination), asked, table)
