"""A change of coordinates that straightens a posterior's curved ridges.

The data fix prevalence, so R0 lies on a curved sheet over the other parameters. Each of the best
determined coordinates has a quadratic in the less determined ones subtracted from it. That keeps
volumes, and is undone one coordinate at a time. Any floor is opened up first, which does not.
"""

from typing import NamedTuple

import numpy as np

from ghat_engine.inference.columns import as_columns, mean_and_covariance
from ghat_engine.inference.floor import Floor, close_up, open_up
from ghat_engine.model.jit import helper, kernel
from ghat_engine.model.parameters import Array
from ghat_engine.model.simd import DOUBLES, doubles, fused, load_at, store_at

_CURVED = 3
_PREDICTORS = 11  # Also keeps the solve too small for threads, whose rounding could vary.
_RIDGE = 0.01


class Transform(NamedTuple):
    floor: Floor
    centre: Array
    coordinates: Array  # Those that are bent. Each depends on none after it.
    curves: Array  # For each, the upper triangle of a quadratic form.


def unbent(floor: Floor, size: int) -> Transform:
    return Transform(floor, np.zeros(size), np.zeros(0, np.int64), np.zeros((0, size, size)))


def fit_transform(floor: Floor, points: Array) -> Transform:
    count, size = points.shape
    columns, _ = straightened(unbent(floor, size), points)
    centre, spread = mean_and_covariance(columns, count)
    scale = np.sqrt(np.diag(spread))
    standard = (columns - centre[:, np.newaxis]) / scale[:, np.newaxis]
    order = np.argsort(np.diag(np.linalg.inv(spread)))
    ranks = range(max(1, size - _CURVED), size)
    curves = np.zeros((len(ranks), size, size))
    for curve, rank in zip(curves, ranks, strict=True):
        predictors = np.sort(order[max(0, rank - _PREDICTORS) : rank])
        i, j = (predictors[index] for index in np.triu_indices(len(predictors)))
        terms = np.vstack([standard[i] * standard[j], standard[predictors], columns[order[rank]]])
        _, joint = mean_and_covariance(terms, count)
        fitted = np.linalg.solve(joint[:-1, :-1] + _RIDGE * np.eye(len(terms) - 1), joint[-1, :-1])
        curve[i, j] = fitted[: len(i)] / (scale[i] * scale[j])
    return Transform(floor, centre, order[list(ranks)].astype(np.int64), curves)


@helper
def _bend(transform: Transform, nth: int, sign: float, x: Array) -> None:
    centre, own = transform.centre, transform.coordinates[nth]
    for n in range(0, x.shape[1], DOUBLES):
        curve = doubles(0.0)
        for i in range(len(x)):
            row = doubles(0.0)
            for j in range(i, len(x)):
                row = fused(transform.curves[nth, i, j], load_at(x, j, n) - centre[j], row)
            curve = fused(row, load_at(x, i, n) - centre[i], curve)
        store_at(x, own, n, fused(sign, curve, load_at(x, own, n)))


@kernel
def straightened(transform: Transform, points: Array) -> tuple[Array, Array]:
    """As columns, with the log of how much the change stretches volume at each."""
    x = as_columns(points)
    log_slopes = np.zeros(x.shape[1])
    open_up(transform.floor, x, log_slopes)
    for nth in range(len(transform.coordinates) - 1, -1, -1):
        _bend(transform, nth, -1.0, x)
    return x, log_slopes


@kernel
def unstraightened(transform: Transform, columns: Array, count: int) -> tuple[Array, Array]:
    """The inverse of `straightened`, for the first `count`. The slopes are the same."""
    x, log_slopes = columns.copy(), np.zeros(columns.shape[1])
    for nth in range(len(transform.coordinates)):
        _bend(transform, nth, 1.0, x)
    close_up(transform.floor, x, log_slopes)
    points = np.empty((count, len(x)))
    for n in range(count):
        for i in range(len(x)):
            points[n, i] = x[i, n]
    return points, log_slopes
