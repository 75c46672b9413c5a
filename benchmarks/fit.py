"""The speed of a fit against the plain prototype, and its peak memory.

Needs GHAT_EXTERNAL_DATA. The zones are Karawa and Budjala: 15 years, 12 parameters.
"""

import re
import time
from functools import partial
from typing import Any

import numpy as np
from arviz_stats.base import array_stats

from benchmarks import prototype
from benchmarks.common import equateur_sites, external_folder, machine, peak_megabytes, seconds
from ghat_engine.inference.diagnostics import LEAST_ESS
from ghat_engine.inference.fit import fit_place
from ghat_engine.inference.likelihood import decode
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.sampler import CHAINS, sample
from ghat_engine.inference.site import Site
from ghat_engine.model.compiler import Kernel
from ghat_engine.model.deterministic import integrate
from ghat_engine.model.equilibrium import equilibrium

ZONES, SEEDS = ("Karawa", "Budjala"), range(2)
MOST_MEGABYTES = 500
_ONE_FIT = """
from benchmarks.common import equateur_sites, external_folder
from ghat_engine.inference.fit import fit_place
fit_place(equateur_sites(external_folder())["Karawa"], "humans")
"""


def microseconds_per_density(site: Site) -> tuple[float, float]:
    """The engine's and the prototype's, at posterior draws, as each sampler asks for them."""
    posterior, problem = Posterior(site, "humans"), prototype.problem_of(site)
    rng = np.random.default_rng(0)
    scores = sample(posterior, rng).scores[:4096]
    points = next(prototype.chain(problem, rng))[-len(scores) :]
    batches = scores.reshape(-1, CHAINS, posterior.size)

    def engine() -> None:
        for batch in batches:
            posterior.log_likelihood(batch) - (batch**2).sum(axis=1) / 2

    # By turns, so that both have the benefit of the machine's quiet moments.
    plain = partial(prototype.log_posteriors, problem, points)
    times = np.min([(seconds(engine), seconds(plain)) for _ in range(100)], axis=0)
    return 1e6 * times[0] / len(scores), 1e6 * times[1] / len(scores)


def vector_arithmetic(site: Site) -> tuple[int, int]:
    """Packed and scalar arithmetic instructions in the solver, on x86 or ARM."""
    posterior = Posterior(site, "humans")
    t, draws = posterior.target, decode(posterior.target, np.zeros((1, posterior.size)))[0]
    # Cached kernels keep no assembly, so the solver is compiled afresh.
    fresh: Any = Kernel(integrate.py_func, error_model="numpy")  # type: ignore[attr-defined]
    fresh(t.calendar, t.track, t.biology, draws, equilibrium(draws, t.biology, 1.0))
    code = "".join(fresh.inspect_asm().values())
    packed = r"\bv?(?:f\w*m(?:add|sub)\d*|mul|add|sub)ps\b|\bf(?:ml[as]|mul|add|sub)\b.*\.4s"
    scalar = r"\bv?(?:f\w*m(?:add|sub)\d*|mul|add|sub)s[sd]\b|\bf(?:madd|mul|add|sub)\s+[sd]\d"
    return len(re.findall(packed, code)), len(re.findall(scalar, code))


def prototype_seconds(site: Site, seed: int) -> float:
    """To the least bulk ESS of 1,000. Unlike the engine, it is not charged for diagnostics."""
    chain, total = prototype.chain(prototype.problem_of(site), np.random.default_rng(seed)), 0.0
    while True:
        start = time.process_time()
        trace = next(chain)
        total += time.process_time() - start
        ess = array_stats.ess(trace[::20, np.newaxis], method="bulk", chain_axis=1, draw_axis=0)
        if ess.min() >= LEAST_ESS:
            return total


def engine_seconds(site: Site, seed: int) -> float:
    """To convergence, which also needs R-hat of at most 1.01."""
    return seconds(lambda: sample(Posterior(site, "humans"), np.random.default_rng(seed)))


def main() -> None:
    sites = equateur_sites(external_folder())
    chosen = [sites[zone] for zone in ZONES]
    fit_place(chosen[0], "humans")  # Compiles whatever is not yet cached.
    print(machine())

    fast, plain = microseconds_per_density(chosen[0])
    print(f"Log-posterior: {fast:.1f} µs; prototype {plain:.1f} µs; {plain / fast:.1f}× as fast")
    print(
        "The solver has {} vector and {} scalar sums and products".format(
            *vector_arithmetic(chosen[0])
        )
    )
    runs = [(site, seed) for site in chosen for seed in SEEDS]
    times = np.array([(engine_seconds(*run), prototype_seconds(*run)) for run in runs])
    fast, plain = times.mean(axis=0)
    print(
        f"To ESS 1,000, mean of {len(runs)} fits: {fast:.2f} s; prototype {plain:.2f} s; "
        f"{plain / fast:.1f}× as fast"
    )
    whole = np.mean([seconds(partial(fit_place, site, "humans")) for site in chosen])
    print(f"A whole fit, with its predictions and evidence: {whole:.2f} s")
    memory = peak_megabytes(_ONE_FIT)
    print(f"Peak memory: {memory:.0f} MB")
    if fast > plain or memory > MOST_MEGABYTES:
        raise SystemExit(f"Expected to be as fast as the prototype, within {MOST_MEGABYTES} MB.")


if __name__ == "__main__":
    main()
