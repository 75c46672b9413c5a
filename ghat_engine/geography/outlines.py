"""The outlines of the endemic countries, simplified from Natural Earth."""

from functools import cache

import shapely

from ghat_engine.files import DATA
from ghat_engine.inputs.countries import COUNTRIES

# About 15 km. Foci lie on coasts and frontiers, which a simplified outline cuts.
_LEEWAY_DEGREES = 0.135


@cache
def outline(country: str) -> shapely.Geometry:
    path = DATA / "countries" / f"{COUNTRIES[country].code}.geojson"
    return shapely.from_geojson(path.read_text())


def lies_in(country: str, position: tuple[float, float]) -> bool:
    """`position` is a longitude and a latitude."""
    return bool(shapely.dwithin(outline(country), shapely.Point(position), _LEEWAY_DEGREES))
