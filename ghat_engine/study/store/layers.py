"""A study's geography: stored shapes, and which of them is each place's."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest
from ghat_engine.inputs.names import NameIndex
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.zones import zone_index
from ghat_engine.model.parameters import Array
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.results import Recipe, Result, write_result
from ghat_engine.study.store.studies import Study, writable_folder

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
        return cls(key, zones, rows_of(places, zones), zones["name"].tolist(), bounds, provinces)


def with_layers(study: str, contents: Contents, layers: Mapping[str, pd.DataFrame]) -> Contents:
    """Stores the layers. They count only once the returned contents are saved."""
    keys = dict(contents.layers)
    for kind, layer in layers.items():
        stored = layer.assign(
            **{c: shapely.to_wkb(layer[c].to_numpy()) for c in _SHAPES if c in layer}
        )
        content = digest(pd.util.hash_pandas_object(stored).to_numpy().tobytes())
        recipe = Recipe("layer", {"kind": kind, "content": content})
        write_result(writable_folder(study) / "results", recipe, Result({}, {"layer": stored}))
        keys[kind] = recipe.key
    return contents.model_copy(update={"layers": keys})


def area_place(zone: str, area: str) -> str:
    """What a health area is called as a place. Ground that no area covers has none."""
    return f"{zone} / {area or '(other)'}"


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


def rows_of(places: tuple[Place, ...], zones: pd.DataFrame) -> dict[str, int]:
    index = zones_index(zones)
    found = {each.name: index.find(each.zone or each.name, each.province) for each in places}
    return {name: row for name, row in found.items() if row is not None}


def zone_map(study: Study) -> ZoneMap:
    """Imported boundaries, or else the schematic map for places that may be in the DRC."""

    def make() -> ZoneMap:
        from ghat_engine.geography.schematic import schematic_zones

        contents = study.contents
        if (areas := load_layer(study, "areas")) is not None:
            areas["name"] = list(map(area_place, areas["zone"], areas["name"]))
            if areas["name"].isin(study.sites).any():
                return ZoneMap.of(
                    contents.layers["areas"], areas.assign(province=areas["zone"]), contents.places
                )
        if (zones := load_layer(study, "zones")) is not None:
            return ZoneMap.of(
                contents.layers["zones"], zones[["name", "province", "drawn"]], contents.places
            )
        congolese = tuple(
            each for each in contents.places if contents.profiles[each.profile].drc_zones
        )
        return ZoneMap.of(SCHEMATIC, schematic_zones(), congolese)

    return study.remember("map", make)
