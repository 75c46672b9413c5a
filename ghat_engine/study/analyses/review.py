"""An adopted plan beside the data that have come in since: where was it wrong?"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ghat_engine.economics.shared_uncertainty import shared_order
from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.planning.alerts import chance_of_so_many, is_alert, later_counts
from ghat_engine.planning.summaries import INTERVAL, quantiles
from ghat_engine.study.analyses.adopted_plans import AdoptedPlan, adopted_plan
from ghat_engine.study.analyses.analysis import Analysis, Checkpoint, Task, task_for_each
from ghat_engine.study.analyses.budget.options import OPTIONS, NoOptions
from ghat_engine.study.analyses.changed_advice import (
    changes_table,
    needs_a_trial,
    with_new_data_only,
)
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.store.tools_in_use import algorithms_in
from ghat_engine.study.store.user_inputs import PAST
from ghat_engine.study.tables.catalogue import flagged, labelled, stacked
from ghat_engine.study.tables.national import by_area, provenance

_FIRST = ["year", "observed", "expected", "q025", "q975", "alert", "chance"]


class ReviewOptions(Form):
    plan: str | None = None  # By default, the latest.


def _since(site: Site, plan: AdoptedPlan) -> dict[int, dict[str, float]]:
    then = plan.site_then(site)
    return {} if then is None else later_counts(then, site)


def _obstacle(study: Study, site: Site, asked: ReviewOptions) -> Message | None:
    covered = adopted_plan(study, asked.plan).site_then(site)
    return None if covered else Message("The plan does not cover it.")


def _recipe(site: Site, plan: AdoptedPlan) -> Recipe:
    happened = {"planning": site.planning.model_dump(include=PAST, exclude_none=True)}
    # The forecast rests on the plan's own fits, whichever version made them.
    data = {k: v for k, v in site.fit_inputs().items() if k not in ("model", "national_cases")}
    return Recipe("review", {"plan": plan.key} | data | happened)


def _forecast(site: Site, then: Site, plan: AdoptedPlan) -> Result:
    from ghat_engine.model.random_streams import seed_for
    from ghat_engine.planning.plan import plan_for
    from ghat_engine.planning.review import review_tables
    from ghat_engine.study.steps import fitting

    name = then.place.name
    initial, converged = fitting.initial_conditions_of(*plan.fits(name))
    strategy, years = plan.strategy(name), (plan.then.analysis_year, plan.then.settings.last_year)
    planned = plan_for(strategy, then, *years, algorithms_in(plan.then, then, strategy))
    seed = seed_for(plan.then.settings.seed, name, "review")
    return Result({"converged": converged}, review_tables(initial, planned, site, seed))


def _perform(
    study: Study, _: Sequence[Site], asked: ReviewOptions, task: Task, checkpoint: Checkpoint
) -> None:
    from ghat_engine.study.steps import pipeline

    (site,), plan = study.select(task.place), adopted_plan(study, asked.plan)
    then = plan.site_then(site)
    if then and _since(site, plan) and study.reusable(recipe := _recipe(site, plan), ()) is None:
        study.save(recipe, _forecast(site, then, plan))
    if plan.budget and not plan.budget.strategies_only and OPTIONS.able(study, [site], NoOptions()):
        OPTIONS.perform(study, [site], NoOptions(), task, checkpoint)
    if needs_a_trial(study, site, plan):
        between = with_new_data_only(study, site, plan)
        pipeline.run(between, between.select()[0], checkpoint)


def _zones(study: Study, plan: AdoptedPlan, results: dict[str, Result]) -> pd.DataFrame:
    """Every zone of the study counts as tested, so that choosing a few changes no alert."""
    tested = study.remember(
        ("tested", plan.key),
        lambda: Counter(year for site in study.select() for year in _since(site, plan)),
    )
    rows = stacked(labelled(study.sites[x], flagged(each, "years")) for x, each in results.items())
    counts = rows["year"].map(tested)
    rows["alert"] = is_alert(rows["chance"], rows["observed"], rows["q975"], counts)
    return rows[["place", *_FIRST, "compared", "converged", "source"]]


def _for_sums(site: Site, plan: AdoptedPlan, simulated: pd.DataFrame) -> pd.DataFrame:
    """Each year's simulated counts, in an order that shares uncertainty as the plan did."""
    name, seed = (plan.site_then(site) or site).place.name, plan.then.settings.seed
    if not (correlation := plan.correlations[name]):
        return simulated
    counts = simulated.to_numpy().T
    ordered = [each[shared_order(each, correlation, seed, name)] for each in counts]
    return pd.DataFrame(np.transpose(ordered), columns=simulated.columns)


def _areas(
    study: Study, plan: AdoptedPlan, zones: pd.DataFrame, results: dict[str, Result]
) -> pd.DataFrame:
    """A rise that is spread over many zones may show only in their sum."""
    simulated = {
        name: _for_sums(study.sites[name], plan, each.tables["simulated"])
        for name, each in results.items()
    }
    coordinations = {name: site.place.coordination for name, site in study.sites.items()}
    rows = []
    for area, own in by_area(zones.assign(coordination=zones["place"].map(coordinations))):
        for year, same in own.groupby("year"):
            total = np.sum([simulated[x][str(year)] for x in same["place"]], 0)
            seen, (low, high) = same["observed"].sum(), quantiles(total, INTERVAL)
            row = {"area": area, "year": year, "observed": seen, "expected": same["expected"].sum()}
            row |= {"q025": low, "q975": high, "chance": float(chance_of_so_many([total], [seen]))}
            rows.append(row | {"zones": len(same)} | provenance(same))
    found, tested = pd.DataFrame(rows), 1 + len(set(coordinations.values()) - {""})
    found["alert"] = is_alert(found["chance"], found["observed"], found["q975"], tested)
    return found[["area", *_FIRST, "zones", "converged", "source"]]


def _read(
    study: Study, sites: Sequence[Site], asked: ReviewOptions, name: str
) -> pd.DataFrame | None:
    plan, results = adopted_plan(study, asked.plan), {}
    if name == "changes":
        return changes_table(study, sites, plan)
    for site in (site for site in sites if _since(site, plan)):
        if (result := study.load(_recipe(site, plan))) is None:
            return None
        results[site.place.name] = result
    if not results:
        return pd.DataFrame(columns=["place" if name == "zones" else "area", *_FIRST])
    zones = _zones(study, plan, results)
    return zones if name == "zones" else _areas(study, plan, zones, results)


REVIEW = Analysis(
    "review",
    "An adopted plan's forecast beside later data, and the advice that has changed since.",
    ReviewOptions,
    ("zones", "areas", "changes"),
    task_for_each,
    _perform,
    _read,
    _obstacle,
)
