"""The papers' stochastic model: a daily tau-leap for hosts, and Runge-Kutta for tsetse.

After Kaba et al. 2023, Table B. Each event's count for a day is Poisson, cut to the hosts who are
there. It shares no code with the engine, and never stops a run early.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from tests.twins import scipy_model
from tests.twins.scipy_model import COLUMNS

E, I1, I2, R = range(4)
ACTIVE_1, ACTIVE_2, PASSIVE_1, PASSIVE_2, DEATHS, YEARS_1, YEARS_2, INFECTIONS, FALSE = range(9)
SCREENED, TARGETS = 9, 10
NAMES = (*COLUMNS, "screened", "targets")


class Runs(NamedTuple):
    outputs: dict[str, np.ndarray]  # Each as [year, run]
    last_transmission: np.ndarray  # The year before the timeline, if there was none.


class _Draw(NamedTuple):
    """What one draw implies. Arrays are by group of hosts, then by year."""

    hosts: np.ndarray
    bite_shares: np.ndarray
    forces: np.ndarray
    eta: np.ndarray
    gamma: np.ndarray
    death: float
    rounds: np.ndarray
    coverage: np.ndarray
    wrong: np.ndarray


@njit(cache=True)
def _rounded(x, rng):
    return math.floor(x + rng.random())


@njit(cache=True, inline="always")
def _events(rate, most, rng):
    return min(rng.poisson(rate), most) if rate > 0 else 0


@njit(cache=True)
def _tsetse_change(x, b, capacity, p, kill):
    e1, e2, e3, infectious, pupae, teneral, fed = x
    feeding, m = b.bite_rate * (1 - kill), b.tsetse_death_rate + b.bite_rate * kill
    new = feeding * b.tsetse_infection_chance * p * (teneral + b.fed_susceptibility * fed)
    onward, adults = 3 * b.tsetse_incubation_rate, teneral + fed + e1 + e2 + e3 + infectious
    return (
        new - (onward + m) * e1,
        onward * e1 - (onward + m) * e2,
        onward * e2 - (onward + m) * e3,
        onward * e3 - m * infectious,
        b.tsetse_birth_rate * adults - (b.emergence_rate + pupae / capacity) * pupae,
        b.emergence_rate * b.pupal_survival * pupae - (b.bite_rate + b.tsetse_death_rate) * teneral,
        feeding * teneral - new - m * fed,
    )


@njit(cache=True)
def _plus(x, h, k):
    infected = x[0] + h * k[0], x[1] + h * k[1], x[2] + h * k[2], x[3] + h * k[3]
    return (*infected, x[4] + h * k[4], x[5] + h * k[5], x[6] + h * k[6])


@njit(cache=True)
def _kill(b, f_max, age):
    if f_max == 0:
        return 0.0
    return f_max * (1 - 1 / (1 + math.exp(-b.target_waning_rate * (age - b.target_half_life))))


@njit(cache=True)
def _tsetse_day(x, b, capacity, p, f_max, age):
    noon = _kill(b, f_max, age + 0.5)
    k1 = _tsetse_change(x, b, capacity, p, _kill(b, f_max, age))
    k2 = _tsetse_change(_plus(x, 0.5, k1), b, capacity, p, noon)
    k3 = _tsetse_change(_plus(x, 0.5, k2), b, capacity, p, noon)
    k4 = _tsetse_change(_plus(x, 1.0, k3), b, capacity, p, _kill(b, f_max, age + 1))
    return _plus(_plus(_plus(_plus(x, 1 / 6, k1), 1 / 3, k2), 1 / 3, k3), 1 / 6, k4)


@njit(cache=True, inline="always")
def _people_day(x, g, size, force, b, eta, gamma, death, tally, rng):
    e, i1, i2, r = x[g, E], x[g, I1], x[g, I2], x[g, R]
    mu, susceptible = b.human_death_rate, size - e - i1 - i2 - r
    infected = _events(force * susceptible, susceptible, rng)
    onset = _events(b.human_incubation_rate * e, e, rng)
    progressed = _events(b.progression_rate * i1, i1, rng)
    found_1 = _events(eta * i1, i1 - progressed, rng)
    found_2 = _events((gamma - death) * i2, i2, rng)
    died = _events(death * i2, i2 - found_2, rng)
    x[g, E] += infected - onset - _events(mu * e, e - onset, rng)
    x[g, I1] += onset - progressed - found_1 - _events(mu * i1, i1 - progressed - found_1, rng)
    x[g, I2] += progressed - found_2 - died - _events(mu * i2, i2 - found_2 - died, rng)
    x[g, R] += found_1 + found_2 + died - _events((b.recovery_rate + mu) * r, r, rng)
    tally[INFECTIONS] += infected
    tally[PASSIVE_1] += found_1
    tally[PASSIVE_2] += found_2
    tally[DEATHS] += died
    tally[YEARS_1] += i1 / 365
    tally[YEARS_2] += i2 / 365


@njit(cache=True, inline="always")
def _animals_day(x, size, force, b, rng):
    e, i = x[2, E], x[2, I1]
    onset = _events(b.animal_incubation_rate * e, e, rng)
    x[2, E] += _events(force * (size - e - i), size - e - i, rng) - onset
    x[2, E] -= _events(b.animal_death_rate * e, e - onset, rng)
    x[2, I1] += onset - _events(b.animal_death_rate * i, i, rng)


@njit(cache=True)
def _screen(x, size, found, false_alarm, tally, rng):
    false_positives = rng.binomial(size - x[0, I1] - x[0, I2], false_alarm)
    tally[FALSE] += false_positives
    tally[ACTIVE_1] += false_positives
    for stage, row in ((I1, ACTIVE_1), (I2, ACTIVE_2)):
        cases = rng.binomial(x[0, stage], min(found, 1.0))
        x[0, stage] -= cases
        x[0, R] += cases
        tally[row] += cases


@njit(cache=True)
def _run(draw, b, capacity, state, deployed, f_max, first_year, rules, rng):
    """One run, as [year, output] at the reference population. `deployed` is in days."""
    out, x = np.zeros((len(draw.eta), TARGETS + 1)), np.zeros((3, 4), np.int64)
    for row in range(10):
        x[row // 4, row % 4] = _rounded(state[row], rng)
    low = _rounded(draw.hosts[0], rng)
    sizes = low, round(draw.hosts[0] + draw.hosts[1]) - low, _rounded(draw.hosts[2], rng)
    flies = state[10], state[11], state[12], state[13], state[14], state[15], state[16]
    latest, quiet, paused_in, targets = 0, 0, -1, True
    for n in range(len(out)):
        tally, year = out[n], first_year + n
        if paused_in < 0 and quiet >= rules.quiet_years and year >= rules.screening:
            paused_in = year
        targets = targets and not (quiet >= rules.quiet_years and year >= rules.targets)
        screens = paused_in < 0 or year == paused_in + 1
        rounds, done = draw.rounds[n] if screens else 0, 0
        tally[SCREENED], tally[TARGETS] = rounds * draw.coverage[n] * draw.hosts[0], targets
        for day in range(365):
            while done < rounds and done * 365 / rounds < day + 0.5:
                share, done = draw.coverage[n], done + 1
                _screen(x, sizes[0], share * b.sensitivity, share * draw.wrong[n], tally, rng)
            today = 365 * n + day
            while latest + 1 < len(deployed) and deployed[latest + 1] < today + 0.5:
                if not targets and deployed[latest + 1] >= 0:
                    break
                latest += 1
            p = 0.0
            for g in range(3):
                p += draw.bite_shares[g] * (x[g, I1] + x[g, I2]) / draw.hosts[g]
            eta, gamma = draw.eta[n], draw.gamma[n]
            for g in range(2):
                force = draw.forces[g] * flies[3]
                _people_day(x, g, sizes[g], force, b, eta, gamma, draw.death, tally, rng)
            _animals_day(x, sizes[2], draw.forces[2] * flies[3], b, rng)
            flies = _tsetse_day(flies, b, capacity, p, f_max[latest], today - deployed[latest])
        quiet += 1
        if tally[ACTIVE_1 : PASSIVE_2 + 1].sum() > 0:
            quiet, paused_in = 0, -1
    return out


def simulate(timeline, b, draws, count, seed=0, start=None):
    """`count` runs that take the draws in turn, from the given states or else from equilibrium."""
    calendar, rng = timeline.calendar, np.random.default_rng(seed)
    # An ineffective deployment long ago stands for none.
    times, f_max = np.array([(0.0, 0.0), *sorted(timeline.deployments)]).T.copy()
    fixed = 365 * (times - calendar.first_year), f_max, calendar.first_year, timeline.cessation
    capacity = scipy_model.pupal_capacity(b)
    out = np.empty((len(NAMES), len(calendar.scale), count))
    for number, draw in enumerate(draws[:count]):
        k, f = scipy_model.groups(draw, b)
        implied = _Draw(
            k * calendar.population,
            f,
            scipy_model.forces(draw, b),
            *scipy_model.passive_rates(draw, calendar),
            *scipy_model.screening(draw, calendar, number),
        )
        given = None if start is None else start[number]
        state = scipy_model.equilibrium(draw, b, calendar.population) if given is None else given
        state = scipy_model.with_all_tsetse(state, b, timeline.tsetse)
        for run in range(number, count, len(draws)):
            out[:, :, run] = _run(implied, b, capacity, state, *fixed, rng).T
    out[:TARGETS] *= calendar.scale[:, np.newaxis]
    years = np.where(out[INFECTIONS] > 0, timeline.years[:, np.newaxis], calendar.first_year - 1)
    return Runs(dict(zip(NAMES, out, strict=True)), years.max(axis=0))
