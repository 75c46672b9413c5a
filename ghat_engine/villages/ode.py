"""The whole zone as one population, in the full model that the rest of ghat solves."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ghat_engine.model import timeline as rows
from ghat_engine.model.deterministic import integrate
from ghat_engine.model.equilibrium import effective_density
from ghat_engine.model.parameters import Array, make_draws
from ghat_engine.model.timeline import PERFECT, Calendar, Timeline
from ghat_engine.model.tsetse import rates_too_fast, track_of
from ghat_engine.villages.chain import Transmission
from ghat_engine.villages.settings import Parameters
from ghat_engine.villages.zone import Zone

_INFECTED = [g + stage for g in (rows.LOW, rows.HIGH) for stage in (rows.E, rows.I1, rows.I2)]
_FEWEST_FLIES = 1e-15


def transmission_of(given: Parameters) -> Transmission:
    """With the m_eff that R0 implies."""
    m_eff = effective_density(make_draws(given.fitted)[0], given.biology)
    return Transmission(given.k1, given.r, m_eff, given.biology)


def steady_state(zone: Zone) -> Array:
    """At the first year's passive detection, which is where the villages start too."""
    given = zone.parameters
    b, transmission = given.biology, transmission_of(given)
    eta, gamma = given.passive_rates(given.first_year)
    incubating = 1 / (b.human_incubation_rate + b.human_death_rate)
    stage1 = incubating * b.human_incubation_rate / (b.progression_rate + eta + b.human_death_rate)
    stage2 = stage1 * b.progression_rate / (gamma + b.human_death_rate)
    recovering = (eta * stage1 + gamma * stage2) / (b.recovery_rate + b.human_death_rate)
    days = np.array([incubating, stage1, stage2, recovering])  # That one infection spends in each.

    def incidence(flies: float) -> Array:
        forces = np.array(transmission.forces(flies))
        return np.array([given.k1, 1 - given.k1]) * forces / (1 + forces * days.sum())

    def excess(flies: float) -> float:
        return transmission.infectious_flies(*incidence(flies) * (stage1 + stage2)) / flies - 1

    state = np.zeros(rows.STATE_SIZE)
    if excess(_FEWEST_FLIES) > 0:
        flies = brentq(excess, _FEWEST_FLIES, 1, xtol=_FEWEST_FLIES)
        state[: rows.ANIMALS] = zone.population * np.outer(incidence(flies), days).ravel()
        deaths = b.tsetse_death_rate / (3 * b.tsetse_incubation_rate)
        state[rows.FLY_E1 : rows.FLY_I] = flies * deaths * (1 + deaths) ** np.array([2, 1, 0])
        state[rows.FLY_I] = flies
    return state


def infected_in(state: Array) -> float:
    return float(state[_INFECTED].sum())


def ode_by_year(zone: Zone) -> pd.DataFrame:
    """People infected at the end of each year, and new infections in it."""
    given, states, found = zone.parameters, steady_state(zone)[None], []
    draws, biology, one = make_draws(given.fitted), given.biology, np.ones(1)
    for year, screened in zip(given.years, zone.schedule().sum(axis=0), strict=True):
        # Rounding each village's groups must not tip the zone into a second round.
        reached = np.full((1, 1), min(float(screened), given.k1 * zone.population))
        calendar = Calendar(
            year, float(zone.population), one, reached, one, np.zeros(1), np.full(1, PERFECT)
        )
        out = integrate(calendar, track_of(Timeline(calendar), biology), biology, draws, states)
        if not np.isfinite(out).all():
            raise rates_too_fast()
        found.append((infected_in(states[0]), out[rows.INFECTIONS, 0, 0]))
    return pd.DataFrame(found, columns=["ode_infected", "ode_new_infections"])
