"""Effective samples per second against emcee, on the same compiled density and five real zones.

Needs GHAT_EXTERNAL_DATA. The engine is charged for finding the posterior, adapting and diagnostics.
emcee starts inside the posterior, and evaluates its walkers in batches, as the engine does.
"""

import time

import emcee
import numpy as np

from benchmarks.common import equateur_sites, external_folder, machine
from ghat_engine.inference.diagnostics import diagnose
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.sampler import sample
from ghat_engine.model.parameters import Array

ZONES = ("Karawa", "Budjala", "Boto", "Gemena", "Tandala")
SEEDS = range(3)
WALKERS, STEPS, THINNING = 64, 20_000, 20


def engine_rate(posterior: Posterior, seed: int) -> tuple[float, Array]:
    start = time.process_time()
    found = sample(posterior, np.random.default_rng(seed))
    return found.diagnostics.ess.min() / (time.process_time() - start), found.scores


def emcee_rate(posterior: Posterior, start: Array) -> float:
    def density(scores: Array) -> Array:
        return posterior.log_likelihood(np.ascontiguousarray(scores)) - (scores**2).sum(axis=1) / 2

    sampler = emcee.EnsembleSampler(WALKERS, posterior.size, density, vectorize=True)
    state = emcee.State(start, random_state=np.random.RandomState(0).get_state())
    began = time.process_time()
    sampler.run_mcmc(state, STEPS // THINNING, thin_by=THINNING)
    taken = time.process_time() - began
    values = posterior.values(sampler.get_chain(flat=True))
    return diagnose(values.reshape(STEPS // THINNING, WALKERS, -1)).ess.min() / taken


def main() -> None:
    print(machine())
    sites, ratios = equateur_sites(external_folder()), []
    engine_rate(Posterior(sites[ZONES[0]], "humans"), 0)  # Compiles whatever is not yet cached.
    for zone in ZONES:
        posterior = Posterior(sites[zone], "humans")
        rates, draws = zip(*(engine_rate(posterior, seed) for seed in SEEDS), strict=True)
        start = np.random.default_rng(0).permutation(np.unique(draws[0], axis=0))[:WALKERS]
        ours, theirs = np.mean(rates), emcee_rate(posterior, start)
        ratios.append(ours / theirs)
        print(f"{zone}: {ours:,.0f} a second; emcee {theirs:,.0f}; {ratios[-1]:.1f}× as many")
    print(f"Geometric mean: {np.exp(np.log(ratios).mean()):.1f}×")


if __name__ == "__main__":
    main()
