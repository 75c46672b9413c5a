"""Reading a file of shapes, in any usual format and coordinate system."""

import io
import json
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path, PurePosixPath

import geopandas as gpd
import numpy as np
import pyogrio
import pyproj
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.tables.sheets import check_unpacked_size
from ghat_engine.inputs.text import decode, read_bytes

LONGITUDE_LATITUDE = "EPSG:4326"
MOST_SHAPES = 1_000_000
AREAS, LINES = 2, 1  # Dimensions

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_FORMATS = Message("Expected GeoJSON, TopoJSON, a GeoPackage or a zipped shapefile.")


def read_shapes(
    path: Path, dimensions: Collection[int], crs: str | None = None
) -> tuple[gpd.GeoDataFrame, list[Message]]:
    """The shapes of the wanted kinds, in longitude and latitude, and notes for the user."""
    data = read_bytes(path)
    try:
        with tempfile.TemporaryDirectory() as folder:
            sources, stated = _staged(data, Path(folder), path.name)
            shapes, notes = _best_layer(sources, dimensions)
        if stated is not None:
            shapes = shapes.set_crs(_known(stated) if stated else None, allow_override=True)
        return _in_degrees(shapes, crs, notes), [note.at(path.name) for note in notes]
    except InputError as error:
        raise error.at(path.name) from None


def _staged(data: bytes, folder: Path, name: str) -> tuple[list[str], str | None]:
    """Copies that GDAL can only take for the expected formats, since others can fetch addresses.

    JSON is read here first, so its stated coordinate system is returned too.
    """
    if data.startswith(b"SQLite format 3"):
        (folder / "shapes.gpkg").write_bytes(data)
        return [str(folder / "shapes.gpkg")], None
    if data.startswith(b"PK"):
        return _unzipped(data, folder), None
    if data.startswith(b"\x00\x00\x27\x0a"):
        raise InputError(Message("A shapefile has several parts. Put them all in one zip file."))
    try:
        content = json.loads(decode(data, name)[0])
        driver = {"FeatureCollection": "GeoJSON", "Feature": "GeoJSON", "Topology": "TopoJSON"}[
            content["type"]
        ]
        stated = str((content.pop("crs", None) or {}).get("properties", {}).get("name", ""))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(Message("It cannot be read. {expected}", expected=_FORMATS)) from None
    (folder / "shapes.json").write_text(json.dumps({"type": content["type"]} | content), "utf-8")
    return [f"{driver}:{folder / 'shapes.json'}"], stated


def _unzipped(data: bytes, folder: Path) -> list[str]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked_size(archive)
            members = {PurePosixPath(name.lower()): name for name in archive.namelist()}
            mains = [each for each in members if each.suffix == ".shp" and each.name[0] != "."]
            for n, main in enumerate(mains):
                for suffix in _SHAPEFILE_PARTS:
                    if part := members.get(main.with_suffix(suffix)):
                        (folder / f"{n}{suffix}").write_bytes(archive.read(part))
    except (zipfile.BadZipFile, RuntimeError, EOFError, NotImplementedError, zlib.error):
        raise InputError(Message("The zip file is damaged, or has a password.")) from None
    staged = [folder / f"{n}.shp" for n in range(len(mains))]
    if not staged or any(not each.read_bytes().startswith(b"\x00\x00\x27\x0a") for each in staged):
        raise InputError(Message("The zip file holds no readable shapefile."))
    return list(map(str, staged))


def _best_layer(
    sources: list[str], dimensions: Collection[int]
) -> tuple[gpd.GeoDataFrame, list[Message]]:
    layers = []
    try:
        with warnings.catch_warnings(action="ignore"):
            for source in sources:
                for name, kind in pyogrio.list_layers(source):
                    if kind is not None:
                        options = {"max_features": MOST_SHAPES + 1, "on_invalid": "fix"}
                        layers.append(gpd.read_file(source, layer=name, force_2d=True, **options))
    except (RuntimeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(Message("It cannot be read. {expected}", expected=_FORMATS)) from None
    if any(len(each) > MOST_SHAPES for each in layers):
        raise InputError(Message("It is over the limit of {most:,} shapes.", most=MOST_SHAPES))

    def usable(layer: gpd.GeoDataFrame) -> np.ndarray:
        right_kind = np.isin(shapely.get_dimensions(layer.geometry), list(dimensions))
        return right_kind & ~layer.is_empty.to_numpy()

    layers = [each for each in layers if usable(each).any()]
    if not layers:
        lines = Message("It holds no lines or polygons.")
        raise InputError(lines if LINES in dimensions else Message("It holds no polygons."))
    best, notes = max(layers, key=lambda each: usable(each).sum()), []
    if len(layers) > 1:
        notes.append(Message("It has several layers. The one with most shapes was read."))
    if skipped := int((~usable(best)).sum()):
        notes.append(
            Message("Skipped {count} shapes that are empty or of another kind.", count=skipped)
        )
    return best[usable(best)].reset_index(drop=True), notes


def _in_degrees(
    shapes: gpd.GeoDataFrame, crs: str | None, notes: list[Message]
) -> gpd.GeoDataFrame:
    if crs:
        shapes = shapes.set_crs(_known(crs), allow_override=True)
    stated = shapes.crs is not None
    if stated:
        shapes = shapes.to_crs(LONGITUDE_LATITUDE)
    west, south, east, north = shapes.total_bounds
    if not (-180.1 <= west <= east <= 180.1 and -90 <= south <= north <= 90):
        raise InputError(
            Message(
                "Its coordinates are not longitude and latitude, and their system is missing or "
                "wrong. Name the system, as in EPSG:32734."
            )
        )
    if not stated:
        notes.append(
            Message("It names no coordinate system, so longitude and latitude are assumed.")
        )
    return shapes.set_crs(LONGITUDE_LATITUDE, allow_override=True)


def _known(crs: str) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            Message('"{crs}" is not a known coordinate system.', crs=crs[:60])
        ) from None
