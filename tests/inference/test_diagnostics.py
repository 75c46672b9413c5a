import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from ghat_engine.inference.diagnostics import diagnose


def chains(draws, memory=0.0):
    """Autoregressive noise, as [draw, chain, parameter]."""
    noise = np.random.default_rng(0).standard_normal((draws, 8, 2))
    return lfilter([1], [1, -memory], noise, axis=0)


@pytest.mark.parametrize("memory", [0, 0.8])
def test_the_effective_size_of_autoregressive_chains_is_as_theory_says(memory):
    found = diagnose(chains(4000, memory))
    assert found.ess == pytest.approx(32_000 * (1 - memory) / (1 + memory), rel=0.12)
    assert found.converged


@pytest.mark.parametrize("draws", [101, 512])
@pytest.mark.parametrize("memory", [-0.5, 0, 0.8, 0.999])
def test_the_figures_are_arvizs_with_ties_and_a_constant_too(draws, memory):
    trace = chains(draws, memory)
    trace = np.concatenate([trace, trace.round(), np.ones((draws, 8, 1))], axis=2)
    found, axes = diagnose(trace), {"chain_axis": 1, "draw_axis": 0}
    with np.errstate(invalid="ignore"):
        rhat = array_stats.rhat(trace, method="rank", **axes)
    assert found.rhat == pytest.approx(rhat, nan_ok=True)
    assert found.ess == pytest.approx(array_stats.ess(trace, method="bulk", **axes))


def test_short_chains_have_not_converged_however_well_they_mix():
    assert not diagnose(chains(100)).converged


@pytest.mark.parametrize(("shift", "stretch"), [(1, 1), (0, 3), (0, 0)])
def test_one_chain_astray_in_one_parameter_is_noticed(shift, stretch):
    trace = chains(1000)
    trace[:, 0, 1] = shift + stretch * trace[:, 0, 1]
    found = diagnose(trace)
    assert found.rhat[0] <= 1.01 < found.rhat[1]
    assert not found.converged
