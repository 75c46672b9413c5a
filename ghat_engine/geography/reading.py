"""Reading a file of shapes, in any usual format and coordinate system."""

import io
import json
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pyogrio
import pyproj
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.geography.accents import AS_BYTES, with_accents
from ghat_engine.inputs.tables.sheets import check_unpacked_size
from ghat_engine.inputs.text import decode, read_bytes

LONGITUDE_LATITUDE = "EPSG:4326"
MOST_SHAPES = 1_000_000
AREAS, LINES = 2, 1  # Dimensions

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_FORMATS = Message("Expected GeoJSON, TopoJSON, a GeoPackage or a zipped shapefile.")
_NAME_THE_SYSTEM = Message("Name the system with --crs, or on the page, as in EPSG:32734.")


class Layer(NamedTuple):
    name: str  # Empty for a file's only one.
    shapes: gpd.GeoDataFrame
    notes: list[Message]


class _Source(NamedTuple):
    address: str
    crs: str | None = None  # If it was read here first, so that a bad one can be overridden.
    name: str = ""  # These two are a shapefile's.
    cpg: str | None = None


def read_layers(
    path: Path, dimensions: Collection[int], crs: str | None = None
) -> tuple[list[Layer], list[Message]]:
    """Each layer's shapes of the wanted kinds, in degrees, and why any other could not be read."""
    data, layers = read_bytes(path), []
    faults: list[Message] = []
    try:
        with tempfile.TemporaryDirectory() as folder:
            found = _read(_staged(data, Path(folder), path.name), dimensions)
        for source, (name, shapes, notes) in found:
            try:
                shapes = _in_degrees(shapes, crs or source.crs, notes)
                layers.append(Layer(name if len(found) > 1 else "", shapes, notes))
            except InputError as error:
                faults += (error.at(name) if len(found) > 1 else error).problems
        if not layers:
            raise InputError(*faults)
    except InputError as error:
        raise error.at(path.name) from None
    return layers, faults


def _staged(data: bytes, folder: Path, name: str) -> list[_Source]:
    """Copies that GDAL can only take for the expected formats, since others can fetch addresses."""
    if data.startswith(b"SQLite format 3"):
        (folder / "shapes.gpkg").write_bytes(data)
        return [_Source(str(folder / "shapes.gpkg"))]
    if data.startswith(b"PK"):
        return _unzipped(data, folder)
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
    return [_Source(f"{driver}:{folder / 'shapes.json'}", stated)]


def _unzipped(data: bytes, folder: Path) -> list[_Source]:
    sources = []
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked_size(archive)
            members = {PurePosixPath(name.lower()): name for name in archive.namelist()}
            mains = [each for each in members if each.suffix == ".shp" and each.name[0] != "."]
            for n, main in enumerate(mains):
                parts = {
                    suffix: archive.read(part)
                    for suffix in _SHAPEFILE_PARTS
                    if (part := members.get(main.with_suffix(suffix)))
                }
                own = PurePosixPath(members[main])
                alone = sum(each.stem == main.stem for each in mains) == 1
                name = own.stem if alone else str(own.with_suffix(""))
                sources.append(_shapefile(parts, folder / str(n), name))
    except (zipfile.BadZipFile, RuntimeError, EOFError, NotImplementedError, zlib.error):
        raise InputError(Message("The zip file is damaged, or has a password.")) from None
    staged = [folder / f"{n}.shp" for n in range(len(mains))]
    if not staged or any(not each.read_bytes().startswith(b"\x00\x00\x27\x0a") for each in staged):
        raise InputError(Message("The zip file holds no readable shapefile."))
    return sources


def _shapefile(parts: dict[str, bytes], stem: Path, name: str) -> _Source:
    cpg = parts.pop(".cpg", b"")[:40].decode("ascii", "ignore")
    # Well-known text has brackets. Only GDAL reads Esri's older form.
    is_wkt = b"[" in parts.get(".prj", b"")
    crs = parts.pop(".prj").decode("utf-8-sig", "replace").strip("\0 \r\n") if is_wkt else None
    for suffix, content in parts.items():
        stem.with_suffix(suffix).write_bytes(content)
    return _Source(str(stem.with_suffix(".shp")), crs, name, cpg)


def _read(sources: list[_Source], dimensions: Collection[int]) -> list[tuple[_Source, Layer]]:
    found, count = [], 0
    for source, name, shapes in _tables(sources):
        if (count := count + len(shapes)) > MOST_SHAPES:
            raise InputError(Message("It is over the limit of {most:,} shapes.", most=MOST_SHAPES))
        usable = np.isin(shapely.get_dimensions(shapes.geometry), list(dimensions))
        usable &= ~shapes.is_empty.to_numpy()
        if usable.any():
            shapes, notes = with_accents(shapes[usable].reset_index(drop=True), source.cpg)
            if skipped := int((~usable).sum()):
                notes.append(
                    Message(
                        "Skipped {count} shapes that are empty or of another kind.", count=skipped
                    )
                )
            found.append((source, Layer(source.name or name, shapes, notes)))
    if not found:
        lines = Message("It holds no lines or polygons.")
        raise InputError(lines if LINES in dimensions else Message("It holds no polygons."))
    return found


def _tables(sources: list[_Source]) -> Iterator[tuple[_Source, str, gpd.GeoDataFrame]]:
    options = {"max_features": MOST_SHAPES + 1, "on_invalid": "fix", "force_2d": True}
    try:
        for source in sources:
            encoding = None if source.cpg is None else AS_BYTES
            with warnings.catch_warnings(action="ignore"):
                tables = [
                    (name, gpd.read_file(source.address, layer=name, encoding=encoding, **options))
                    for name, kind in pyogrio.list_layers(source.address)
                    if kind is not None
                ]
            yield from ((source, name, shapes) for name, shapes in tables)
    except (RuntimeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(Message("It cannot be read. {expected}", expected=_FORMATS)) from None


def _in_degrees(
    shapes: gpd.GeoDataFrame, crs: str | None, notes: list[Message]
) -> gpd.GeoDataFrame:
    """`crs` overrides the layer's own system. If it is empty, the file states none."""
    system = shapes.crs if crs is None else _known(crs) if crs else None
    if system is None or system.name.lower().startswith("undefined geographic"):
        notes.append(
            Message("It names no coordinate system, so longitude and latitude are assumed.")
        )
        system = _known(LONGITUDE_LATITUDE)
    problem = Message(
        'The coordinate system "{name}" is undefined or local, so it does not say where on Earth '
        "the shapes are. {remedy}",
        name=system.name[:60],
        remedy=_NAME_THE_SYSTEM,
    )
    if not (system.is_geographic or system.is_projected):
        raise InputError(problem)
    try:
        shapes = shapes.set_crs(system, allow_override=True).to_crs(LONGITUDE_LATITUDE)
    except pyproj.exceptions.ProjError:
        raise InputError(problem) from None
    west, south, east, north = shapes.total_bounds
    if not (-180.1 <= west <= east <= 180.1 and -90 <= south <= north <= 90):
        raise InputError(
            Message(
                "Its coordinates are not longitude and latitude, and their system is missing or "
                "wrong. {remedy}",
                remedy=_NAME_THE_SYSTEM,
            )
        )
    return shapes


def _known(crs: str) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        unknown = Message('"{crs}" is not a known coordinate system.', crs=crs[:60])
        raise InputError(unknown, _NAME_THE_SYSTEM) from None
