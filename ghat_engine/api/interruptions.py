"""Interruptions of a programme."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ghat_engine.api import Places, log
from ghat_engine.api.running import analysed, check_choice, warn_of_years
from ghat_engine.errors import Message
from ghat_engine.planning.interruptions import PUBLISHED_YEAR, Interruptions
from ghat_engine.study.analyses.interruptions import INTERRUPTIONS, control_note, over_places
from ghat_engine.study.store.studies import open_study
from ghat_engine.study.tables.criteria import FIRST_HORIZON, Criteria, check_horizon, is_stated
from ghat_engine.study.tables.doubts import repeat_caution


def interruptions(
    study: str,
    places: Places = None,
    *,
    coordination: str | None = None,
    own: Mapping[str, Any] | None = None,
    reduced: float = 1.0,
    stochastic: bool = False,
    conditioned: bool = False,
    horizon: int | None = FIRST_HORIZON,
    table: str = "summary",
    from_planning_year: bool = False,
    never_restart: bool = False,
) -> pd.DataFrame:
    """The six presets, or your `own` window. `table` is summary, totals, yearly or tsetse.

    The presets begin in April 2020, or `from_planning_year`. `never_restart` adds a row in which
    vector control is lost for good.
    """
    check_choice("table", table, ("totals", *INTERRUPTIONS.tables))
    asked = Interruptions.check(
        {"own": own, "reduced": reduced, "stochastic": stochastic}
        | {"from_planning_year": from_planning_year, "never_restart": never_restart}
    )
    opened = open_study(study).conditioned(conditioned)
    wanted = Criteria.check({"horizon": horizon}).horizon if is_stated(horizon) else 0
    if is_stated(horizon):
        check_horizon(wanted, list(opened.settings.horizons))
    warn_of_years(opened, sites := opened.select(places, coordination))
    rows = analysed(INTERRUPTIONS, opened, sites, asked, "summary" if table == "totals" else table)
    first = asked.first_year(opened.analysis_year)
    for note in filter(None, (control_note(rows), repeat_caution(opened, sites, first))):
        log.warning(note)
    if asked.are_published(year := opened.analysis_year) and year > PUBLISHED_YEAR:
        log.info(
            Message(
                "These begin in April 2020, as published. For the same from April {year}, add "
                "--from-planning-year.",
                year=year,
            )
        )
    if "horizon" not in rows:
        return rows
    shown = max(wanted, int(rows["horizon"].min()))
    if 0 < wanted < shown:
        log.warning(Message("It begins after that horizon, so {year} is used.", year=shown))
    rows = rows[rows["horizon"] == shown].reset_index(drop=True)
    return over_places(rows) if table == "totals" else rows
