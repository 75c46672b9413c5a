"""Named areas: finding their names, repairing their shapes, and simplifying them without gaps."""

import re
from collections.abc import Callable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.names import plain_key
from ghat_engine.inputs.tables.cells import shown
from ghat_engine.model.parameters import Array

ZONE_TITLES = ("healthzone", "zonesante", "zonedesante", "zs", "zone", "hz", "place", "name", "nom")
AREA_TITLES = ("healtharea", "airesante", "airedesante", "as", "aire", "area", "ha", "name", "nom")
PROVINCE_TITLES = ("province", "prov", "region", "adm1name")
_NAME_TITLE = re.compile(
    r"(?<!parent)name|^nom(?!br)|^adm(in)?\d(en|fr|pt)$"
)  # As NAME_2 or ADM2_FR.
_DRAWN_POINTS = 25_000  # Enough for a national map, and light enough for a first page.
_SLIVER = 1e-3  # In degrees: about 100 m.


def texts(shapes: gpd.GeoDataFrame, column: str | None) -> list[str]:
    if column is None:
        return [""] * len(shapes)
    return ["" if pd.isna(each) else shown(str(each)) for each in shapes[column]]


def titled(shapes: gpd.GeoDataFrame, titles: Sequence[str]) -> str | None:
    columns = {plain_key(name): name for name in shapes.columns.drop(shapes.geometry.name)}
    return next((columns[title] for title in titles if title in columns), None)


def name_column(
    shapes: gpd.GeoDataFrame,
    asked: str | None,
    titles: Sequence[str],
    is_known: Callable[[str], bool],
) -> str:
    """The column asked for, or the one that names most known places, or one with a usual title."""
    columns = list(shapes.columns.drop(shapes.geometry.name))
    usual = titled(shapes, [plain_key(asked)] if asked else titles)
    if not asked and columns:
        if usual is None:
            named = [each for each in columns if _NAME_TITLE.search(plain_key(each))]
            usual = max(named, key=lambda each: len(set(texts(shapes, each))), default=None)

        # Territories share names with zones, but each is repeated over several shapes.
        def merit(column: str) -> tuple[int, bool]:
            names = pd.Series(texts(shapes, column))
            return sum(map(is_known, names.drop_duplicates(keep=False))), column == usual

        best = max(columns, key=merit)
        usual = best if merit(best)[0] else usual
    if usual is None:
        raise InputError(
            Message(
                "The column with the names was not found. Choose one of: {columns}.",
                columns=", ".join(columns) or "-",
            )
        )
    return usual


def provinces(shapes: gpd.GeoDataFrame) -> list[str]:
    return texts(shapes, titled(shapes, PROVINCE_TITLES))


def tidy_areas(labels: pd.DataFrame, shapes: Array) -> tuple[pd.DataFrame, int]:
    """One valid `shape` for each distinct row of labels, and the number that needed repair.

    Overlaps and slivers are given to a neighbour, so neighbours share their borders exactly.
    """
    broken = ~shapely.is_valid(shapes)
    valid = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    rows = labels.assign(shape=[_polygons(each) for each in valid])
    rows = rows[~shapely.is_empty(rows["shape"].to_numpy())]
    rows = rows.groupby(list(labels), sort=False, as_index=False).agg(
        shape=("shape", lambda parts: shapely.union_all(parts.to_numpy()))
    )
    with np.errstate(invalid="ignore"):  # GEOS trips this flag on collapsed slivers, harmlessly.
        cleaned = shapely.coverage_clean(
            rows["shape"].to_numpy(), gap_width=_SLIVER, merge_strategy="min_area"
        )
    # A shape that lies wholly under another would vanish, so it stays as it was drawn.
    return rows.assign(shape=np.where(shapely.is_empty(cleaned), rows["shape"], cleaned)), int(
        broken.sum()
    )


def _polygons(shape: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.multipolygons(parts[shapely.get_dimensions(parts) == 2])


def simplified(shapes: Array) -> Array:
    """Each border is simplified once, for both of its sides."""
    west, south, east, north = shapely.total_bounds(shapes)
    tolerance, result = max(east - west, north - south) / 4000, shapes
    for _ in range(12):
        if shapely.get_num_coordinates(result).sum() <= _DRAWN_POINTS:
            break
        result = shapely.coverage_simplify(result, tolerance)
        tolerance *= 1.6
    return result
