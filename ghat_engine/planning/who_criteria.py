"""When a strategy meets WHO's criteria: a place's data, followed by each run's own reports."""

import numpy as np
import pandas as pd

from ghat_engine.inference.site import Site
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.planning.indicators import NO_CASE, YEARS, Reports, Verdict, reports_of, verdicts
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.summaries import INTERVAL, LEAST_RUNS, ended_by, quantiles

# A run is judged only with this many years still to come, in which transmission could show.
_YEARS_TO_SHOW = 3


def joined(site: Site, outcome: Outcome) -> tuple[Array, Reports]:
    """The years, and their reports as [year, run]. A year that has data is never a run's own.

    A run's year with no screening and no clinic is unknown, like such a year of the data.
    """
    past = np.arange(
        site.data_end if site.place.release else site.place.data_years[0], site.data_end
    )
    future = np.arange(site.data_end, outcome.years.stop)
    out, calendar = outcome.out[:, site.data_end - outcome.years.start :], outcome.timeline.calendar
    cases, clinics = rows.reported_cases(out), calendar.passive[future - calendar.first_year] > 0
    known = (out[rows.SCREENED] + out[rows.RESPONDING] > 0) | clinics[:, np.newaxis]
    own = Reports(cases, rows.local_cases(out), known, site.population(future)[:, np.newaxis])
    parts = (
        np.vstack([np.repeat(real[:, np.newaxis], simulated.shape[1], axis=1), simulated])
        for real, simulated in zip(reports_of(site, past), own, strict=True)
    )
    return np.concatenate([past, future]), Reports(*parts)


def years_met(years: Array, verdict: Verdict, data_end: int) -> tuple[Array, Array]:
    """Each run's year of first meeting a criterion, and of meeting it never to fail it again.

    Of the data, only a spell that lasts to their end counts. The year after the last is "never".
    """
    column, never = years[:, np.newaxis], years[-1] + 1
    lapsed = np.where(~verdict.met & (column < data_end), column, 0).max(axis=0)
    failed = np.maximum(lapsed, np.where(verdict.failed, column, 0).max(axis=0))
    first, lasting = (
        np.where(verdict.met & (column > since), column, never).min(axis=0)
        for since in (lapsed, failed)
    )
    return first, lasting


def _going_on(outcome: Outcome, reached: Array, data_end: int) -> dict[str, float]:
    """A new infection after the fifth year, or after the data if they have five years already."""
    judged = reached < outcome.years.stop - _YEARS_TO_SHOW
    going_on = outcome.last_transmission > np.maximum(reached, data_end - 1)
    enough = judged.sum() >= min(LEAST_RUNS, len(reached))
    return {
        "p_transmission": going_on[judged].mean() if enough else np.nan,
        "runs_judged": judged.sum(),
    }


def criteria_tables(site: Site, outcome: Outcome, goal: int) -> dict[str, pd.DataFrame]:
    """`years` has a row for each criterion. `chances` says how likely each is to hold, by year."""
    years, reports = joined(site, outcome)
    strategy, future, found = outcome.plan.strategy.name, years >= site.data_end, []
    chances: dict[str, object] = {"strategy": strategy, "year": years[future]}
    for name, verdict in verdicts(reports).items():
        first, lasting = years_met(years, verdict, site.data_end)
        row = {"strategy": strategy, "criterion": name, "met_by_data": first[0] < site.data_end}
        for kind, met in (("first", first), ("lasting", lasting)):
            ends = quantiles(met, (0.5, *INTERVAL))
            row |= {f"{kind}_{x}": y for x, y in zip(("median", "q025", "q975"), ends, strict=True)}
            row[f"p_{kind}_goal"] = ended_by(met, goal + 1)
        found.append(row | (_going_on(outcome, first, site.data_end) if name == NO_CASE else {}))
        chances[f"p_{name.replace('-', '_')}"] = verdict.met[future].mean(axis=1).round(3)
    about = {
        "goal_year": goal,
        "known_years": reports.known[~future, 0][-YEARS:].sum(),
        "runs": len(outcome.draw),
    }
    return {"years": pd.DataFrame(found).assign(**about), "chances": pd.DataFrame(chances)}
