"""Where points are: in which shape, and how far from it. Coordinates are degrees."""

import numpy as np
import shapely

from ghat_engine.model.parameters import Array

_EARTH_KM = 6371.0088


def containing(shapes: Array, points: Array) -> Array:
    """Each point's shape, or -1. A point on a border goes to the first of its shapes."""
    found = np.full(len(points), -1)
    if len(shapes):
        shape, point = shapely.STRtree(points).query(shapes, predicate="intersects")
        order = np.argsort(-shape, kind="stable")
        found[point[order]] = shape[order]
    return found


def km_between(a: Array, b: Array) -> Array:
    """Great-circle distances between rows of longitude and latitude."""
    (lon_a, lat_a), (lon_b, lat_b) = np.radians(a).T, np.radians(b).T
    half = (
        np.sin((lat_b - lat_a) / 2) ** 2
        + np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_b - lon_a) / 2) ** 2
    )
    return 2 * _EARTH_KM * np.arcsin(np.sqrt(np.minimum(half, 1)))


def km_to(shapes: Array, points: Array) -> Array:
    """From each point to its own shape."""
    shapely.prepare(shapes)
    ends = shapely.get_coordinates(shapely.shortest_line(shapes, points))
    return km_between(ends[::2], ends[1::2])


def within_km(shapes: Array, rows: Array, points: Array, asked: Array, km: float) -> Array:
    """Where `asked`, whether a point is that near the shape in its row. A row of -1 has none."""
    near, asked = np.zeros(len(points), bool), np.flatnonzero(asked & (rows >= 0))
    if len(asked):
        near[asked] = km_to(shapes[rows[asked]], points[asked]) <= km
    return near
