"""A change of coordinates that straightens a posterior's curved ridges.

The data fix prevalence, so R0 lies on a curved sheet over the other parameters. Each of the best
determined coordinates has a quadratic in the less determined ones subtracted from it. That keeps
volumes, so densities need no correction, and it is undone one coordinate at a time.
"""

from typing import NamedTuple

import numpy as np

from ghat_engine.model.jit import inlined, kernel
from ghat_engine.model.parameters import Array

_CURVED = 3
_PREDICTORS = 11  # Also keeps the solve too small for threads, whose rounding could vary.
_RIDGE = 0.01


class QuadraticMap(NamedTuple):
    centre: Array
    coordinates: Array  # Those that are bent. Each depends on none after it.
    curves: Array  # For each, the upper triangle of a quadratic form.


def identity_map(size: int) -> QuadraticMap:
    return QuadraticMap(np.zeros(size), np.zeros(0, np.int64), np.zeros((0, size, size)))


def covariance(points: Array) -> Array:
    centred = points - points.mean(axis=0)
    return np.einsum("ni,nj->ij", centred, centred) / len(points) + 1e-10 * np.eye(points.shape[1])


def fit_quadratic_map(points: Array) -> QuadraticMap:
    size, centre, spread = points.shape[1], points.mean(axis=0), covariance(points)
    scale = np.sqrt(np.diag(spread))
    standard = (points - centre) / scale
    order = np.argsort(np.diag(np.linalg.inv(spread)))
    ranks = range(max(1, size - _CURVED), size)
    curves = np.zeros((len(ranks), size, size))
    for curve, rank in zip(curves, ranks, strict=True):
        predictors = np.sort(order[max(0, rank - _PREDICTORS) : rank])
        i, j = (predictors[index] for index in np.triu_indices(len(predictors)))
        terms = np.vstack([standard.T[i] * standard.T[j], standard.T[predictors]])
        terms -= terms.mean(axis=1, keepdims=True)
        gram = np.einsum("in,jn->ij", terms, terms) + _RIDGE * len(points) * np.eye(len(terms))
        fitted = np.linalg.solve(gram, np.einsum("in,n->i", terms, points[:, order[rank]]))
        curve[i, j] = fitted[: len(i)] / (scale[i] * scale[j])
    return QuadraticMap(centre, order[list(ranks)].astype(np.int64), curves)


@inlined
def _curve(transform: QuadraticMap, n: int, x: Array) -> float:
    result = 0.0
    for i in range(len(x)):
        row = 0.0
        for j in range(i, len(x)):
            row += transform.curves[n, i, j] * (x[j] - transform.centre[j])
        result += row * (x[i] - transform.centre[i])
    return result


@kernel
def straightened(transform: QuadraticMap, points: Array) -> Array:
    result = points.copy()
    for p in range(len(points)):
        for n, coordinate in enumerate(transform.coordinates):
            result[p, coordinate] -= _curve(transform, n, points[p])
    return result


@kernel
def unstraightened(transform: QuadraticMap, points: Array) -> Array:
    """The inverse of `straightened`."""
    result = points.copy()
    for p in range(len(points)):
        for n, coordinate in enumerate(transform.coordinates):
            result[p, coordinate] += _curve(transform, n, result[p])
    return result
