"""An outbreak under a choice of clinics and screening: how soon it is noticed, and its size."""

import math
from dataclasses import replace

import numpy as np

from ghat_engine.inference.site import Site
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.planning.options import passive_with
from ghat_engine.planning.outcome import Outcome, Plan
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.strategy import Outbreak, Strategy
from ghat_engine.planning.summaries import quantiles


def watch(
    site: Site, usual: Strategy, clinics: int, screening: str, outbreak: Outbreak, years: range
) -> tuple[Plan, Plan]:
    """Without the outbreak and with it. Clinics and teams are kept up, but targets may stop."""
    own = {"screening": {"level": screening}, "passive": passive_with(site, clinics)}
    strategy = Strategy.check(usual.given() | own | {"outbreak": outbreak})
    plan = plan_for(strategy, site, years.start, years[-1])
    kept = strategy.model_copy(update={"cessation": False})
    plan = replace(plan, strategy=kept, cessation=plan.cessation._replace(screening=rows.NEVER))
    return replace(plan, strategy=kept.model_copy(update={"outbreak": None})), plan


def course_of(calm: Outcome, struck: Outcome, years: range) -> tuple[Array, dict[str, float]]:
    """The runs in which it spreads, and what becomes of it in those. It begins with `years`."""
    part = slice(years.start - calm.years.start, years.stop - calm.years.start)
    before, after = calm.out[:, part], struck.out[:, part]
    infections = np.cumsum(after[rows.INFECTIONS] - before[rows.INFECTIONS], axis=0)
    spreads = infections.max(axis=0) > 0.1
    seen = np.cumsum(rows.local_cases(after) - rows.local_cases(before), axis=0)[:, spreads] > 0.1
    waited = np.where(seen.any(axis=0), 1 + seen.argmax(axis=0), np.inf)
    by_then = infections[np.minimum(waited, len(years)).astype(int) - 1, np.flatnonzero(spreads)]
    median = quantiles(waited, [0.5])[0] if spreads.any() else math.inf
    return spreads, {
        "p_spreads": spreads.mean(),
        "p_noticed": mean_of(np.isfinite(waited)),
        "years_to_notice": median if math.isfinite(median) else math.nan,
        "infections_by_then": mean_of(by_then),
    }


def mean_of(values: Array) -> float:
    return float(values.mean(dtype=np.float64)) if len(values) else math.nan
