"""The four models behind one interface: each calibrates itself, and solves its own draws."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import expit, logit, ndtr

from ghat_engine.comparison import model_i, model_s, model_w, model_y, priors
from ghat_engine.comparison.approximate import Problem, narrow, run_chains
from ghat_engine.comparison.design import Effort
from ghat_engine.comparison.misfit import poisson_residuals, relative_errors
from ghat_engine.comparison.optima import sample_around_optima
from ghat_engine.comparison.series import Series
from ghat_engine.comparison.stepping import COUNTED, PASSIVELY_TESTED, Schedule
from ghat_engine.inference.diagnostics import Diagnostics
from ghat_engine.inference.sampler import sample
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array

Checkpoint = Callable[[], None]
Solver = Callable[[Array, Schedule], Array]
_NUDGE = 0.02  # Of the log of the force of infection, for a derivative.


class Calibration(NamedTuple):
    draws: Array  # With a named field for each parameter.
    diagnostics: Diagnostics | None = None  # Of Markov chains.
    published_tolerance: float = math.nan
    tolerance: float = math.nan
    optima: float = math.nan
    acceptance: float = math.nan


class Model(Protocol):
    @property
    def method(self) -> str: ...

    @property
    def solve(self) -> Solver:
        """From draws and a schedule to cases and new infections, as [row, year, draw]."""

    def calibrate(
        self, data: Series, effort: Effort, rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Calibration: ...


def as_draws(names: Iterable[str], values: Array) -> Array:
    """From [draw, parameter]."""
    fields = np.dtype([(name, np.float64) for name in names], align=True)
    return np.array(values, np.float64, order="C").view(fields)[:, 0]


def _fitted_years(data: Series) -> Schedule:
    years = slice(data.length)
    return Schedule(data.first_year, data.population[years], data.screened[years], data.length)


def _thinned(points: Array, count: int, rng: np.random.Generator) -> Array:
    return points[rng.choice(len(points), min(count, len(points)), replace=False)]


class ModelI:
    method = "sampling around optima"
    solve = staticmethod(model_i.solve)
    _low, _high = np.array(list(priors.MODEL_I.values())).T

    def _draws(self, points: Array) -> Array:
        return as_draws(priors.MODEL_I, self._low + (self._high - self._low) * expit(points))

    def _starts(self, data: Series, count: int, rng: np.random.Generator) -> Array:
        """Random, but near the threshold: almost all of the prior infects everyone in weeks."""
        p = self._draws(rng.standard_normal((count, len(self._low))))
        incidence = np.nansum(data.cases) / data.population[: data.length].sum()
        p["first_stage_1"], p["first_stage_2"] = incidence * rng.uniform(0.3, 2, (2, count))
        p["to_host"] = 10 ** rng.uniform(-2, 0, count)
        tested = PASSIVELY_TESTED / DAYS_PER_YEAR
        stage1 = 1 / (p["progression"] + p["passive_1"] * tested)
        stage2 = stage1 * p["progression"] / (p["death_2"] + p["passive_2"] * tested)
        fly_days = 1 / (model_i.REFRACTORY_RATE + model_i.FLY_DEATH_RATE)
        spread = p["to_host"] * fly_days * (p["to_fly_1"] * stage1 + p["to_fly_2"] * stage2)
        p["to_fly_1"] /= spread
        p["to_fly_2"] /= spread
        p["first_infected_flies"] = fly_days * p["to_fly_1"] * p["first_stage_1"]
        shares = (np.array(p.tolist()) - self._low) / (self._high - self._low)
        return logit(np.clip(shares, 1e-9, 0.99))

    def calibrate(
        self, data: Series, effort: Effort, rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Calibration:
        schedule = _fitted_years(data)
        found = sample_around_optima(
            lambda points: poisson_residuals(data, self.solve(self._draws(points), schedule)),
            self._starts(data, effort.starts, rng),
            effort.iterations,
            effort.draws,
            rng,
            checkpoint,
        )
        draws = self._draws(found.points)
        return Calibration(draws, optima=found.optima, acceptance=found.acceptance)


@dataclass(frozen=True)
class Approximate:
    """A model that starts from its endemic state, and is calibrated by ABC.

    A realistic prevalence needs transmission within a thousandth of its threshold. So the first
    score is the endemic force of infection, from which the first parameter follows, and a Jacobian
    keeps that parameter's prior uniform.
    """

    method: str
    solve: Solver
    transmission: Callable[[Array], Array]
    ranges: priors.Ranges
    distance: Callable[[Array], Array]  # Of the relative errors.
    tolerance: float
    with_chains: bool

    def draws(self, scores: Array) -> Array:
        low, high = np.array([np.log(priors.FORCES), *list(self.ranges.values())[1:]]).T
        values = low + (high - low) * ndtr(scores)
        draws = as_draws([*self.ranges, "force"], np.column_stack([values, np.exp(values[:, 0])]))
        draws[next(iter(self.ranges))] = self.transmission(draws)
        return draws

    def log_weight(self, scores: Array) -> Array:
        (name, (low, high)), draws = next(iter(self.ranges.items())), self.draws(scores)
        draws["force"] *= math.exp(_NUDGE)
        slope = (self.transmission(draws) - draws[name]) / _NUDGE
        inside = (low <= draws[name]) & (draws[name] <= high) & (slope > 0)
        return np.log(slope, out=np.full(len(slope), -np.inf), where=inside)

    def calibrate(
        self, data: Series, effort: Effort, rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Calibration:
        schedule = _fitted_years(data)

        def distance(scores: Array) -> Array:
            return self.distance(relative_errors(data, self.solve(self.draws(scores), schedule)))

        plateau = self.distance(relative_errors(data, np.zeros((COUNTED, data.length, 1))))
        problem = Problem(len(self.ranges), self.log_weight, distance, float(plateau[0]))
        cloud, reached = narrow(
            problem, self.tolerance, effort.particles, effort.moves, rng, checkpoint
        )
        points, diagnostics = cloud.points, None
        if self.with_chains:
            points, diagnostics = run_chains(
                problem, cloud, reached, effort.proposals, rng, checkpoint
            )
        draws = self.draws(_thinned(points, effort.draws, rng))
        return Calibration(draws, diagnostics, self.tolerance, reached)


class ModelW:
    method = "MCMC"
    solve = staticmethod(model_w.solve)

    def calibrate(
        self, data: Series, effort: Effort, rng: np.random.Generator, checkpoint: Checkpoint
    ) -> Calibration:
        posterior = model_w.Posterior(priors.MODEL_W, data)
        found = sample(posterior, rng, effort.evaluations, checkpoint)
        values = posterior.values(_thinned(found.scores, effort.draws, rng))
        return Calibration(as_draws(posterior.names, values), found.diagnostics)


MODELS: dict[str, Model] = {
    "I": ModelI(),
    "S": Approximate(
        "ABC",
        model_s.solve,
        model_s.transmission,
        priors.MODEL_S,
        distance=lambda errors: np.abs(errors).max(axis=0),
        tolerance=0.4,
        with_chains=False,
    ),
    "W": ModelW(),
    "Y": Approximate(
        "ABC-MCMC",
        model_y.solve,
        model_y.transmission,
        priors.MODEL_Y,
        distance=lambda errors: (errors**2).sum(axis=0),
        tolerance=5.0,
        with_chains=True,
    ),
}
