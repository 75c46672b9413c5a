"""Every village of a zone, year by year, joined by the importation of infection."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array
from ghat_engine.villages.chain import (
    LOST_MASS,
    Chain,
    mean_infected,
    screening_matrix,
    total_infected,
)
from ghat_engine.villages.forward import advance, trimmed
from ghat_engine.villages.ode import infected_in, ode_by_year, steady_state, transmission_of
from ghat_engine.villages.settings import MOST_IMPORTATION
from ghat_engine.villages.stationary import stationary
from ghat_engine.villages.zone import Zone

Checkpoint = Callable[[], None]

STEPS_PER_YEAR = 4  # Within each, importation is held at its value in the middle.
MOST_ZONE_STATES = 40_000_000
_LEAST_IMPORTATION, _MATCH, _MOST_TRIALS = 1e-12, 1e-3, 40
_INTERVAL = (0.025, 0.975)


@dataclass
class Forecast:
    """The villages at the end of the years done so far."""

    distributions: list[Array]
    importation: float  # δ at the start.
    infected: float  # I_Total at the start.
    zone_rows: list[dict[str, Any]] = field(default_factory=list)
    village_rows: list[pd.DataFrame] = field(default_factory=list)


def chains_of(zone: Zone) -> list[Chain]:
    transmission = transmission_of(zone.parameters)
    return [Chain(each.population, transmission) for each in zone.villages]


def _expected(distributions: list[Array]) -> float:
    return float(sum(sum(mean_infected(p)) for p in distributions))


def _at_rest(zone: Zone, importation: float, checkpoint: Checkpoint) -> Forecast:
    psi, chains = zone.parameters.recovery_rate(zone.parameters.first_year), chains_of(zone)
    solved: dict[Chain, Array] = {}
    states = 0
    for chain in sorted(chains, key=lambda each: -each.population):
        if chain not in solved:
            checkpoint()
            solved[chain] = trimmed(stationary(chain, psi, importation), LOST_MASS / 1000)
        if (states := states + solved[chain].size) > MOST_ZONE_STATES:
            raise InputError(
                Message(
                    "Together the villages would need over {most:,} states. Check the parameters, "
                    "or take fewer villages.",
                    most=MOST_ZONE_STATES,
                )
            )
    distributions = [solved[chain] for chain in chains]
    return Forecast(distributions, importation, _expected(distributions))


def start(zone: Zone, checkpoint: Checkpoint = lambda: None) -> Forecast:
    """Stationary at the first year's rates. Linked importation is set to match the ODE's total."""
    given = zone.parameters
    ode_by_year(zone)  # Rates that it refuses are refused now, before the long work.
    if given.importation == "decaying":
        return _at_rest(zone, given.decayed_importation(given.first_year), checkpoint)
    target = infected_in(steady_state(zone))
    # The secant method on logarithms, where the total is nearly a straight line of slope up to 1.
    ends = math.log(_LEAST_IMPORTATION), math.log(MOST_IMPORTATION)
    at, slope, last = math.log(3.4e-6), 0.6, None
    for _ in range(_MOST_TRIALS if target else 0):
        trial = _at_rest(zone, math.exp(at), checkpoint)
        gap = math.log(trial.infected / target)
        if abs(gap) < _MATCH:
            return trial
        if at == ends[gap < 0]:
            break
        if last:
            slope = max((gap - last[1]) / (at - last[0]), 1e-3)
        last, at = (at, gap), float(np.clip(at - np.clip(gap / slope, -3, 3), *ends))
    raise InputError(
        Message(
            "No rate of linked importation matches the {infected:,.0f} people that the ODE has "
            'infected at the start. Check "R0" and "first_year", or choose decaying importation.',
            infected=target,
        )
    )


def _incidence(chains: list[Chain], distributions: list[Array]) -> float:
    """Expected infections a day from the villages' own tsetse."""
    return sum(
        float((p * chain.local_infections(p.shape)).sum())
        for chain, p in zip(chains, distributions, strict=True)
    )


