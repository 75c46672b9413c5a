"""A study's geography: stored shapes, and which of them is each place's."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest
from ghat_engine.geography.outlines import lies_in, outline
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.provinces import ZoneIndex, provinces_meant, region
from ghat_engine.inputs.zones import own_spellings, zone_index
from ghat_engine.model.parameters import Array
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.results import Recipe, Result, write_result
from ghat_engine.study.store.studies import Study, writable_folder

SCHEMATIC = "schematic"
OUTLINE = "outline-"  # Before a country's code.
_NUMBERED = re.compile(r"(.+) (?:II|2)")
_SHAPES = ("shape", "drawn")  # In full, and simplified for the map.


class ZoneMap(NamedTuple):
    key: str  # `SCHEMATIC`, an `OUTLINE`, or that of the imported boundaries.
    zones: pd.DataFrame
    rows: dict[str, int]  # Of each place that has a shape.
    names: list[str]
    bounds: Array  # West, south, east and north of each zone.
    provinces: int
    dots: Mapping[str, tuple[float, float]] = {}  # Positions of places that have no shape.
    astray: tuple[str, ...] = ()  # Places that have no shape, and a position outside the country.

    @property
    def is_outline(self) -> bool:
        """Whether its one shape is the whole country."""
        return self.key.startswith(OUTLINE)

    def shows(self, place: str) -> bool:
        return place in self.rows or place in self.dots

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


def zones_index(zones: pd.DataFrame) -> ZoneIndex[int]:
    """Shapes by name, and by every known spelling of the zone that they are."""
    index: ZoneIndex[int] = ZoneIndex()
    names = set(zones["name"])
    for row, (name, province) in enumerate(zip(zones["name"], zones["province"], strict=True)):
        # A map's "province" may be any division, so only one of the DRC's says which zone it is.
        known = zone_index().find(name, province if provinces_meant(province) else "")
        spellings, coordination = (own_spellings(known), known.coordination) if known else ([], "")
        index.add(row, name, *spellings, province=province, coordination=coordination)
        # Maps tell "Bili II" from "Bili" by a numeral, and tables by the province.
        if (numbered := _NUMBERED.fullmatch(name)) and numbered[1] in names:
            index.add(row, name, numbered[1], province=province, needs_province=True)
    return index


def rows_of(places: Sequence[Place], zones: pd.DataFrame) -> dict[str, int]:
    """Each place's shape: that of its known zone, or of its name, or of a former name."""
    index, rows = zones_index(zones), {}
    for place in places:
        where = region(place.province, place.country)
        names = [(name, where) for name in (place.zone, place.name, *place.spellings) if name]
        names += [(each.name, region(*each[1:])) for each in place.aliases if region(*each[1:])]
        found = (index.find(*each) for each in names)
        if (row := next((each for each in found if each is not None), None)) is not None:
            rows[place.name] = row
    return rows


def congolese(contents: Contents) -> tuple[Place, ...]:
    """The places that may be on the schematic map of the DRC."""
    if contents.settings.country not in (None, "COD"):
        return ()
    return tuple(
        each
        for each in contents.places
        if each.zone or (contents.profiles[each.profile].drc_zones and not each.zone_is_chosen)
    )


def outside_country(contents: Contents) -> list[str]:
    """The places whose position is not in the study's country."""
    country, places = contents.settings.country, contents.places
    return [x.name for x in places if country and x.position and not lies_in(country, x.position)]


def outside_warning(places: Sequence[str]) -> Message:
    return Message(
        "These positions are outside the study's country, and are not drawn: {names}. Check the "
        "country, and that latitude and longitude are not swapped.",
        names=first_few(places),
    )


def zone_map(study: Study) -> ZoneMap:
    """Imported boundaries, or else the DRC's schematic map or another country's outline.

    If the study has a country, a place with a position and no shape is a dot.
    """
    contents, country = study.contents, study.settings.country

    def shapes() -> ZoneMap:
        from ghat_engine.geography.schematic import schematic_zones

        if (areas := load_layer(study, "areas")) is not None:
            areas["name"] = list(map(area_place, areas["zone"], areas["name"]))
            if (
                areas["name"]
                .isin([x for p in contents.places for x in (p.name, *p.spellings)])
                .any()
            ):
                drawn = ZoneMap.of(
                    contents.layers["areas"], areas.assign(province=areas["zone"]), ()
                )
                return drawn._replace(rows=rows_of(contents.places, areas.assign(province="")))
        if (zones := load_layer(study, "zones")) is not None:
            return ZoneMap.of(
                contents.layers["zones"], zones[["name", "province", "drawn"]], contents.places
            )
        if country and country != "COD":
            whole = pd.DataFrame({"name": [""], "province": "", "drawn": [outline(country)]})
            return ZoneMap.of(OUTLINE + country, whole, ())
        return ZoneMap.of(SCHEMATIC, schematic_zones(), congolese(contents))

    def make() -> ZoneMap:
        drawn = shapes()
        if not country:
            return drawn
        rest = {
            x.name: x.position for x in contents.places if x.position and x.name not in drawn.rows
        }
        astray = tuple(name for name in outside_country(contents) if name in rest)
        return drawn._replace(
            dots={k: v for k, v in rest.items() if k not in astray}, astray=astray
        )

    return study.remember("map", make)
