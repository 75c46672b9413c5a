"""The papers' stochastic model: a daily tau-leap for hosts, and Runge-Kutta for tsetse.

After Kaba et al. 2023, Table B. Each event's count for a day is Poisson, cut to the hosts who are
there. It shares no code with the engine, and never stops a run early. Its rules for stopping,
responding and arriving are those of docs/strategies.md and docs/endgame.md.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from tests.twins import scipy_model
from tests.twins.scipy_model import COLUMNS

E, I1, I2, R = range(4)
ACTIVE_1, ACTIVE_2, PASSIVE_1, PASSIVE_2, DEATHS, YEARS_1, YEARS_2, INFECTIONS, FALSE = range(9)
IMPORTED_ACTIVE, IMPORTED_PASSIVE, SCREENED, TARGETS, QUIET, RESPONDING, RESPONSE = range(9, 16)
NAMES = (
    *(*COLUMNS, "imported_active", "imported_passive"),
    *("screened", "targets", "quiet_years", "responding", "response_targets"),
)
ARRIVALS, REINTRODUCED = 16, 17
VISITORS = 3  # Their row follows those of the three groups of hosts.


class Runs(NamedTuple):
    outputs: dict[str, np.ndarray]  # Each as [year, run]
    last_transmission: np.ndarray  # The year before the timeline, if there was none.
    reintroduced: np.ndarray  # Whether anyone was infected after the own chain had ended.
    arrivals: np.ndarray  # [year, run]


class _Draw(NamedTuple):
    """What one draw implies. Arrays are by group of hosts, then by year."""

    hosts: np.ndarray
    bite_shares: np.ndarray
    forces: np.ndarray
    eta: np.ndarray
    gamma: np.ndarray
    death: float
    response_eta: np.ndarray
    response_gamma: np.ndarray
    screened: np.ndarray
    wrong: np.ndarray
    arrivals: np.ndarray  # The mean, at the reference population.
    late: float  # The share of them who come in stage 2.


class _Programme(NamedTuple):
    """What a timeline implies. Arrays are by year, and then by deployment."""

    first_year: int
    scale: np.ndarray
    transmission: np.ndarray
    certain: np.ndarray  # Arrivals.
    response_screened: np.ndarray
    response_is_stronger: np.ndarray  # Than the planned targets.
    day: np.ndarray
    f_max: np.ndarray
    whose: np.ndarray  # TARGETS or RESPONSE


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
def _find(x, g, found, tally, rng):
    for stage, row in ((I1, ACTIVE_1), (I2, ACTIVE_2)):
        cases = rng.binomial(x[g, stage], min(found, 1.0))
        x[g, stage] -= cases
        x[g, R] += cases
        tally[row] += cases


@njit(cache=True)
def _screen(x, size, found, false_alarm, tally, rng):
    false_positives = rng.binomial(size - x[0, I1] - x[0, I2], false_alarm)
    tally[FALSE] += false_positives
    tally[ACTIVE_1] += false_positives
    _find(x, 0, found, tally, rng)


@njit(cache=True)
def _activities(cases, planned, plan, rules, follow_up, response):
    """Screened, targets, quiet years and response in the year after these years' local cases."""
    quiet, paused_in, targets = 0, -1, True
    responding, response_targets, response_paused_in, earliest = False, False, -1, 0
    n = year = 0
    for n in range(len(cases) + 1):
        year = plan.first_year + n
        if n > 0 and cases[n - 1] > 0:
            quiet, paused_in, response_paused_in = 0, -1, -1
        elif n > 0:
            quiet += 1
        teams_may_stop = quiet >= rules.quiet_years
        targets_may_stop = quiet >= (rules.targets_quiet_years or rules.quiet_years)
        if paused_in < 0 and teams_may_stop and year >= rules.screening:
            paused_in = year
        targets = targets and not (targets_may_stop and year >= rules.targets)
        if year >= response.start and n > 0 and cases[n - 1] >= response.cases:
            responding, response_targets, earliest = True, True, year + response.years
        if year >= earliest:
            response_targets = response_targets and not targets_may_stop
            if response_paused_in < 0 and teams_may_stop:
                response_paused_in = year
        responding = responding and not 0 <= response_paused_in < year - 1

    people = planned if paused_in < 0 or year == paused_in + 1 else 0.0
    if year >= follow_up.start:
        people *= min(follow_up.share * cases[max(n - follow_up.years, 0) :].sum(), 1.0)
    if responding and year != response_paused_in:
        people = max(people, plan.response_screened[n])
    instead = response_targets and (plan.response_is_stronger[n] or not targets)
    return people, targets and not instead, quiet, responding, instead


