"""A mixture of multivariate t distributions, fitted to draws so as to propose the next ones."""

import math
from typing import NamedTuple

import numpy as np

from ghat_engine.inference.reparameterisation import (
    QuadraticMap,
    covariance,
    fit_quadratic_map,
    identity_map,
    straightened,
    unstraightened,
)
from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.parameters import Array

FREEDOM = 15.0  # Tails heavier than the posterior's, so that no chain sticks out in one.
_POINTS_PER_DIMENSION = 12  # That a component needs, if its shape is to be more than noise.
_MOST_COMPONENTS = 6
_POINTS_TO_STRAIGHTEN = 400


class Mixture(NamedTuple):
    transform: QuadraticMap  # The components lie in straightened coordinates.
    weights: Array  # [component]
    means: Array  # [component, dimension]
    roots: Array  # Lower Cholesky factors of the scale matrices.
    whiteners: Array  # Their inverses.
    constants: Array  # Log of each weight times its normalising constant.


def make_mixture(transform: QuadraticMap, weights: Array, means: Array, scales: Array) -> Mixture:
    size = means.shape[1]
    roots = np.linalg.cholesky(scales)
    constant = math.lgamma((FREEDOM + size) / 2) - math.lgamma(FREEDOM / 2)
    constant -= size / 2 * math.log(FREEDOM * math.pi)
    log_volumes = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    constants = np.log(weights) + constant - log_volumes
    return Mixture(transform, weights, means, roots, np.linalg.inv(roots), constants)


@inlined
def distance(mixture: Mixture, component: int, x: Array) -> float:
    """Squared, in units of the component's own spread."""
    result = 0.0
    for i in range(len(x)):
        white = 0.0
        for j in range(i + 1):
            white += mixture.whiteners[component, i, j] * (x[j] - mixture.means[component, j])
        result += white * white
    return result


@helper
def log_density(mixture: Mixture, x: Array, shares: Array) -> float:
    """At a straightened point. Also fills `shares` with each component's share of the density."""
    top = -np.inf
    for k in range(len(shares)):
        tail = math.log1p(distance(mixture, k, x) / FREEDOM)
        shares[k] = mixture.constants[k] - (FREEDOM + len(x)) / 2 * tail
        top = max(top, shares[k])
    total = 0.0
    for k in range(len(shares)):
        shares[k] = math.exp(shares[k] - top)
        total += shares[k]
    for k in range(len(shares)):
        shares[k] /= total
    return top + math.log(total)


@kernel
def log_densities(mixture: Mixture, points: Array) -> Array:
    result, shares = np.empty(len(points)), np.empty(len(mixture.weights))
    for n, x in enumerate(straightened(mixture.transform, points)):
        result[n] = log_density(mixture, x, shares)
    return result


@kernel
def _moments(mixture: Mixture, points: Array) -> tuple[Array, Array, Array]:
    """The expectation step: each component's share of the points, and of their two moments."""
    count, size = mixture.means.shape
    mass, first, second = np.zeros(count), np.zeros((count, size)), np.zeros((count, size, size))
    shares = np.empty(count)
    for x in points:
        log_density(mixture, x, shares)
        for k in range(count):
            if shares[k] > 1e-3:
                mass[k] += shares[k]
                for i in range(size):
                    first[k, i] += shares[k] * x[i]
                    for j in range(size):
                        second[k, i, j] += shares[k] * x[i] * x[j]
    return mass, first, second


def fit_mixture(points: Array, effective: float, generator: np.random.Generator) -> Mixture:
    """Fit as many components as `effective` independent points can support.

    Each is shrunk towards the covariance of all the points, which keeps it from collapsing onto
    the repeated points of a Markov chain.
    """
    size = points.shape[1]
    count = int(np.clip(effective // (_POINTS_PER_DIMENSION * size), 1, _MOST_COMPONENTS))
    transform = (
        fit_quadratic_map(points) if effective >= _POINTS_TO_STRAIGHTEN else identity_map(size)
    )
    points = straightened(transform, points)
    overall = covariance(points)
    if count == 1:
        return make_mixture(
            transform, np.ones(1), points.mean(axis=0, keepdims=True), overall[np.newaxis]
        )
    means = points[generator.choice(len(points), count, replace=False)]
    mixture = make_mixture(
        transform, np.full(count, 1 / count), means, np.tile(overall, (count, 1, 1))
    )
    pull = 0.25 * size * len(points) / effective
    for _ in range(12):
        mass, first, second = _moments(mixture, points)
        kept = mass > size
        mass, first, second = mass[kept], first[kept], second[kept]
        means = first / mass[:, None]
        scatter = second - first[:, :, None] * means[:, None, :]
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
    return unstraightened(mixture.transform, points)
