"""The model as its equations are written, solved by SciPy. It shares no code with the engine.

Every tsetse compartment is followed, in double precision, and screening rounds and deployments
happen at their exact times. Only the engine's containers (`Timeline`, `Biology`, a draw) are read.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from ghat_engine.model.timeline import EARLY, PERFECT, USUAL

# The first 14 rows are those of the engine's states.
LOW, HIGH, ANIMALS, FLIES = slice(0, 4), slice(4, 8), slice(8, 10), slice(10, 17)
TOTALS = slice(17, 20)  # Days in stage 1, days in stage 2, new infections
COLUMNS = (
    *("active_stage1", "active_stage2", "passive_stage1", "passive_stage2", "deaths"),
    *("person_years_stage1", "person_years_stage2", "new_infections", "false_positives"),
)


def groups(draw, b):
    """k_g and f_g, for low-risk people, high-risk people and animals."""
    k1, k4 = draw["k1"], 1 - draw["k1"]
    f1 = b.human_bite_share * k1 / (k1 + draw["r"] * k4)
    return np.array([k1, k4, draw["k_A"]]), np.array([f1, b.human_bite_share - f1, draw["f_A"]])


def effective_density(draw, b):
    alpha, mu_v, sigma_v = b.bite_rate, b.tsetse_death_rate, b.tsetse_incubation_rate
    mu_h, sigma_h, phi = b.human_death_rate, b.human_incubation_rate, b.progression_rate
    mu_a, sigma_a = b.animal_death_rate, b.animal_incubation_rate
    people = sigma_h / (sigma_h + mu_h) * (1 + phi / (draw["gamma_pre"] + mu_h)) / (phi + mu_h)
    animals = sigma_a / ((sigma_a + mu_a) * mu_a)
    k, f = groups(draw, b)
    flies = alpha**2 * b.tsetse_infection_chance * (mu_v + b.fed_susceptibility * alpha)
    flies *= (3 * sigma_v / (3 * sigma_v + mu_v)) ** 3 / mu_v / (alpha + mu_v)
    return draw["R0"] ** 2 / (flies * np.sum(np.array([people, people, animals]) * f**2 / k))


def forces(draw, b):
    """λ_g/I_V"""
    k, f = groups(draw, b)
    return b.bite_rate * effective_density(draw, b) * f / k


def pupal_capacity(b):
    """K"""
    mu, survival = b.tsetse_death_rate, b.pupal_survival
    return mu / (b.emergence_rate**2 * survival * (survival * b.tsetse_birth_rate / mu - 1))


def with_all_tsetse(state, b, totals=None):
    """An engine's state followed by P, S and G, from the given or the uncontrolled totals."""
    mu = b.tsetse_death_rate
    steady = mu / (b.emergence_rate * b.pupal_survival), mu / (b.bite_rate + mu), 1.0
    pupae, teneral, adults = totals or steady
    return np.array([*state, pupae, teneral, adults - teneral - sum(state[10:14])])


def equilibrium(draw, b, population):
    """The endemic state, in the engine's 14 rows."""
    alpha, mu_v, onward = b.bite_rate, b.tsetse_death_rate, 3 * b.tsetse_incubation_rate
    mu_h, epsilon = b.human_death_rate, b.fed_susceptibility
    (k, f), force = groups(draw, b), forces(draw, b)

    def state_given(infectious_flies):
        state, p = [], 0.0
        for g in range(2):  # Relative to S = 1, then scaled to the group's size.
            e = force[g] * infectious_flies / (b.human_incubation_rate + mu_h)
            i1 = b.human_incubation_rate * e / (b.progression_rate + mu_h)
            i2 = b.progression_rate * i1 / (draw["gamma_pre"] + mu_h)
            r = draw["gamma_pre"] * i2 / (b.recovery_rate + mu_h)
            everyone = 1 + e + i1 + i2 + r
            state += [x * k[g] * population / everyone for x in (e, i1, i2, r)]
            p += f[g] * (i1 + i2) / everyone
        e = force[2] * infectious_flies / (b.animal_incubation_rate + b.animal_death_rate)
        i = b.animal_incubation_rate * e / b.animal_death_rate
        state += [x * k[2] * population / (1 + e + i) for x in (e, i)]
        p += f[2] * i / (1 + e + i)

        teneral, uptake = mu_v / (alpha + mu_v), alpha * b.tsetse_infection_chance * p
        fed = (alpha - uptake) * teneral / (uptake * epsilon + mu_v)
        e1 = uptake * (teneral + epsilon * fed) / (onward + mu_v)
        e2 = e1 * onward / (onward + mu_v)
        e3 = e2 * onward / (onward + mu_v)
        return np.array([*state, e1, e2, e3, onward * e3 / mu_v])

    return state_given(brentq(lambda x: state_given(x)[-1] / x - 1, 1e-14, 1, xtol=1e-18))


def passive_rates(draw, calendar):
    """η and γ in each year, and the rate of death in stage 2."""
    years = calendar.first_year + np.arange(len(calendar.scale))
    improvement = 1 / (1 + np.exp(-draw["d_steep"] * (years - draw["d_change"])))
    death = (1 - draw["u"]) * draw["gamma_post"]
    eta = calendar.passive * draw["eta_post"] * (1 + draw["eta_amp"] * improvement)
    reported = draw["gamma_post"] * (1 + draw["gamma_amp"] * improvement) - death
    gamma = death + calendar.passive * reported
    lapse, reduced = calendar.lapse, np.clip(draw["gamma_pre"], death, gamma)
    return (1 - lapse) * eta, (1 - lapse) * gamma + lapse * reduced, death