@njit(cache=True)
def _run(draw, b, capacity, state, plan, rules, rng):
    """One run, as [year, output] at the reference population, and its own chain's last year.

    That chain has ended if tsetse that visitors infected bring an infection when there is none.
    """
    out, x = np.zeros((len(draw.eta), REINTRODUCED + 1)), np.zeros((4, 4), np.int64)
    for row in range(10):
        x[row // 4, row % 4] = _rounded(state[row], rng)
    low = _rounded(draw.hosts[0], rng)
    sizes = low, round(draw.hosts[0] + draw.hosts[1]) - low, _rounded(draw.hosts[2], rng)
    flies = own_flies = state[10], state[11], state[12], state[13], state[14], state[15], state[16]
    cases, theirs, arriving = np.zeros(len(out)), np.zeros(FALSE), np.zeros(365, np.int64)
    latest, due, visited, free, last = 0, 1, False, False, -1
    for n in range(len(out)):
        tally, doing = out[n], _activities(cases[:n], draw.screened[n], plan, *rules)
        tally[SCREENED], tally[TARGETS], tally[QUIET], tally[RESPONDING], tally[RESPONSE] = doing
        share = tally[SCREENED] / plan.scale[n] / draw.hosts[0]
        rounds, done = math.ceil(share - 1e-9), 0
        share /= max(rounds, 1)
        eta = draw.response_eta[n] if tally[RESPONDING] else draw.eta[n]
        gamma = draw.response_gamma[n] if tally[RESPONDING] else draw.gamma[n]
        theirs[:], arriving[:] = 0, 0
        tally[ARRIVALS] = plan.certain[n] + rng.poisson(draw.arrivals[n])
        for _ in range(int(tally[ARRIVALS])):
            arriving[int(365 * rng.random())] += 1
            visited = True
        for day in range(365):
            while done < rounds and done * 365 / rounds < day + 0.5:
                done += 1
                _screen(x, sizes[0], share * b.sensitivity, share * draw.wrong[n], tally, rng)
                if visited:
                    _find(x, VISITORS, share * b.sensitivity, theirs, rng)
            today = 365 * n + day
            while due < len(plan.day) and plan.day[due] < today + 0.5:
                if plan.day[due] < 0 or tally[plan.whose[due]]:
                    latest = due
                due += 1
            f_max, age, p = plan.f_max[latest], today - plan.day[latest], 0.0
            for g in range(3):
                p += draw.bite_shares[g] * (x[g, I1] + x[g, I2]) / draw.hosts[g]
            watching = visited and not free
            clear = watching and p == 0 and x[0, E] + x[1, E] + x[2, E] == 0
            before, infectious = tally[INFECTIONS], plan.transmission[n] * flies[3]
            for g in range(2):
                force = draw.forces[g] * infectious
                _people_day(x, g, sizes[g], force, b, eta, gamma, draw.death, tally, rng)
            _animals_day(x, sizes[2], draw.forces[2] * infectious, b, rng)
            if clear and x[0, E] + x[1, E] + x[2, E] > 0:
                free = rng.random() * flies[3] > own_flies[3]
            if tally[INFECTIONS] > before:
                last = last if free else n
                tally[REINTRODUCED] = free
            if watching:
                own_flies = _tsetse_day(own_flies, b, capacity, p, f_max, age)
            if visited:
                for _ in range(arriving[day]):
                    x[VISITORS, I2 if rng.random() < draw.late else I1] += 1
                ill = x[VISITORS, I1] + x[VISITORS, I2]
                if ill > 0:
                    p += draw.bite_shares[0] * ill / draw.hosts[0]
                    _people_day(x, VISITORS, 0, 0.0, b, eta, gamma, draw.death, theirs, rng)
            flies = _tsetse_day(flies, b, capacity, p, f_max, age)
            if not visited:
                own_flies = flies
        cases[n] = plan.scale[n] * tally[ACTIVE_1 : PASSIVE_2 + 1].sum()
        for row in range(len(theirs)):
            tally[row] += theirs[row]
        tally[IMPORTED_ACTIVE] = theirs[ACTIVE_1] + theirs[ACTIVE_2]
        tally[IMPORTED_PASSIVE] = theirs[PASSIVE_1] + theirs[PASSIVE_2]
    return out, plan.first_year + last


def _programme(timeline, transmission, certain):
    calendar, response, years = timeline.calendar, timeline.response, timeline.years
    given = {TARGETS: timeline.deployments, RESPONSE: response.deployments}
    planned, answered = (
        np.array([max((f for time, f in each if int(time) == year), default=0) for year in years])
        for each in given.values()
    )
    # An ineffective deployment long ago stands for none.
    every = [(0.0, 0.0, TARGETS), *sorted((*x, whose) for whose in given for x in given[whose])]
    times, f_max, whose = np.array(every).T.copy()
    teams = dict(enumerate(response.screened, response.start))
    return _Programme(
        *(calendar.first_year, calendar.scale, transmission, certain),
        np.array([teams.get(year, 0) for year in years], float),
        answered > planned,
        *(365 * (times - calendar.first_year), f_max, whose.astype(np.int64)),
    )


def simulate(timeline, b, draws, count, seed=0, start=None):
    """`count` runs that take the draws in turn, from the given states or else from equilibrium."""
    calendar, rng = timeline.calendar, np.random.default_rng(seed)
    closed = np.outer([1, 0, 0, 0], np.ones(len(calendar.scale)))
    transmission, course, stated, certain = calendar.outside if calendar.outside.size else closed
    # Of a response, only these numbers have the same type in every timeline.
    response = timeline.response._replace(screened=(), deployments=())
    response = response._replace(cases=float(response.cases))
    plan = _programme(timeline, transmission, certain)
    rules = timeline.cessation, timeline.follow_up, response
    with_clinics = calendar._replace(passive=np.maximum(calendar.passive, 1))
    capacity = scipy_model.pupal_capacity(b)
    out, last = np.empty((REINTRODUCED + 1, len(calendar.scale), count)), np.empty(count, int)
    for number, draw in enumerate(draws[:count]):
        k, f = scipy_model.groups(draw, b)
        implied = _Draw(
            k * calendar.population,
            f,
            scipy_model.forces(draw, b),
            *scipy_model.passive_rates(draw, calendar),
            *scipy_model.passive_rates(draw, with_clinics)[:2],
            calendar.screened[number % len(calendar.screened)],
            scipy_model.screening(draw, calendar, number)[2],
            (draw["importation"] * course + stated) / calendar.scale,
            b.progression_rate / (b.progression_rate + draw["gamma_post"]),
        )
        given = None if start is None else start[number]
        state = scipy_model.equilibrium(draw, b, calendar.population) if given is None else given
        state = scipy_model.with_all_tsetse(state, b, timeline.tsetse)
        for run in range(number, count, len(draws)):
            yearly, last[run] = _run(implied, b, capacity, state, plan, rules, rng)
            out[:, :, run] = yearly.T
    out[:SCREENED] *= calendar.scale[:, np.newaxis]
    outputs = dict(zip(NAMES, out[:ARRIVALS], strict=True))
    return Runs(outputs, last, out[REINTRODUCED].any(axis=0), out[ARRIVALS])
