"""A mixture of multivariate t distributions, fitted to draws so as to propose the next ones."""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.columns import as_columns, mean_and_covariance, moments
from ghat_engine.inference.floor import NO_FLOOR, Floor
from ghat_engine.inference.reparameterisation import (
    Transform,
    fit_transform,
    straightened,
    unbent,
    unstraightened,
)
from ghat_engine.model.jit import inlined, kernel
from ghat_engine.model.parameters import Array
from ghat_engine.model.simd import DOUBLES, Vector, doubles, fused, load_at, sqrt, store_at
from ghat_engine.model.special import logs

FREEDOM = 15  # Tails heavier than the posterior's, so that no chain sticks out in one.
_POINTS_PER_DIMENSION = 12  # That a component needs, if its shape is to be more than noise.
_MOST_COMPONENTS = 6
_POINTS_TO_STRAIGHTEN = 400


class Mixture(NamedTuple):
    transform: Transform  # The components lie in straightened coordinates.
    weights: Array  # [component]
    means: Array  # [component, dimension]
    roots: Array  # Lower Cholesky factors of the scale matrices.
    whiteners: Array  # Their inverses.
    heights: Array  # Each component's weighted density at its mean, over the highest.
    log_highest: float


class Densities(NamedTuple):
    """A mixture at straightened points."""

    logs: Array  # [1, point]
    shares: Array  # [component, point]: of the density.
    distances: Array  # Squared, in units of the component's own spread.


def make_mixture(transform: Transform, weights: Array, means: Array, scales: Array) -> Mixture:
    size = means.shape[1]
    roots = np.linalg.cholesky(scales)
    constant = math.lgamma((FREEDOM + size) / 2) - math.lgamma(FREEDOM / 2)
    constant -= size / 2 * math.log(FREEDOM * math.pi)
    log_volumes = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    constants = np.log(weights) + constant - log_volumes
    heights, whiteners = np.exp(constants - constants.max()), np.linalg.inv(roots)
    means = np.ascontiguousarray(means)
    return Mixture(transform, weights, means, roots, whiteners, heights, float(constants.max()))


@inlined
def _distance(mixture: Mixture, component: int, x: Array, first: int) -> Vector:
    result = doubles(0.0)
    for i in range(len(x)):
        white, centre = doubles(0.0), 0.0
        for j in range(i + 1):
            white = fused(mixture.whiteners[component, i, j], load_at(x, j, first), white)
            centre += mixture.whiteners[component, i, j] * mixture.means[component, j]
        result = fused(white - centre, white - centre, result)
    return result


@kernel
def densities(mixture: Mixture, columns: Array) -> Densities:
    shape = len(mixture.weights), columns.shape[1]
    found = Densities(np.empty((1, shape[1])), np.empty(shape), np.empty(shape))
    for first in range(0, shape[1], DOUBLES):
        total = doubles(0.0)
        for k in range(shape[0]):
            distance = _distance(mixture, k, columns, first)
            # A t density is a whole power of this, so no logarithm is needed for each component.
            factor, power = sqrt(FREEDOM / (FREEDOM + distance)), FREEDOM + len(columns)
            density = doubles(mixture.heights[k])
            while power:
                density = density * factor if power & 1 else density
                factor, power = factor * factor, power >> 1
            store_at(found.distances, k, first, distance)
            store_at(found.shares, k, first, density + 1e-300)
            total += density + 1e-300
        for k in range(shape[0]):
            store_at(found.shares, k, first, load_at(found.shares, k, first) / total)
        store_at(found.logs, 0, first, logs(total) + mixture.log_highest)
    return found


def log_densities(mixture: Mixture, points: Array) -> Array:
    columns, log_slopes = straightened(mixture.transform, points)
    return (densities(mixture, columns).logs[0] + log_slopes)[: len(points)]


def fit_mixture(
    points: Array, effective: float, generator: np.random.Generator, floor: Floor = NO_FLOOR
) -> Mixture:
    """Fit as many components as `effective` independent points can support.

    Each is shrunk towards the covariance of all the points, which keeps it from collapsing onto
    the repeated points of a Markov chain.
    """
    size = points.shape[1]
    count = int(np.clip(effective // (_POINTS_PER_DIMENSION * size), 1, _MOST_COMPONENTS))
    enough = effective >= _POINTS_TO_STRAIGHTEN
    transform = fit_transform(floor, points) if enough else unbent(floor, size)
    columns, _ = straightened(transform, points)
    mean, overall = mean_and_covariance(columns, len(points))
    if count == 1:
        return make_mixture(transform, np.ones(1), mean[np.newaxis], overall[np.newaxis])
    means = columns.T[generator.choice(len(points), count, replace=False)]
    mixture = make_mixture(
        transform, np.full(count, 1 / count), means, np.tile(overall, (count, 1, 1))
    )
    pull = 0.25 * size * len(points) / effective
    for _ in range(12):
        found = moments(columns, len(points), densities(mixture, columns).shares)
        mass, means, scatter = (each[found[0] > size] for each in found)
        scales = (scatter + pull * overall) / (mass + pull)[:, None, None]
        mixture = make_mixture(transform, mass / mass.sum(), means, scales)
    return mixture


def sample_mixture(mixture: Mixture, count: int, generator: np.random.Generator) -> Array:
    components = generator.choice(len(mixture.weights), count, p=mixture.weights)
    noise = generator.standard_normal((count, mixture.means.shape[1]))
    noise /= np.sqrt(generator.chisquare(FREEDOM, count) / FREEDOM)[:, None]
    points = mixture.means[components]
    for k, root in enumerate(mixture.roots):
        points[components == k] += np.einsum("ij,nj->ni", root, noise[components == k])
    return unstraightened(mixture.transform, as_columns(points), count)[0]
