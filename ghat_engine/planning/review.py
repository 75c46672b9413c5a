"""A plan's forecast beside the years that have passed since, with the screening that happened."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ghat_engine.inference.history import past_deployments
from ghat_engine.inference.predictive import reported
from ghat_engine.inference.reporting import follow_reports
from ghat_engine.inference.site import Site
from ghat_engine.inputs.planning import BREAKS_IN_CONTROL, PAST_CONTROL
from ghat_engine.model import timeline as rows
from ghat_engine.model.deterministic import solve
from ghat_engine.model.parameters import Array
from ghat_engine.model.runs import repeated
from ghat_engine.model.timeline import Cessation, Timeline
from ghat_engine.planning.alerts import chance_of_so_many, later_counts
from ghat_engine.planning.future import future
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.outcome import Plan
from ghat_engine.planning.summaries import INTERVAL, quantiles

# Counts, enough to resolve one chance in several thousand.
_SIMULATED = 40_000
_KEPT = 2000  # Of them, for sums over places.


def _as_it_happened(initial: InitialConditions, plan: Plan, now: Site) -> Timeline:
    """Targets follow the plan, unless the study has since been told what became of them."""
    then, timeline = initial.site, future(initial, plan, now.data_end - 1)
    since = timeline.years >= then.data_end
    screened = now.calendar(timeline.years).screened[0]
    for year in now.imputed_years:
        screened[timeline.years == year] += round(now.expected_negatives(year))
    timeline.calendar.screened[:, since] = screened[since]
    deployments = timeline.deployments
    if any(
        getattr(then.planning, name) != getattr(now.planning, name)
        for name in (*PAST_CONTROL, *BREAKS_IN_CONTROL)
    ):
        real = (x for x in past_deployments(now, now.data_end) if x.time >= then.data_end)
        deployments = (*past_deployments(then, then.data_end), *real)
    return replace(timeline, deployments=deployments, cessation=Cessation())


def _forecast(
    initial: InitialConditions, timeline: Timeline, now: Site, rng: np.random.Generator
) -> dict[str, Array]:
    """Each source's reported counts since the plan's data, as [year, simulation]."""
    site, b = initial.site, initial.site.biology
    since = timeline.years >= site.data_end
    if initial.hidden:
        runs, years = (
            repeated(initial.hidden(site.data_end), _SIMULATED),
            range(site.data_end, timeline.years[-1] + 1),
        )
        calm = initial.draws.copy()
        calm["outbreak_chance"] = 0  # An outbreak is what an alert is for.
        _, sources = follow_reports(runs, timeline, b, calm, years, int(rng.integers(2**62)))
        strays = now.has_strays(np.array(years))
        return {name: each.reported(rng, strays) for name, each in sources.items()}
    out = solve(timeline, b, initial.draws, initial.states)[:, since]
    out = out[:, :, np.arange(_SIMULATED) % out.shape[2]]
    people = site.population(timeline.years[since])[:, np.newaxis]
    active, passive = (
        out[rows.ACTIVE_1] + out[rows.ACTIVE_2],
        out[rows.PASSIVE_1] + out[rows.PASSIVE_2],
    )
    return {
        "active": reported(active, out[rows.SCREENED], b.active_overdispersion, rng),
        "passive": reported(passive, people, b.passive_overdispersion, rng),
    }


def review_tables(
    initial: InitialConditions, plan: Plan, now: Site, seed: int
) -> dict[str, pd.DataFrame]:
    """`years` has a row for each later year, and `simulated` a column of its forecast counts."""
    rng = np.random.default_rng(seed)
    forecast = _forecast(initial, _as_it_happened(initial, plan, now), now, rng)
    years, simulated = [], {}
    for year, seen in later_counts(initial.site, now).items():
        own = [forecast[name][year - initial.site.data_end] for name in seen]
        total = np.sum(own, axis=0)
        low, high = quantiles(total, INTERVAL)
        years.append(
            {"year": year, "observed": round(sum(seen.values())), "expected": total.mean()}
            | {"q025": low, "q975": high, "chance": float(chance_of_so_many(own, [*seen.values()]))}
            | {"compared": " and ".join(seen)}
        )
        simulated[str(year)] = rng.permutation(total)[:_KEPT].astype(np.int32)
    return {"years": pd.DataFrame(years), "simulated": pd.DataFrame(simulated)}
