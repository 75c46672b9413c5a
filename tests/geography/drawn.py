"""Simple shapes drawn in km near the equator, and simulated records over any boundaries."""

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import Transformer

KM = "+proj=aeqd +lat_0=0 +lon_0=20 +ellps=WGS84 +units=km"
_TO_DEGREES = Transformer.from_crs(KM, 4326, always_xy=True)


def in_degrees(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=KM).to_crs(4326)


def position(x, y):
    return dict(zip(("longitude", "latitude"), _TO_DEGREES.transform(x, y), strict=True))


def saved(shapes, path):
    path.write_text(shapes.to_json())
    return path


def simulated_records(zones, count, seed=0):
    """Records at a sixth as many villages, as in the Atlas, with the `truth` of each one's zone.

    One in twenty has no position, one in twenty the wrong zone's name, and a few have neither.
    """
    rng, villages = np.random.default_rng(seed), max(count // 6, 1)
    points = zones.sample_points(-(-villages // len(zones)), rng=rng).explode()
    rows = pd.DataFrame(
        {
            "province": zones["PROVINCE"][points.index].to_numpy(),
            "health_zone": zones["name"][points.index].to_numpy(),
            "health_area": [f"Area {n // 12}" for n in range(len(points))],
            "location": [f"Village {n}" for n in range(len(points))],
            "territory": zones["TERRITOIRE"][points.index].to_numpy(),
            "latitude": points.y.round(5).to_numpy(),
            "longitude": points.x.round(5).to_numpy(),
        }
    )
    rows["truth"], chance = rows["health_zone"], rng.random(len(rows))
    rows.loc[chance < 0.05, ["latitude", "longitude"]] = np.nan
    rows.loc[chance < 0.005, "health_zone"] = ""
    rows.loc[chance > 0.95, "health_zone"] = rng.choice(zones["name"], (chance > 0.95).sum())
    rows, active = rows.iloc[rng.integers(len(rows), size=count)], rng.random(count) < 0.7
    counts = {stage: rng.poisson(0.3, count) for stage in ("stage1", "stage2", "stage_unknown")}
    return rows.reset_index(drop=True).assign(
        year=rng.integers(2000, 2021, count),
        screening_type=np.where(active, "active", "passive"),
        people_screened=pd.Series(rng.integers(50, 1500, count), dtype="Int64").where(active),
        **counts,
        source="simulated",
    )


def real_zones(external):
    """The known zones of the real boundaries."""
    from ghat_engine.inputs.zones import zone_index

    zones = gpd.read_file(external / "drc_health_zones.topojson")
    known = [bool(zone_index().find(name)) for name in zones["name"]]
    return zones[known].set_geometry(zones[known].make_valid(method="structure"))
