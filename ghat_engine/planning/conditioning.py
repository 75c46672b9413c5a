"""Stochastic histories that agree with a place's reported cases: a particle filter.

After each year the runs are weighted by how well they match its reports, and resampled. It is not
known how closely reports follow a run's own detections, so one filter takes them as close, another
as having the fit's noise, and the two are mixed by how well each predicted the data.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special, stats

from ghat_engine.model import stochastic
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.model.random_streams import seed_for
from ghat_engine.model.runs import begin
from ghat_engine.planning.future import future
from ghat_engine.planning.initial_conditions import InitialConditions

# Below these, after any year, too few runs or parameter sets carry the answer.
LEAST_RUNS, LEAST_DRAWS = 100, 10
_LEAST_SCATTER = 0.1
_UNEXPLAINED = -50.0  # The log-probability given to a year that no run could have reported.


class Report(NamedTuple):
    """One source's cases in one year, beside each run's."""

    observed: float
    detected: Array
    people: Array
    overdispersion: float

    def log_chance(self, noisy: bool) -> Array:
        """Either way, a run that detects nobody cannot report a case."""
        # Runs share few distinct pairs of figures, and one complex number holds both.
        codes, pairs = pd.factorize(self.detected + 1j * self.people.astype(float))
        seen, own = self.observed, np.maximum(pairs.real, 1e-9)
        if noisy:
            people, size = np.maximum(np.round(pairs.imag), max(seen, 1)), 1 / self.overdispersion
            share = np.minimum(own / people, 1 - 1e-12)
            found = stats.betabinom.logpmf(
                seen, people, share * (size - 1), (1 - share) * (size - 1)
            )
        else:
            found = stats.poisson.logpmf(seen - 1, np.maximum(own - 1, _LEAST_SCATTER))
        return np.where(self.detected > 0, found[codes], -np.inf if seen else 0.0)


class Filtered(NamedTuple):
    runs: Array
    noisy: Array  # Whether each run's reports have the fit's noise.
    health: pd.DataFrame  # The effective numbers of runs and of draws, after each year.


def reports(
    initial: InitialConditions, year: int, out: Array, active: float, passive: float
) -> Iterator[Report]:
    """Those that are known, from a year's outputs as [output, run]."""
    site = initial.site
    if np.isfinite(active) and out[rows.SCREENED].any():
        found = out[rows.ACTIVE_1] + out[rows.ACTIVE_2]
        yield Report(active, found, out[rows.SCREENED], site.biology.active_overdispersion)
    if np.isfinite(passive):
        found, people = out[rows.PASSIVE_1] + out[rows.PASSIVE_2], site.population(np.array([year]))
        yield Report(passive, found, people, site.biology.passive_overdispersion)


def _observed(initial: InitialConditions, year: int, out: Array) -> list[Report]:
    counts = (initial.site.evidence(name, np.array([year]))[0] for name in ("active", "passive"))
    return list(reports(initial, year, out, *counts))


def effective(weights: Array) -> float:
    return float(1 / ((weights / weights.sum()) ** 2).sum()) if weights.any() else 0.0


def _resampled(weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Systematic, and then shuffled, so that the first few runs are as varied as any."""
    ends = np.cumsum(weights)
    points = (np.arange(count) + rng.random()) * ends[-1] / count
    last = np.flatnonzero(weights)[-1]
    return rng.permutation(np.minimum(np.searchsorted(ends, points, "right"), last))


def _filter(
    initial: InitialConditions, years: range, count: int, seed: int, noisy: bool
) -> tuple[Array, float, list[tuple[int, float, float]]]:
    b, timeline = initial.site.biology, future(initial, None, years.stop)
    runs = begin(timeline, b, initial.draws, count, seed, initial.states)
    rng, evidence, health = np.random.default_rng(seed), 0.0, []
    for year in years:
        quiet, last_case = runs["quiet_years"].copy(), runs["last_case"].copy()
        out = stochastic.advance(runs, timeline, b, initial.draws, range(year, year + 1), seed)
        if not (known := _observed(initial, year, out[:, 0])):
            continue
        # Cessation goes by what was really reported.
        cases = any(each.observed for each in known)
        runs["quiet_years"], runs["last_case"] = (0, year) if cases else (quiet + 1, last_case)
        logs = np.sum([each.log_chance(noisy) for each in known], axis=0)
        weights = np.zeros(count)
        if np.isfinite(logs).any():
            weights = np.exp(logs - logs.max())
            runs = runs[_resampled(weights, count, rng)]
            runs["number"] = np.arange(count)  # Copies of a run go on with their own streams.
        evidence += max(special.logsumexp(logs) - np.log(count), _UNEXPLAINED)
        health.append((year, effective(weights), effective(np.bincount(runs["draw"]))))
    return runs, evidence, health


def condition(initial: InitialConditions, until: int, count: int, seed: int) -> Filtered:
    """Runs at the start of the year `until`, given the reports before it.

    The draws were fitted to these reports too. Dividing that likelihood out would count the data
    once, but leaves an eighth as many draws and is no nearer the exact answer on simulated data.
    """
    years = range(initial.site.first_year, until)
    found = [
        _filter(initial, years, count, seed_for(seed, noisy), noisy) for noisy in (False, True)
    ]
    shares = special.softmax([evidence for _, evidence, _ in found])
    kept = _resampled(np.repeat(shares, count), count, np.random.default_rng(seed))
    runs = np.concatenate([each for each, *_ in found]).astype(found[0][0].dtype)[kept]
    runs["number"] = np.arange(count)
    health = pd.DataFrame(found[shares.argmax()][2], columns=["year", "runs", "draws"])
    return Filtered(
        runs, kept >= count, health.astype({"year": int, "runs": float, "draws": float})
    )


def degenerate(health: pd.DataFrame) -> bool:
    return bool((health["runs"] < LEAST_RUNS).any() or (health["draws"] < LEAST_DRAWS).any())
