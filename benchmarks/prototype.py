"""A plain way to fit the model, as the baseline for speed and a second opinion on the likelihood.

One parameter set at a time, in double precision: Runge-Kutta at 24 steps a year, and adaptive
Metropolis on log and logit scales. It covers people only, unstaged cases, one screening round a
year and no targets. It shares no arithmetic with the engine.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import njit

from ghat_engine.inference.history import history
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array, Biology

NAMES = (
    *("R0", "r", "k1", "eta_post", "gamma_post", "gamma_pre", "specificity", "u"),
    *("d_change", "eta_amp", "gamma_amp", "d_steep"),
)
_STEP = 365 / 24
_BATCH, _MOST_STEPS = 20_000, 1_000_000
Four = tuple[float, float, float, float]
State = tuple[Four, Four, Four, Four]  # Low risk, high risk, infected tsetse, days in each stage

compiled = njit(cache=True, fastmath={"contract", "reassoc", "arcp"}, error_model="numpy")


class Problem(NamedTuple):
    biology: Biology
    population: float
    years: Array  # [year, (year, scale, screened, active, passive)]
    priors: Array  # [parameter, (low, width, a, b)]. Width 0 marks a gamma of shape a and scale b.


def problem_of(site: Site) -> Problem:
    timeline, priors = history(site), []
    for name in NAMES:
        prior = site.rules.priors[name]
        low, high = prior.support
        if prior.distribution == "beta":
            priors.append((low, high - low, prior.a, prior.b))
        else:
            priors.append((low, 0.0, prior.shape or 1.0, prior.scale or prior.mean))
    cases = [site.place.column(source, timeline.years) for source in ("active", "passive")]
    calendar = timeline.calendar
    years = np.column_stack([timeline.years, calendar.scale, calendar.screened[0], *cases])
    return Problem(site.biology, calendar.population, years, np.array(priors, float))


@compiled
def _people(b: Biology, x: Four, size: float, force: float, eta: float, gamma: float) -> Four:
    e, i1, i2, r = x
    mu = b.human_death_rate
    return (
        force * (size - e - i1 - i2 - r) - (b.human_incubation_rate + mu) * e,
        b.human_incubation_rate * e - (b.progression_rate + eta + mu) * i1,
        b.progression_rate * i1 - (gamma + mu) * i2,
        eta * i1 + gamma * i2 - (b.recovery_rate + mu) * r,
    )


@njit(inline="always")
def _change(b: Biology, x: State, groups: Four, rates: Four) -> State:
    low, high, (e1, e2, e3, infectious), _ = x
    n_low, n_high, bites_low, bites_high = groups
    attack, eta, gamma, teneral = rates
    p = bites_low * (low[1] + low[2]) + bites_high * (high[1] + high[2])
    fed = 1 - teneral - e1 - e2 - e3 - infectious
    new = b.bite_rate * b.tsetse_infection_chance * p * (teneral + b.fed_susceptibility * fed)
    onward, mu = 3 * b.tsetse_incubation_rate, b.tsetse_death_rate
    return (
        _people(b, low, n_low, attack * bites_low * infectious, eta, gamma),
        _people(b, high, n_high, attack * bites_high * infectious, eta, gamma),
        (
            new - (onward + mu) * e1,
            onward * e1 - (onward + mu) * e2,
            onward * e2 - (onward + mu) * e3,
            onward * e3 - mu * infectious,
        ),
        (low[1] + high[1], low[2] + high[2], 0.0, 0.0),
    )


@compiled
def _add(x: Four, h: float, k: Four) -> Four:
    return x[0] + h * k[0], x[1] + h * k[1], x[2] + h * k[2], x[3] + h * k[3]


@njit(inline="always")
def _plus(x: State, h: float, k: State) -> State:
    return _add(x[0], h, k[0]), _add(x[1], h, k[1]), _add(x[2], h, k[2]), _add(x[3], h, k[3])


@compiled
def _year(b: Biology, x: State, groups: Four, rates: Four) -> State:
    for _ in range(24):
        k1 = _change(b, x, groups, rates)
        k2 = _change(b, _plus(x, _STEP / 2, k1), groups, rates)
        k3 = _change(b, _plus(x, _STEP / 2, k2), groups, rates)
        k4 = _change(b, _plus(x, _STEP, k3), groups, rates)
        x = _plus(x, _STEP / 6, _plus(_plus(_plus(k1, 2.0, k2), 2.0, k3), 1.0, k4))
    return x


@compiled
def _equilibrium(b: Biology, r0: float, gamma: float, groups: Four) -> tuple[State, float]:
    """The endemic state, and α·m_eff·N."""
    n_low, n_high, bites_low, bites_high = groups
    mu, mu_v, onward = b.human_death_rate, b.tsetse_death_rate, 3 * b.tsetse_incubation_rate
    d_e = 1 / (b.human_incubation_rate + mu)
    d_1 = d_e * b.human_incubation_rate / (b.progression_rate + mu)
    d_2 = d_1 * b.progression_rate / (gamma + mu)
    days = d_e, d_1, d_2, d_2 * gamma / (b.recovery_rate + mu)
    uptake, passing = b.bite_rate * b.tsetse_infection_chance, onward / (onward + mu_v)
    susceptible = (mu_v + b.fed_susceptibility * b.bite_rate) / (b.bite_rate + mu_v)
    hosts = (d_1 + d_2) * (n_low * bites_low**2 + n_high * bites_high**2)
    attack = r0**2 / (uptake * susceptible * passing**3 / mu_v * hosts)

    flies, before, excess_before = 1e-4, 0.0, 1 / r0**2 - 1
    low = high = 0.0
    for _ in range(30):  # The secant method, on I_V over the I_V that it leads to.
        low = n_low / (1 / (attack * bites_low * flies) + sum(days))
        high = n_high / (1 / (attack * bites_high * flies) + sum(days))
        p = (bites_low * low + bites_high * high) * (d_1 + d_2)
        new = uptake * p * susceptible / (1 + uptake * p * b.fed_susceptibility / mu_v)
        excess = flies * mu_v / (new * passing**3) - 1
        if abs(excess) < 1e-12:
            break
        slope = (excess - excess_before) / (flies - before)
        flies, before, excess_before = flies - excess / slope, flies, excess
    e3, none = flies * mu_v / onward, (0.0, 0.0, 0.0, 0.0)
    infected = e3 / passing**2, e3 / passing, e3, flies
    return (_add(none, low, days), _add(none, high, days), infected, none), attack


@compiled
def _beta_binomial(cases: float, people: float, expected: float, rho: float) -> float:
    if math.isnan(cases) or people == 0:
        return 0.0
    if not 0 < expected < people:
        return -math.inf
    a = expected / people * (1 / rho - 1)
    b, rest = 1 / rho - 1 - a, people - cases
    ways = math.lgamma(people + 1) - math.lgamma(cases + 1) - math.lgamma(rest + 1)
    beta = math.lgamma(cases + a) + math.lgamma(rest + b) - math.lgamma(people + a + b)
    return ways + beta + math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)


@compiled
def log_likelihood(problem: Problem, values: Array) -> float:
    r0, r, k1, eta_post, gamma_post, gamma_pre, specificity, u = values[:8]
    if gamma_pre < (1 - u) * gamma_post:
        return -np.inf
    d_change, eta_amp, gamma_amp, d_steep = values[8:]
    b, size = problem.biology, problem.population
    bites = b.human_bite_share / (k1 + r * (1 - k1)) / size
    groups = k1 * size, (1 - k1) * size, bites, r * bites
    x, attack = _equilibrium(b, r0, gamma_pre, groups)
    teneral, result = b.tsetse_death_rate / (b.bite_rate + b.tsetse_death_rate), 0.0
    for n in range(len(problem.years)):
        year, scale, screened, active, passive = problem.years[n]
        improvement = 1 / (1 + math.exp(-d_steep * (year - d_change)))
        eta = eta_post * (1 + eta_amp * improvement)
        gamma = gamma_post * (1 + gamma_amp * improvement)
        if max(eta, gamma) * _STEP > 2.7:  # Runge-Kutta would be unstable.
            return -math.inf
        (e, i1, i2, recovering), coverage = x[0], min(screened / scale / (k1 * size), 1.0)
        found = b.sensitivity * coverage
        cases = found * (i1 + i2) + coverage * (1 - specificity) * (k1 * size - i1 - i2)
        result += _beta_binomial(active, screened, scale * cases, b.active_overdispersion)
        low = e, (1 - found) * i1, (1 - found) * i2, recovering + found * (i1 + i2)
        x = _year(b, (low, x[1], x[2], (0.0, 0.0, 0.0, 0.0)), groups, (attack, eta, gamma, teneral))
        cases = eta * x[3][0] + (gamma - (1 - u) * gamma_post) * x[3][1]
        result += _beta_binomial(passive, scale * size, scale * cases, b.passive_overdispersion)
    return result


@compiled
def log_posterior(problem: Problem, point: Array, values: Array) -> float:
    """At a point on the log and logit scales. Fills `values` with the parameters."""
    result = 0.0
    for n in range(len(point)):
        low, width, a, b = problem.priors[n]
        power = math.exp(point[n])
        if width == 0:
            values[n] = low + power
            result += a * point[n] - power / b
        else:
            values[n] = low + width * power / (1 + power)
            result += a * point[n] - (a + b) * math.log1p(power)
    return result + log_likelihood(problem, values)


@compiled
def log_posteriors(problem: Problem, points: Array) -> Array:
    values = np.empty(len(NAMES))
    return np.array([log_posterior(problem, point, values) for point in points])


@compiled
def _metropolis(problem: Problem, start: Array, jumps: Array, thresholds: Array) -> Array:
    trace, values, point = np.empty_like(jumps), np.empty(len(start)), start
    current = log_posterior(problem, point, values)
    for step in range(len(jumps)):
        proposal = point + jumps[step]
        proposed = log_posterior(problem, proposal, values)
        if proposed - current > thresholds[step]:
            point, current = proposal, proposed
        trace[step] = point
    return trace


def prior_centre(problem: Problem) -> Array:
    _, width, a, b = problem.priors.T
    return np.log(np.where(width == 0, a * b, a / b))


def chain(problem: Problem, rng: np.random.Generator) -> Iterator[Array]:
    """Ever longer chains, without their first fifth. The proposal adapts to their covariance."""
    size = len(NAMES)
    trace, log_scale = prior_centre(problem)[np.newaxis], 0.0
    root: Array = 0.1 * np.eye(size)
    while len(trace) < _MOST_STEPS:
        steps = int(np.clip(len(trace) // 4, 200, _BATCH))
        jumps = math.exp(log_scale) * rng.standard_normal((steps, size)) @ root.T
        more = _metropolis(problem, trace[-1], jumps, -rng.standard_exponential(steps))
        trace = np.concatenate([trace, more])
        log_scale += np.mean(more[1:, 0] != more[:-1, 0]) - 0.234
        kept = trace[len(trace) // 5 :]
        if len(trace) > 1000:
            spread = np.cov(kept[:: 1 + len(kept) // 10_000].T) + 1e-6 * np.eye(size)
            root = 2.38 / math.sqrt(size) * np.linalg.cholesky(spread)
        if steps == _BATCH:
            yield kept
    raise RuntimeError(f"The prototype has not converged in {_MOST_STEPS:,} steps.")
