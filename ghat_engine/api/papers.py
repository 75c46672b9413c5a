"""Interruptions of a programme, and foci grouped into districts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ghat_engine.api import File, Places, log
from ghat_engine.api.running import analysed, check_choice, for_fitted_places
from ghat_engine.planning.interruptions import Interruptions
from ghat_engine.study import foci as districts
from ghat_engine.study.interruptions import INTERRUPTIONS, over_places
from ghat_engine.study.question import Question
from ghat_engine.study.store import open_study, study_to_change
from ghat_engine.study.tables import result_table, stacked
from ghat_engine.study.trap_imports import read_trap_fits, save_trap_fits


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
        Question.check({"horizon": horizon}).horizon,
        open_study(study).conditioned(conditioned),
    )
    sites = opened.select(places, coordination)
    rows = analysed(INTERRUPTIONS, opened, sites, asked, "summary" if table == "totals" else table)
    if "horizon" not in rows:
        return rows
    rows = rows[rows["horizon"] == max(horizon, rows["horizon"].min())].reset_index(drop=True)
    return over_places(rows) if table == "totals" else rows


def import_traps(file: File, study: str) -> pd.DataFrame:
    """Fit `f_max` and `B_V` to trap catches, for the case fit to use. Returns the `traps` table."""
    study_to_change(study)
    fits, (*notes, summary) = read_trap_fits(Path(file), open_study(study))
    saved = save_trap_fits(study, fits)
    for note in notes:
        log.warning(note)
    log.info(summary)
    return result_table(saved, "traps", saved.select(place.name for place, _, _ in fits))


def foci(
    study: str,
    places: Places = None,
    *,
    first: int = 2000,
    last: int = 2021,
    table: str = "reduction",
) -> pd.DataFrame:
    """For places, districts and all: the `reduction` in transmission, or joint `elimination`."""
    check_choice("table", table, ("reduction", "elimination"))
    opened = open_study(study)
    sites = for_fitted_places(
        opened,
        opened.select(places),
        lambda site, checkpoint: districts.trace_infections(opened, site, checkpoint),
    )
    rows = (
        districts.reductions(opened, sites, first, last)
        if table == "reduction"
        else districts.joint_elimination(opened, sites)
    )
    return stacked([] if rows is None else [rows])
