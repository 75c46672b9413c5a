"""Whether transmission has ended in a place, and what stopping would risk."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.inference.particles import effective
from ghat_engine.inference.reporting import follow_reports
from ghat_engine.model import stochastic
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import PERFECT
from ghat_engine.planning.future import future
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.strategy import GOAL_YEAR, Strategy
from ghat_engine.planning.summaries import LEAST_RUNS

QUIET_YEARS = 10
# Resurgence: within this many years, the people ill at least double, to at least this many.
RESURGENCE_YEARS, RESURGENCE_PEOPLE = 15, 5


def choices(usual: Strategy, start: int) -> list[Strategy]:
    """To carry on is the status quo itself. The others differ from it from the year `start`."""
    teams, targets = {"screening": None}, {"vector_control": None}
    changes: dict[str, dict[str, Any]] = {"carry-on": {}}
    changes |= {"stop-screening": teams} if usual.screening else {}
    changes |= {"stop-targets": targets} if usual.vector_control else {}
    changes |= {"stop-both": teams | targets} if len(changes) == 3 else {}
    changes |= {"never-stop": {"cessation": False}} if len(changes) > 1 else {}
    return [usual.model_copy(update=x | {"name": k, "start": start}) for k, x in changes.items()]


def _quiet_years(
    initial: InitialConditions, now: Array, screened: float, seed: int, last_year: int
) -> pd.DataFrame:
    """Nothing is scaled back. A false positive is no case, since it would not be confirmed."""
    first, b, runs = initial.site.data_end, initial.site.biology, now.copy()
    timeline = future(initial, None, last_year)
    timeline.calendar.screened[:, timeline.years >= first] = screened
    sure = timeline.calendar._replace(specificity=np.full(len(timeline.years), PERFECT))
    timeline, near = replace(timeline, calendar=sure), range(first, first + QUIET_YEARS)
    _, sources = follow_reports(runs, timeline, b, initial.draws, near, seed)
    stochastic.advance(
        runs, timeline, b, initial.draws, range(near.stop, timeline.years[-1] + 1), seed
    )
    none = np.prod([each.chance_of_none() for each in sources.values()], axis=0)
    found = []
    for quiet, weights in enumerate(np.vstack([np.ones(len(runs)), none.cumprod(axis=0)])):
        ended, known = (
            runs["last_transmission"] < first + quiet,
            effective(weights) >= min(LEAST_RUNS, len(runs)),
        )
        chance = np.average(ended, weights=weights) if known else np.nan
        found.append((quiet, first + quiet, chance, weights.mean()))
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
    now: Array,
    outcomes: Iterable[Outcome],
    screened: float,
    seed: int,
    goal: int,
) -> dict[str, pd.DataFrame]:
    """The `outcomes` are of the `choices`. `screened` is the effort, in people a year."""
    first, risks, tables = initial.site.data_end, [], dict[str, pd.DataFrame]()
    for outcome in outcomes:
        last, choice = outcome.last_transmission, outcome.plan.strategy.name
        risks.append({"choice": choice} | _risk(initial, now, outcome.out, last, goal))
        if not tables:
            status = {"year": first, "p_ended": np.mean(last < first)}
            status["p_nobody_infected"] = np.mean(outcome.last_infected < first)
            tables["ended"] = pd.DataFrame([status | {"screened": screened}])
            tables["quiet-years"] = _quiet_years(initial, now, screened, seed, outcome.years[-1])
    return tables | {"resurgence": pd.DataFrame(risks)}
