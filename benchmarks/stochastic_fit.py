"""The stochastic fit against plain particle MCMC on the same simulator.

Times are the processor's, summed over threads, so that other programs hardly disturb them.
"""

import time

import numpy as np

from benchmarks.common import machine
from ghat_engine.inference.diagnostics import diagnose
from ghat_engine.inference.particles import Filter, NoRunSurvives, Proposed
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.sampler import rough_mixture
from ghat_engine.inference.site import Site
from ghat_engine.inference.stochastic_fit import Approximate, fit_stochastic
from ghat_engine.model.parameters import Array
from ghat_engine.study.steps.warm_up import run_everything_once
from tests.inference.histories import site_of

ZONE = {"active": [5, 3, 2, 2, 0, 1, 0, 0], "passive": [6, 4, 5, 2, 1, 2, 0, 1]}
PARTICLES, STEPS = 128, 12_000


def particle_mcmc(site: Site) -> tuple[Array, float]:
    """A random walk, and its seconds. It is given its start and its step's shape for nothing."""
    posterior, rng = Posterior(site, "humans"), np.random.default_rng(0)
    mixture, particles = rough_mixture(Approximate(site, "humans"), rng), Filter(posterior)
    step = 2.38 / np.sqrt(posterior.size) * mixture.roots[mixture.weights.argmax()]

    def log_posterior(x: Array) -> float:
        if not np.isfinite(posterior.log_likelihood(x[np.newaxis])[0]):  # Outside the prior.
            return -np.inf
        alone = Proposed(x[np.newaxis], np.zeros(1), np.zeros((1, len(particles.years))))
        try:
            return (
                particles.run(alone, PARTICLES, site.data_end, rng).log_evidence - float(x @ x) / 2
            )
        except NoRunSurvives:
            return -np.inf

    start, x, trace = time.process_time(), mixture.means[mixture.weights.argmax()], []
    now = log_posterior(x)
    for _ in range(STEPS):
        proposed = log_posterior(trial := x + step @ rng.standard_normal(len(x)))
        if -rng.standard_exponential() < proposed - now:
            x, now = trial, proposed
        trace.append(x)
    return posterior.values(np.array(trace)), time.process_time() - start


def against_particle_mcmc() -> None:
    site, start = site_of(ZONE), time.process_time()
    fit = fit_stochastic(site, "humans")
    own = fit.summary["ess"].min() / (time.process_time() - start)
    trace, seconds = particle_mcmc(site)
    plain = diagnose(trace[:, np.newaxis]).ess
    print(f"Effective draws a second: {own:.0f}, against {plain.min() / seconds:.2f} for the worst")
    print(f"parameter and {np.median(plain) / seconds:.2f} for the median one.")
    print(
        f"That is {own * seconds / plain.min():.0f}× and {own * seconds / np.median(plain):.0f}×."
    )


def main() -> None:
    print(machine())
    run_everything_once()
    against_particle_mcmc()


if __name__ == "__main__":
    main()
