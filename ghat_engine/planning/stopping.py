"""Whether transmission has ended in a place, and what stopping would risk."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ghat_engine.model import stochastic
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.planning.conditioning import LEAST_RUNS, Filtered, effective, reports
from ghat_engine.planning.future import future
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.strategy import GOAL_YEAR, LAST_YEAR

# Whether each choice keeps screening, and keeps targets.
CHOICES = {
    "carry-on": (True, True),
    "stop-screening": (False, True),
    "stop-targets": (True, False),
    "stop-both": (False, False),
}
QUIET_YEARS = 10
# Resurgence: within this many years, the people ill at least double, to at least this many.
RESURGENCE_YEARS, RESURGENCE_PEOPLE = 15, 5


def _follow(
    initial: InitialConditions,
    now: Array,
    screened: float,
    targets: bool,
    seed: int,
    last_year: int,
) -> tuple[Array, Array]:
    """Outputs from the end of the data, and the runs' last states. Nothing is scaled back."""
    first = initial.site.data_end
    years = range(first, max(last_year + 1, first + RESURGENCE_YEARS))
    timeline, runs = future(initial, None, years[-1]), now.copy()
    timeline.calendar.screened[:, timeline.years >= first] = screened
    kept = tuple(each for each in timeline.deployments if targets or each.time < first)
    timeline = replace(timeline, deployments=kept)
    return stochastic.advance(
        runs, timeline, initial.site.biology, initial.draws, years, seed
    ), runs


def _quiet_years(
    initial: InitialConditions, filtered: Filtered, out: Array, last: Array
) -> pd.DataFrame:
    """A false positive does not count as a case, since it would not be confirmed."""
    first, weights, found = initial.site.data_end, np.ones(len(last)), []
    for quiet in range(QUIET_YEARS + 1):
        # Where hardly a run stays quiet for so long, nothing can be said.
        known = effective(weights) >= min(LEAST_RUNS, len(last))
        ended = np.average(last < first + quiet, weights=weights) if known else np.nan
        found.append((quiet, first + quiet, ended, weights.mean()))
        confirmed = out[:, quiet].copy()
        confirmed[rows.ACTIVE_1] -= confirmed[rows.FALSE_POSITIVES]
        for report in reports(initial, first + quiet, confirmed, 0, 0):
            logs = np.where(filtered.noisy, report.log_chance(True), report.log_chance(False))
            weights = weights * np.exp(logs)
    return pd.DataFrame(found, columns=["years_without_a_case", "year", "p_ended", "p_so_quiet"])


def _risk(
    initial: InitialConditions, now: Array, out: Array, last: Array, goal: int
) -> dict[str, float]:
    site, near = initial.site, out[:, :RESURGENCE_YEARS]
    years = site.data_end + np.arange(RESURGENCE_YEARS)
    # At the reference population, so that growth alone is no resurgence.
    scale = site.population(years)[:, np.newaxis] / site.reference_population
    most = ((near[rows.YEARS_1] + near[rows.YEARS_2]) / scale).max(axis=0)
    ill = sum(now[group][stage] for group in ("low", "high") for stage in ("stage1", "stage2"))
    return {
        "p_resurgence": np.mean(most >= np.maximum(2 * ill, RESURGENCE_PEOPLE) - 1e-3),
        "p_eot_2030": np.mean(last < GOAL_YEAR),
        "new_infections": near[rows.INFECTIONS].sum(dtype=float) / len(now),
        "deaths": near[rows.DEATHS].sum(dtype=float) / len(now),
        "goal_year": goal,
        "p_eot_goal": np.mean(last < goal),
    }


def stopping_tables(
    initial: InitialConditions,
    filtered: Filtered,
    screened: float,
    seed: int,
    goal: int = GOAL_YEAR,
    last_year: int = LAST_YEAR,
) -> dict[str, pd.DataFrame]:
    """`screened` is the effort, in people a year. Clinics carry on in every case."""
    now, first, risks, tables = filtered.runs, initial.site.data_end, [], {}
    has_targets = any(each.time >= first for each in future(initial, None, last_year).deployments)
    for choice, (screening, targets) in CHOICES.items():
        if (screening or screened) and (targets or has_targets):
            out, runs = _follow(initial, now, screened * screening, targets, seed, last_year)
            last = runs["last_transmission"]
            risks.append({"choice": choice} | _risk(initial, now, out, last, goal))
            if screening and targets:
                status = {
                    "year": first,
                    "p_ended": np.mean(last < first),
                    "p_nobody_infected": np.mean(runs["last_infected"] < first),
                    "screened": screened,
                }
                tables["ended"] = pd.DataFrame([status])
                tables["quiet-years"] = _quiet_years(initial, filtered, out, last)
    return tables | {"resurgence": pd.DataFrame(risks), "filter": filtered.health}
