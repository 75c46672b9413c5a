"""A study's geography: stored shapes, and which of them is each place's."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest
from ghat_engine.inputs.names import NameIndex
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.tables import capped
from ghat_engine.inputs.zones import zone_index
from ghat_engine.model.parameters import Array
from ghat_engine.study.contents import Contents
from ghat_engine.study.results import Recipe, Result, write_result
from ghat_engine.study.store import Study, change_study, study_to_change, writable_folder

SCHEMATIC = "schematic"
_SHAPES = ("shape", "drawn")  # In full, and simplified for the map.


class ZoneMap(NamedTuple):
    key: str  # `SCHEMATIC`, or that of the imported boundaries.
    zones: pd.DataFrame
    rows: dict[str, int]  # Of each place that has a shape.
    names: list[str]
    bounds: Array  # West, south, east and north of each zone.
    provinces: int

    @classmethod
    def of(cls, key: str, zones: pd.DataFrame, places: tuple[Place, ...]) -> "ZoneMap":
        bounds, provinces = shapely.bounds(zones["drawn"].to_numpy()), zones["province"].nunique()
        return cls(key, zones, _rows(places, zones), zones["name"].tolist(), bounds, provinces)


def save_layer(study: str, kind: str, layer: pd.DataFrame) -> Study:
    stored = layer.assign(**{c: shapely.to_wkb(layer[c].to_numpy()) for c in _SHAPES if c in layer})
    content = digest(pd.util.hash_pandas_object(stored).to_numpy().tobytes())
    recipe = Recipe("layer", {"kind": kind, "content": content})

    def change(before: Contents) -> Contents:
        write_result(writable_folder(study) / "results", recipe, Result({}, {"layer": stored}))
        return before.model_copy(update={"layers": before.layers | {kind: recipe.key}})

    return change_study(study, change, create=True)


def load_layer(study: Study, kind: str) -> pd.DataFrame | None:
    if kind not in study.contents.layers:
        return None
    stored = study.load_key(study.contents.layers[kind])
    if stored is None:
        raise InputError(Message("The study's {kind} are damaged. Import them again.", kind=kind))
    layer = stored.tables["layer"]
    return layer.assign(**{c: shapely.from_wkb(layer[c].to_numpy()) for c in _SHAPES if c in layer})


def zones_index(zones: pd.DataFrame) -> NameIndex[int]:
    """Shapes by name, and by every known spelling of the zone that they are."""
    index: NameIndex[int] = NameIndex()
    for row, (name, province) in enumerate(zip(zones["name"], zones["province"], strict=True)):
        known = zone_index().find(name, province)
        index.add(row, name, *((known.name, *known.aliases) if known else ()), province=province)
    return index


def _rows(places: tuple[Place, ...], zones: pd.DataFrame) -> dict[str, int]:
    index = zones_index(zones)
    found = {each.name: index.find(each.zone or each.name, each.province) for each in places}
    return {name: row for name, row in found.items() if row is not None}


def zone_map(study: Study) -> ZoneMap:
    """Imported boundaries, or else the schematic map for places that may be in the DRC."""

    def make() -> ZoneMap:
        from ghat_engine.geography.schematic import schematic_zones

        contents = study.contents
        if (zones := load_layer(study, "zones")) is not None:
            return ZoneMap.of(
                contents.layers["zones"], zones[["name", "province", "drawn"]], contents.places
            )
        congolese = tuple(
            each for each in contents.places if contents.profiles[each.profile].drc_zones
        )
        return ZoneMap.of(SCHEMATIC, schematic_zones(), congolese)

    return study.remember("map", make)


def matches(study: Study, zones: pd.DataFrame) -> pd.DataFrame:
    rows = _rows(study.contents.places, zones)
    shapes = {name: zones["name"].iat[rows[name]] if name in rows else None for name in study.sites}
    return pd.DataFrame({"place": list(shapes), "shape": list(shapes.values())})


def read_zones(
    path: Path, study: str, asked: str | None = None, crs: str | None = None
) -> tuple[pd.DataFrame, list[Message]]:
    """A file's zones, repaired, and what the user should be told. Nothing is saved yet."""
    from ghat_engine.geography import boundaries
    from ghat_engine.geography.reading import AREAS, read_shapes

    places = study_to_change(study).places
    shapes, notes = read_shapes(path, [AREAS], crs)
    own: NameIndex[bool] = NameIndex()
    for place in places:
        own.add(True, place.name)

    def is_known(name: str) -> bool:
        return bool(own.find(name) or zone_index().find(name))

    try:
        column = boundaries.name_column(shapes, asked, boundaries.ZONE_TITLES, is_known)
    except InputError as error:
        raise error.at(path.name) from None
    labels = {"name": boundaries.texts(shapes, column), "province": boundaries.provinces(shapes)}
    zones, repaired = boundaries.tidy_areas(pd.DataFrame(labels), shapes.geometry.to_numpy())
    zones["drawn"] = boundaries.simplified(zones["shape"].to_numpy())
    found, index = _rows(places, zones), zones_index(zones)
    summary = Message(
        'Read {count} zones, named by the column "{column}", and repaired {repaired}. {found} of '
        "the study's {places} places found their shape.",
        count=len(zones),
        column=column,
        repaired=repaired,
        found=len(found),
        places=len(places),
    )
    lost = [
        Message(
            "It has no shape. Near spellings: {near}.", near=", ".join(index.suggest(p.name)) or "-"
        ).at(p.name)
        for p in places
        if p.name not in found
    ]
    return zones, [*notes, *capped(lost), summary]
