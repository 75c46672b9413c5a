"""Points as columns, [dimension, point], so that kernels can take a vector of them at a time."""

import numpy as np

from ghat_engine.model.jit import kernel
from ghat_engine.model.parameters import Array
from ghat_engine.model.simd import DOUBLES, doubles, fused, load_at, store_at, summed


@kernel
def as_columns(points: Array) -> Array:
    """The last point is repeated to fill the last vector."""
    count, size = points.shape
    columns = np.empty((size, -(-count // DOUBLES) * DOUBLES))
    for i in range(size):
        for n in range(columns.shape[1]):
            columns[i, n] = points[min(n, count - 1), i]
    return columns


@kernel
def _products(columns: Array, weights: Array) -> Array:
    size, count = columns.shape
    result, weighted = np.empty((len(weights), size, size)), np.empty((1, count))
    for k in range(len(weights)):
        for i in range(size):
            for n in range(0, count, DOUBLES):
                store_at(weighted, 0, n, load_at(weights, k, n) * load_at(columns, i, n))
            for j in range(i + 1):
                sums = doubles(0.0)
                for n in range(0, count, DOUBLES):
                    sums = fused(load_at(weighted, 0, n), load_at(columns, j, n), sums)
                result[k, i, j] = result[k, j, i] = summed(sums)
    return result


def moments(columns: Array, count: int, weights: Array | None = None) -> tuple[Array, Array, Array]:
    """For each row of weights: their sum, and the mean and scatter of the first `count` points.

    BLAS would do, but its rounding can depend on its number of threads.
    """
    real = np.arange(columns.shape[1]) < count
    weights = real[np.newaxis] * (1.0 if weights is None else weights)
    sums = _products(np.vstack([real, columns]), weights)
    mass, first = sums[:, 0, 0], sums[:, 0, 1:]
    means = first / np.maximum(mass, 1e-300)[:, np.newaxis]
    return mass, means, sums[:, 1:, 1:] - first[:, :, np.newaxis] * means[:, np.newaxis]


def mean_and_covariance(columns: Array, count: int) -> tuple[Array, Array]:
    _, (mean,), (scatter,) = moments(columns, count)
    return mean, scatter / count + 1e-10 * np.eye(len(columns))
