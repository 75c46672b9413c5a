"""Adopting a plan, and reviewing it against later data."""

import pandas as pd

from ghat_engine.api import Places, log
from ghat_engine.api.budget import tell_of, with_options
from ghat_engine.api.running import analysed, check_choice, told, warn_of_fits
from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.names import first_few
from ghat_engine.study.analyses.adopted_plans import (
    USUAL_OBJECTIVE,
    AdoptedPlan,
    adopt_plan,
    adopted_plan,
    plans_table,
)
from ghat_engine.study.analyses.budget.answers import Budget
from ghat_engine.study.analyses.budget.terms import Terms
from ghat_engine.study.analyses.review import REVIEW, ReviewOptions
from ghat_engine.study.store.studies import Study, open_study
from ghat_engine.study.tables.criteria import Criteria
from ghat_engine.study.tables.doubts import marked_doubts
from ghat_engine.study.tables.versions import marked_earlier


def adopt(
    name: str,
    study: str,
    objective: str | None = None,
    *,
    horizon: int | None = None,
    discounted: bool = True,
    places: Places = None,
    coordination: str | None = None,
    **budget: object,
) -> pd.DataFrame:
    """Freeze each zone's recommendation, with the forecast behind it. Returns the choices.

    Given any of the terms of `ghat.budget`, such as `yearly`, it is that budget's plan.
    """
    given = {"objective": objective or USUAL_OBJECTIVE, "discounted": discounted}
    criteria, opened = Criteria.check(given | {"horizon": horizon}), open_study(study)
    sites, stated = (
        opened.select(places, coordination),
        {k: v for k, v in budget.items() if v is not None},
    )
    if terms := Terms.check(stated) if stated else None:
        if objective:
            raise InputError(Message("Give an objective or a budget, and not both."))
        with_options(opened, sites, not terms.strategies_only)
        tell_of(Budget(opened, sites, criteria, terms), terms)
    names = [site.place.name for site in sites]
    plan = adopt_plan(study, name, criteria, terms, names)
    choices = plan.stored.tables["choices"]
    if left := [each for each in names if each not in set(choices["place"])]:
        log.warning(Message("Left out, having no recommendation: {names}.", names=first_few(left)))
    log.info(
        Message(
            'Adopted "{name}" for {count} zones, from {year}, under the objective {objective}.',
            name=plan.name,
            count=len(choices),
            year=plan.then.analysis_year,
            objective="budget" if terms else plan.criteria.objective,
        )
    )
    if not terms:
        warn_of_fits(plan.then, plan.then.select(names))
    return told(choices)


def _opened(study: Study, name: str | None) -> AdoptedPlan:
    for caution in (plan := adopted_plan(study, name)).cautions():
        log.warning(caution)
    return plan


def plans(study: str, plan: str | None = None, *, table: str = "choices") -> pd.DataFrame:
    """The adopted plans. Given one's name: its `choices` or its `forecast`, as they were frozen."""
    check_choice("table", table, ("choices", "forecast"))
    opened = open_study(study)
    if plan is None:
        return plans_table(opened)
    frozen = _opened(opened, plan)
    warn_of_fits(frozen.then, sites := frozen.then.select())
    rows = told(marked_doubts(frozen.then, sites, frozen.stored.tables[table].copy()))
    return marked_earlier(rows, frozen.earlier)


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
    asked = ReviewOptions(plan=_opened(opened, plan).name)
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
