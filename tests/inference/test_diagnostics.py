import numpy as np
import pytest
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


def test_short_chains_have_not_converged_however_well_they_mix():
    assert not diagnose(chains(100)).converged


@pytest.mark.parametrize(("shift", "stretch"), [(1, 1), (0, 3), (0, 0)])
def test_one_chain_astray_in_one_parameter_is_noticed(shift, stretch):
    trace = chains(1000)
    trace[:, 0, 1] = shift + stretch * trace[:, 0, 1]
    found = diagnose(trace)
    assert found.rhat[0] <= 1.01 < found.rhat[1]
    assert not found.converged
