"""What surveillance buys: an outbreak in a place, under each choice of clinics and screening."""

import math
from itertools import product
from typing import Annotated, Literal

import pandas as pd
from pydantic import Field

from ghat_engine.economics.appraisal import Basis
from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.planning.levels import screening_levels
from ghat_engine.planning.strategy import Outbreak
from ghat_engine.study.analyses.analysis import Checkpoint, place_by_place, why_no_posterior
from ghat_engine.study.store.recipes import costing_recipe, earlier_fits, usual_in
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import usual_horizon

_MOST_RUNS = 8000


class SurveillanceOptions(Form):
    outbreak: Outbreak = Outbreak(arrivals=1)
    # By default none, half of today's and today's.
    clinics: Annotated[int, Field(ge=0, le=10_000)] | None = None
    # By default none, follow-up and the mean.
    screening: Literal["none", "follow-up", "reactive", "half", "mean", "intensified"] | None = None


def _recipe(study: Study, site: Site, asked: SurveillanceOptions) -> Recipe:
    costing = costing_recipe(study, site, [usual_in(study, site)])
    inputs = {**costing.inputs, **asked.given()}
    return costing.leading_to("surveillance", inputs, options=asked.given())


def _obstacle(study: Study, site: Site, asked: SurveillanceOptions) -> Message | None:
    if site.method != "stochastic":
        return Message("This needs the stochastic method, in which a programme can respond.")
    if earlier_fits(study, site):
        return Message("An earlier version of ghat made its results. Run it again.")
    if not site.figures.clinics:
        return Message("Its detection is fitted to clinics, so give their number, above 0, first.")
    first, last = max(study.analysis_year, site.data_end), usual_horizon(study)
    if not first <= (year := asked.outbreak.year or study.analysis_year) <= last:
        return Message(
            "Its outbreak is in {year}. Expected {first} to {last}.",
            year=year,
            first=first,
            last=last,
        )
    return why_no_posterior(study, site)


def _compute(
    study: Study, site: Site, asked: SurveillanceOptions, checkpoint: Checkpoint
) -> Result:
    from ghat_engine.planning.projection import opening_year, run_history, stochastic_outcomes
    from ghat_engine.planning.surveillance import course_of, mean_of, watch
    from ghat_engine.study.steps import costing, fitting, pipeline

    initial, converged = fitting.initial_conditions_of(study, site, checkpoint=checkpoint)
    start, horizon, today = study.analysis_year, usual_horizon(study), site.figures.clinics or 0
    count, seed = min(study.settings.runs, _MOST_RUNS), pipeline.runs_seed(study, site)
    ledger = costing.Ledger(study.with_settings(runs=count), site)
    year = asked.outbreak.year or start
    numbers = {0, math.ceil(today / 2), today} if asked.clinics is None else {asked.clinics}
    levels = ["none", "follow-up", *["mean"] * (screening_levels(site, start)["mean"] > 0)]
    basis, years = ledger.bases.index(Basis(horizon, False)), range(start, ledger.span.stop)
    found, usual = [], usual_in(study, site)
    choices = product(sorted(numbers), [asked.screening] if asked.screening else levels)
    pairs = {choice: watch(site, usual, *choice, asked.outbreak, years) for choice in choices}
    opening = opening_year(initial, [plan for pair in pairs.values() for plan in pair])
    opened = initial.back_to(opening)
    history = run_history(opened, opening, count, seed)
    for (clinics, level), plans in pairs.items():
        checkpoint()
        calm, struck = both = list(stochastic_outcomes(opened, plans, history, seed, years[-1]))
        spreads, row = course_of(calm, struck, range(year, horizon + 1))
        before, after = (ledger.totals(ledger.units(x), x.plan.strategy) for x in both)
        for name in ("deaths", "cost"):
            row[f"outbreak_{name}"] = mean_of((after[name] - before[name])[basis, spreads])
        row |= {f"usual_{name}": mean_of(before[name][basis]) for name in ("deaths", "cost")}
        about = {"year": year, "horizon": horizon, "runs_that_spread": int(spreads.sum())}
        found.append({"clinics": clinics, "screening": level} | row | about)
    return Result({"converged": converged}, {"choices": pd.DataFrame(found)})


SURVEILLANCE = place_by_place(
    "surveillance",
    "An outbreak under each choice of clinics and screening: when it is noticed, and its harm.",
    SurveillanceOptions,
    _recipe,
    _compute,
    ("choices",),
    obstacle=_obstacle,
    urgent=True,
    has_runs=True,
)
