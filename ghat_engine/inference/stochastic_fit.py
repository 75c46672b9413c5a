"""Fitting the stochastic model: the joint posterior of parameters and hidden infections.

It is importance sampling. Parameters are proposed from a quick approximate fit, and a particle
filter weighs them by the stochastic model itself. Independent batches are added until the
diagnostics pass.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ghat_engine.inference import approximation
from ghat_engine.inference.evidence import Evidence, defensive_sample
from ghat_engine.inference.fit import Fit, summary_table
from ghat_engine.inference.mixture import Mixture, fit_mixture
from ghat_engine.inference.moves import Chains, Moves, Tuning
from ghat_engine.inference.particles import (
    PATH,
    Filter,
    NoRunSurvives,
    Proposed,
    effective,
    resampled,
    scaled_weights,
)
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.predictive import predictive_table, replicated
from ghat_engine.inference.sampler import rough_mixture
from ghat_engine.inference.site import Site, Variant
from ghat_engine.model.parameters import Array
from ghat_engine.model.random_streams import seed_for
from ghat_engine.model.runs import RUN

LEAST_DRAWS = 250  # Effective parameter sets: a probability is then good to 0.03, at worst.
MOST_RHAT, _GROUPS = 1.05, 4  # Between so many groups of batches.
LEAST_BATCHES = 2
MOST_YEARS = 20_000_000  # Simulated, over all runs: about a minute's work.
_PARTICLES, _PROPOSED = 8192, 4096  # Runs and parameter sets of a batch.
_KEPT = 4096  # Of a batch's particles: as many as a study can ask for.


class Approximate(Posterior):
    """The `sampler.Density` from which parameters are proposed."""

    def log_likelihood(self, scores: Array) -> Array:
        return approximation.log_likelihood(self.target, scores)

    def move(
        self, chains: Chains, tuning: Tuning, draws: int, thinning: int, rng: np.random.Generator
    ) -> Moves:
        return approximation.move_chains(self.target, chains, tuning, draws, thinning, rng)


@dataclass(frozen=True)
class StochasticFit(Fit):
    runs: Array  # The hidden state that goes with each of `draws`.
    paths: dict[str, Array]  # Each one's history, as [year, draw], from the place's first year.
    health: pd.DataFrame  # The effective numbers of runs and of draws, after each year.


class _Batch(NamedTuple):
    values: Array
    runs: Array
    paths: Array
    log_evidence: float
    effective: Array
    variance: float  # That its proposal adds to the log evidence, and the particles do not show.


def _proposed(
    posterior: Approximate, mixture: Mixture, rng: np.random.Generator
) -> tuple[Proposed, Mixture, float]:
    """Parameter sets for a batch, the mixture for the next, and the batch's `variance`.

    Where a few would take all the weight, they are spread out by moves that keep the guide's
    posterior as it is, and the mixture is fitted again.
    """
    scores, log_weights = defensive_sample(mixture, _PROPOSED, rng)
    guide = approximation.yearly_terms(posterior.target, scores)
    weights, log_mean = scaled_weights(log_weights + guide.sum(axis=1), posterior.site.first_year)
    if effective(weights) >= _PROPOSED / 4:
        return Proposed(scores, log_weights, guide), mixture, 0.0
    kept = resampled(weights, _PROPOSED // 2, rng)
    cloud = Chains(scores[kept], guide[kept].sum(axis=1))
    posterior.move(cloud, Tuning(mixture, 1.0, 0.3, 0.4), 1, 5, rng)
    guide = approximation.yearly_terms(posterior.target, cloud.scores)
    mixture = fit_mixture(cloud.scores, _PROPOSED / 4, rng, posterior.floor)
    proposed = Proposed(cloud.scores, log_mean - guide.sum(axis=1), guide)
    return proposed, mixture, 1 / effective(weights)


def _pooled(batches: list[_Batch]) -> tuple[Array, Array, Array]:
    """Each batch's share, the effective numbers over all of them, and each parameter's R-hat.

    R-hat compares a few groups of batches, which grow longer as a sampler's chains would.
    """
    shares = special.softmax([each.log_evidence for each in batches])
    sizes = 1 / np.einsum("b,byk->yk", shares**2, [1 / each.effective for each in batches])
    means = np.array([each.values.mean(axis=0) for each in batches])
    means -= shares @ means
    whole = shares @ ([each.values.var(axis=0) for each in batches] + means**2)
    groups = shares * (np.arange(len(batches)) % _GROUPS == np.arange(_GROUPS)[:, np.newaxis])
    between = 1 / np.maximum(groups.sum(axis=1), 1e-300) @ (groups @ means) ** 2
    return shares, sizes, np.sqrt(1 + between / np.maximum(whole - between, 1e-300))


def _passes(batches: list[_Batch], least_draws: int) -> bool:
    if len(batches) < LEAST_BATCHES:
        return False
    _, sizes, rhat = _pooled(batches)
    return bool(sizes[-1, 1] >= least_draws and (rhat <= MOST_RHAT).all())


def fit_stochastic(
    site: Site,
    variant: Variant,
    seed: int = 0,
    draws: int = 2000,
    checkpoint: Callable[[], None] = lambda: None,
    *,
    states_at: int | None = None,
    least_draws: int = LEAST_DRAWS,
    most_batches: int | None = None,
    effort: int = 1,
) -> StochasticFit:
    """Its states are at the end of the data, or of the same histories at the start of a year."""
    rng = np.random.default_rng(seed_for(seed, site.place.name, "stochastic fit", variant))
    posterior = Approximate(site, variant)
    mixture, particles = rough_mixture(posterior, rng), Filter(posterior)
    most_batches = most_batches or max(
        effort * MOST_YEARS // (_PARTICLES * len(particles.years)), LEAST_BATCHES
    )
    batches, tried = list[_Batch](), 0
    while tried < most_batches and not _passes(batches, least_draws):
        checkpoint()
        tried += 1
        proposed, mixture, variance = _proposed(posterior, mixture, rng)
        scores = proposed.scores
        try:
            found = particles.run(proposed, _PARTICLES, states_at or site.data_end, rng)
        except NoRunSurvives:
            if tried == most_batches and not batches:
                raise
            continue
        kept = resampled(np.ones(_PARTICLES), _KEPT, rng)
        own = posterior.values(scores[found.point[kept]]), found.runs[kept], found.paths[..., kept]
        batches.append(_Batch(*own, found.log_evidence, found.effective, variance))

    shares, sizes, rhat = _pooled(batches)
    chosen = rng.permutation(resampled(np.repeat(shares, _KEPT), _KEPT, rng))
    values = pd.DataFrame(np.vstack([x.values for x in batches])[chosen], columns=posterior.names)
    paths = dict(zip(PATH, np.concatenate([x.paths for x in batches], 2)[..., chosen], strict=True))
    # A batch in which no run survived found an evidence of 0.
    evidence = special.logsumexp([each.log_evidence for each in batches]) - math.log(tried)
    runs, drawn = np.concatenate([x.runs for x in batches], dtype=RUN), chosen[:draws]
    return StochasticFit(
        values.assign(**posterior.own_fixed).head(draws).astype(np.float32),
        summary_table(values, rhat, sizes[-1, 1]),
        predictive_table(site, replicated(site, values, paths, rng)),
        Evidence(
            float(evidence), math.sqrt(1 / sizes[-1, 1] + shares**2 @ [x.variance for x in batches])
        ),
        _passes(batches, least_draws),
        tried * _PARTICLES,
        runs[drawn],
        {name: each[:, :draws] for name, each in paths.items()},
        pd.DataFrame({"year": particles.years, "runs": sizes[:, 0], "draws": sizes[:, 1]}),
    )