def screening(draw, calendar, number):
    """For each year: its rounds, the share of low-risk people in each, and 1 − specificity."""
    people = calendar.screened[number % len(calendar.screened)] / calendar.scale
    share = people / (draw["k1"] * calendar.population)
    rounds = np.ceil(np.round(share, 9)).astype(np.int64)
    specificity = {PERFECT: 1.0, USUAL: draw["specificity"], EARLY: draw["specificity_early"]}
    wrong = np.array([1 - specificity[kind] for kind in calendar.specificity])
    return rounds, share / np.maximum(rounds, 1), wrong


def target_kill(b, deployment, time):
    """f_T at a time in years."""
    if deployment is None:
        return 0.0
    days = 365 * (time - deployment.time)
    return deployment.f_max * (
        1 - 1 / (1 + math.exp(-b.target_waning_rate * (days - b.target_half_life)))
    )


def change(y, b, hosts, shares, force, eta, gamma, kill):
    """The derivative, per day."""
    mu_h, sigma_h, phi = b.human_death_rate, b.human_incubation_rate, b.progression_rate
    e1, e2, e3, infectious_flies, pupae, teneral, fed = y[FLIES]
    result, p, infections = [], 0.0, 0.0
    for g, rows in enumerate((LOW, HIGH)):
        e, i1, i2, r = y[rows]
        new = force[g] * infectious_flies * (hosts[g] - e - i1 - i2 - r)
        result += [
            new - (sigma_h + mu_h) * e,
            sigma_h * e - (phi + eta + mu_h) * i1,
            phi * i1 - (gamma + mu_h) * i2,
            eta * i1 + gamma * i2 - (b.recovery_rate + mu_h) * r,
        ]
        p += shares[g] * (i1 + i2) / hosts[g]
        infections += new
    e, i = y[ANIMALS]
    new = force[2] * infectious_flies * (hosts[2] - e - i)
    sigma_a, mu_a = b.animal_incubation_rate, b.animal_death_rate
    result += [new - (sigma_a + mu_a) * e, sigma_a * e - mu_a * i]
    p += shares[2] * i / hosts[2]

    alpha, xi, onward = b.bite_rate, b.emergence_rate, 3 * b.tsetse_incubation_rate
    adults = teneral + fed + e1 + e2 + e3 + infectious_flies
    feeding, m = alpha * (1 - kill), b.tsetse_death_rate + alpha * kill
    new = feeding * b.tsetse_infection_chance * p * (teneral + b.fed_susceptibility * fed)
    return [
        *result,
        new - (onward + m) * e1,
        onward * e1 - (onward + m) * e2,
        onward * e2 - (onward + m) * e3,
        onward * e3 - m * infectious_flies,
        b.tsetse_birth_rate * adults - (xi + pupae / pupal_capacity(b)) * pupae,
        xi * b.pupal_survival * pupae - (alpha + b.tsetse_death_rate) * teneral,
        feeding * teneral - new - m * fed,
        y[LOW][1] + y[HIGH][1],
        y[LOW][2] + y[HIGH][2],
        infections,
    ]


def solve(timeline, b, draws, number=0, start=None):
    """One draw's yearly outputs by name, with `adult_tsetse` at each year's end."""
    calendar, draw = timeline.calendar, draws[number]
    state = equilibrium(draw, b, calendar.population) if start is None else start[number]
    y = np.concatenate([with_all_tsetse(state, b, timeline.tsetse), np.zeros(3)])
    k, f = groups(draw, b)
    constants = b, (k * calendar.population).tolist(), f.tolist(), forces(draw, b).tolist()
    eta, gamma, death = passive_rates(draw, calendar)
    rounds, coverage, wrong = screening(draw, calendar, number)

    def per_year(time, y, n, latest):
        kill = target_kill(b, latest, time)
        return 365 * np.array(change(y.tolist(), *constants, eta[n], gamma[n], kill))

    rows, adults = [], []
    for n, year in enumerate(timeline.years):
        y[TOTALS] = 0
        found, false_positives = np.zeros(2), 0.0
        pulses = {year + each / rounds[n] for each in range(rounds[n])}
        deployed = {each.time for each in timeline.deployments if year < each.time < year + 1}
        for begin, end in pairwise(sorted({year, year + 1, *pulses, *deployed})):
            if begin in pulses:
                infectious = y[LOW][1:3]
                others = k[0] * calendar.population - infectious.sum()
                false_positives += coverage[n] * wrong[n] * others
                moved = b.sensitivity * coverage[n] * infectious
                y[LOW] += [0, *-moved, moved.sum()]
                found += moved
            latest = max((d for d in timeline.deployments if d.time <= begin), default=None)
            path = solve_ivp(
                per_year, (begin, end), y, "LSODA", args=(n, latest), rtol=1e-8, atol=1e-14
            )
            y = path.y[:, -1].copy()
        days_1, days_2, infections = y[TOTALS]
        cases = found[0] + false_positives, found[1], eta[n] * days_1, (gamma[n] - death) * days_2
        burden = death * days_2, days_1 / 365, days_2 / 365, infections, false_positives
        rows.append(calendar.scale[n] * np.array([*cases, *burden]))
        adults.append(y[FLIES].sum() - y[FLIES][4])
    return dict(zip(COLUMNS, np.array(rows).T, strict=True)) | {"adult_tsetse": np.array(adults)}