def _interval(totals: Array) -> Array:
    return np.searchsorted(np.cumsum(totals), _INTERVAL)


def _record(zone: Zone, now: Forecast, year: int, screened: Array, more: dict[str, float]) -> None:
    totals = [total_infected(p) for p in now.distributions]
    low, high = np.array([_interval(each) for each in totals]).T
    villages = pd.DataFrame(
        {
            "village": [each.name for each in zone.villages],
            "population": [each.population for each in zone.villages],
            "year": year,
            "screened": screened,
            "p_infection": [min(each[1:].sum(), 1.0) for each in totals],
            "infected": [each @ np.arange(len(each)) for each in totals],
            "infected_lower": low,
            "infected_upper": high,
        }
    )
    # Given the importation, villages are independent.
    together = np.ones((1, 1))
    for each in totals:
        together = trimmed(np.convolve(together[0], each)[None], 1e-12)
    low, high = _interval(together[0])
    now.village_rows.append(villages)
    now.zone_rows.append(
        {
            "year": year,
            "screened": int(screened.sum()),
            "p_elimination": min(float(together[0, 0]), 1.0),
            "villages_infected": float(villages["p_infection"].sum()),
            "infected": float(villages["infected"].sum()),
            "infected_lower": int(low),
            "infected_upper": int(high),
            **more,
            "lost_probability": max(abs(1 - float(each.sum())) for each in totals),
        }
    )


def continue_to(
    zone: Zone, now: Forecast, last: int, checkpoint: Checkpoint = lambda: None
) -> None:
    """Carry `now` on to the end of a year. Screening is on each year's first day."""
    given, chains, schedule, ps = (
        zone.parameters,
        chains_of(zone),
        zone.schedule(),
        now.distributions,
    )
    days, sensitivity = DAYS_PER_YEAR / STEPS_PER_YEAR, given.biology.sensitivity
    allowance = 0.9 * LOST_MASS / (STEPS_PER_YEAR * len(given.years))
    for year in range(given.first_year + len(now.zone_rows), last + 1):
        psi, screened = given.recovery_rate(year), schedule[:, year - given.first_year]
        for v in np.flatnonzero(screened).tolist():
            matrix = screening_matrix(len(ps[v]), chains[v].groups[0], screened[v], sensitivity)
            ps[v] = np.ascontiguousarray(matrix.T @ ps[v])
        removal, infected, new, rates = chains[0].removal_rate(psi), _expected(ps), 0.0, []
        for step in range(STEPS_PER_YEAR):
            if given.importation == "linked":
                per_infected = now.importation / now.infected
                growth = _incidence(chains, ps) / infected if infected else 0.0
                growth += per_infected * (zone.population - infected) - removal
                midway = min(infected * math.exp(min(growth * days / 2, 50)), zone.population)
                rates.append(per_infected * midway)
            else:
                rates.append(given.decayed_importation(year + (step + 0.5) / STEPS_PER_YEAR))
            checkpoint()
            for v, chain in enumerate(chains):
                ps[v] = advance(chain, ps[v], psi, rates[-1], days, allowance)
            before, infected = infected, _expected(ps)
            # Those infected in the step either add to the total or replace someone removed.
            new += infected - before + removal * days * _mean_between(before, infected)
        more = {"new_infections": max(new, 0.0), "importation": float(np.mean(rates))}
        _record(zone, now, year, screened, more)


def _mean_between(first: float, last: float) -> float:
    """Of a quantity that changes exponentially."""
    if min(first, last) <= 0 or math.isclose(first, last, rel_tol=1e-6):
        return (first + last) / 2
    return (last - first) / math.log(last / first)


def tables(zone: Zone, done: Forecast) -> dict[str, pd.DataFrame]:
    whole = pd.concat([pd.DataFrame(done.zone_rows), ode_by_year(zone)], axis=1)
    villages = pd.concat(done.village_rows).sort_index(kind="stable").reset_index(drop=True)
    found = {"zone": whole, "villages": villages}
    return {name: rows.assign(source=zone.source) for name, rows in found.items()}
