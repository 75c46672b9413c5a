"""Interruptions of a programme."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ghat_engine.api import Places
from ghat_engine.api.running import analysed, check_choice
from ghat_engine.planning.interruptions import Interruptions
from ghat_engine.study.analyses.interruptions import INTERRUPTIONS, over_places
from ghat_engine.study.store.studies import open_study
from ghat_engine.study.tables.criteria import Criteria


def interruptions(
    study: str,
    places: Places = None,
    *,
    coordination: str | None = None,
    own: Mapping[str, Any] | None = None,
    reduced: float = 1.0,
    stochastic: bool = False,
    conditioned: bool = False,
    horizon: int = 2030,
    table: str = "summary",
) -> pd.DataFrame:
    """The six presets, or your `own` window. `table` is summary, totals, yearly or tsetse."""
    check_choice("table", table, ("totals", *INTERRUPTIONS.tables))
    asked = Interruptions.check({"own": own, "reduced": reduced, "stochastic": stochastic})
    horizon, opened = (
        Criteria.check({"horizon": horizon}).horizon,
        open_study(study).conditioned(conditioned),
    )
    sites = opened.select(places, coordination)
    rows = analysed(INTERRUPTIONS, opened, sites, asked, "summary" if table == "totals" else table)
    if "horizon" not in rows:
        return rows
    rows = rows[rows["horizon"] == max(horizon, rows["horizon"].min())].reset_index(drop=True)
    return over_places(rows) if table == "totals" else rows
