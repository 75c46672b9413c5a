"""Shapes as the GeoJSON that a browser draws."""

import json
from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely

from ghat_engine.model.parameters import Array


def province_shapes(zones: pd.DataFrame) -> list[shapely.Geometry]:
    """Or the outline of all the zones, if they have no provinces."""
    groups = (shapes.to_numpy() for _, shapes in zones.groupby("province")["drawn"])
    joined = (shapely.get_parts(shapely.union_all(each, grid_size=1e-6)) for each in groups)
    polygons = (parts[shapely.get_dimensions(parts) == 2] for parts in joined)
    return [shapely.multipolygons(shapely.polygons(shapely.get_exterior_ring(x))) for x in polygons]


def _features(prefix: str, shapes: Iterable[shapely.Geometry], decimals: int) -> list[str]:
    # Snapping leaves no ring collapsed or turned over, which Plotly would draw as the whole globe.
    snapped: Array = shapely.set_precision(np.array(list(shapes)), 10.0**-decimals)
    rounded = shapely.transform(snapped, lambda points: points.round(decimals))
    texts = shapely.to_geojson(shapely.orient_polygons(rounded, exterior_cw=True))
    return [
        f'{{"type":"Feature","id":{json.dumps(f"{prefix}{n}")},"geometry":{text}}}'
        for n, text in enumerate(texts)
        if not shapely.is_empty(rounded[n])
    ]


def geojson(zones: pd.DataFrame) -> bytes:
    """Zones have their row for an id, and provinces "p0" onwards. Rings run clockwise."""
    west, _, east, _ = shapely.total_bounds(zones["drawn"].to_numpy())
    decimals = 3 if east - west > 5 else 5
    features = _features("", zones["drawn"], decimals) + _features(
        "p", province_shapes(zones), decimals
    )
    return f'{{"type":"FeatureCollection","features":[{",".join(features)}]}}'.encode()
