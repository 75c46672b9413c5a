"""Vectors against NumPy and SciPy."""

import numpy as np
import pytest
from scipy import special

from ghat_engine.model.jit import kernel
from ghat_engine.model.simd import DOUBLES, gather, store_at
from ghat_engine.model.special import log_rising, log_risings, logs


@kernel
def _logs_and_risings(x, counts):
    out = np.empty((2, len(x) + DOUBLES))
    for first in range(0, len(x), DOUBLES):
        store_at(out, 0, first, logs(gather(x, first)))
        store_at(out, 1, first, log_risings(gather(x, first), gather(counts, first)))
    return out[:, : len(x)]


def test_logarithms_have_full_precision_over_the_whole_range_of_doubles():
    x = np.concatenate([np.geomspace(1e-300, 1e300, 999), 1 + np.linspace(-0.4, 0.5, 1002)])
    np.testing.assert_allclose(_logs_and_risings(x, 0 * x)[0], np.log(x), 1e-15, 1e-18)


@pytest.mark.parametrize("count", [0, 1, 9, 10, 11, 400, 2_000_000])
def test_rising_factorials_are_scipys(count):
    x = np.concatenate([np.geomspace(1e-35, 1e6, 301), np.linspace(9, 11, 40)])
    expected = special.gammaln(x + count) - special.gammaln(x)
    found = _logs_and_risings(x, np.full(len(x), float(count)))[1]
    np.testing.assert_allclose(found, expected, 1e-12, 1e-8)


def test_python_is_told_that_it_cannot_call_a_helper():
    with pytest.raises(TypeError, match="Only kernels can call log_rising"):
        log_rising(1.0, 2.0)
