"""Adopting a plan, and reviewing it against later data."""

import pandas as pd

from ghat_engine.api import Places, log
from ghat_engine.api.running import analysed, check_choice, told, warn_of_fits
from ghat_engine.errors import Message
from ghat_engine.inputs.names import first_few
from ghat_engine.study.analyses.adopted_plans import (
    USUAL_OBJECTIVE,
    adopt_plan,
    adopted_plan,
    plans_table,
)
from ghat_engine.study.analyses.review import REVIEW, ReviewOptions
from ghat_engine.study.store.studies import open_study
from ghat_engine.study.tables.criteria import Criteria
from ghat_engine.study.tables.doubts import marked_doubts


def adopt(
    name: str,
    study: str,
    objective: str | None = None,
    *,
    horizon: int | None = None,
    discounted: bool = True,
) -> pd.DataFrame:
    """Freeze each zone's recommendation, with the forecast behind it. Returns the choices."""
    given = {"objective": objective or USUAL_OBJECTIVE, "discounted": discounted}
    plan = adopt_plan(study, name, Criteria.check(given | {"horizon": horizon}))
    choices = plan.stored.tables["choices"]
    if left := [each for each in plan.then.sites if each not in set(choices["place"])]:
        log.warning(Message("Left out, having no recommendation: {names}.", names=first_few(left)))
    log.info(
        Message(
            'Adopted "{name}" for {count} zones, from {year}, under the objective {objective}.',
            name=plan.name,
            count=len(choices),
            year=plan.then.analysis_year,
            objective=plan.criteria.objective,
        )
    )
    warn_of_fits(plan.then, plan.then.select())
    return told(choices)


def plans(study: str, plan: str | None = None, *, table: str = "choices") -> pd.DataFrame:
    """The adopted plans. Given one's name: its `choices` or its `forecast`, as they were frozen."""
    check_choice("table", table, ("choices", "forecast"))
    opened = open_study(study)
    if plan is None:
        return plans_table(opened)
    frozen = adopted_plan(opened, plan)
    warn_of_fits(frozen.then, sites := frozen.then.select())
    return told(marked_doubts(frozen.then, sites, frozen.stored.tables[table].copy()))


def review(
    study: str,
    places: Places = None,
    *,
    plan: str | None = None,
    coordination: str | None = None,
    table: str = "zones",
) -> pd.DataFrame:
    """The latest plan's forecast beside later data. `table` is zones, areas or changes."""
    opened = open_study(study)
    asked = ReviewOptions(plan=adopted_plan(opened, plan).name)
    rows = analysed(REVIEW, opened, opened.select(places, coordination), asked, table)
    if rows.empty:
        log.warning(Message("No later year has been imported since the plan was adopted."))
    elif table == "changes" and (waiting := int((rows["now"] == "").sum())):
        text = Message(
            "Zones that have not been run with their current data and figures: {count}.",
            count=waiting,
        )
        log.warning(text)
    return rows
