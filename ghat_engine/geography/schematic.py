"""The built-in map of the DRC. Official boundaries cannot be shipped, so zones are drawn as cells
around their centres, within the country's outline from Natural Earth."""

from functools import cache

import pandas as pd
import shapely

from ghat_engine.files import DATA
from ghat_engine.geography.outlines import outline


@cache
def schematic_zones() -> pd.DataFrame:
    centres = pd.read_csv(DATA / "drc" / "zone_centres.csv", keep_default_na=False)
    country = outline("COD")
    points = shapely.multipoints(centres[["longitude", "latitude"]].to_numpy())
    cells = shapely.get_parts(shapely.voronoi_polygons(points, extend_to=country, ordered=True))
    shapes = shapely.intersection(cells, country)
    return pd.DataFrame({"name": centres["zone"], "province": centres["province"], "drawn": shapes})
