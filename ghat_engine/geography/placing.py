"""Placing records in zones and areas, from the surest evidence down (Antillon et al., A.3.1)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ghat_engine.geography.locating import containing, km_between, km_to, within_km
from ghat_engine.inputs.names import NameIndex, name_key
from ghat_engine.inputs.provinces import ZoneIndex, region
from ghat_engine.model.parameters import Array

NONE = -1
UNPLACED = "unplaced"
_NEAR_KM, _SAME_LOCALITY_KM = 5, 10


class Gazetteer(NamedTuple):
    zones: pd.DataFrame  # `name` and `province`, and `shape` if there are boundaries.
    zone_names: ZoneIndex[int]
    areas: pd.DataFrame  # `name`, `shape`, and the `zone_row` of each.
    localities: pd.DataFrame


def _each_distinct(rows: pd.DataFrame, work: Callable[..., object], kind: type = int) -> Array:
    """A function of each row, called once for each different one."""
    codes = rows.groupby(list(rows), sort=False).ngroup().to_numpy()
    firsts = rows.iloc[np.unique(codes, return_index=True)[1]]
    columns = (column.tolist() for _, column in firsts.items())
    return np.array([work(*values) for values in zip(*columns, strict=True)], kind)[codes]


def _keys(names: pd.Series) -> Array:
    return _each_distinct(names.to_frame(), name_key, object)


def _at(values: Array, rows: Array, missing: object = NONE) -> Array:
    return np.append(values, [missing])[rows]


def _found(row: int | None) -> int:
    return NONE if row is None else row


class _Located(NamedTuple):
    points: Array
    area: Array
    area_zone: Array  # The zone of that area.
    zone: Array  # That, or else the one in the zones' own boundaries.


def _locate(rows: pd.DataFrame, known: Gazetteer) -> _Located:
    points = shapely.points(rows[["longitude", "latitude"]].to_numpy(float))
    points[~((rows["latitude"].abs() <= 90) & (rows["longitude"].abs() <= 180)).to_numpy()] = None
    area = containing(known.areas["shape"].to_numpy(), points)
    area_zone = _at(known.areas["zone_row"].to_numpy(int), area)
    zone = containing(np.asarray(known.zones.get("shape", [])), points)
    return _Located(points, area, area_zone, np.where(area >= 0, area_zone, zone))


def _recorded_areas(rows: pd.DataFrame, zone: Array, known: Gazetteer) -> tuple[Array, Array]:
    """The area of that name in the recorded zone, and the only one of that name anywhere."""
    if known.areas.empty:
        return np.full((2, len(rows)), NONE)  # type: ignore[return-value]
    anywhere: NameIndex[int] = NameIndex()
    by_zone: dict[int, NameIndex[int]] = {}
    for row, (name, own) in enumerate(
        zip(known.areas["name"], known.areas["zone_row"], strict=True)
    ):
        anywhere.add(row, name)
        by_zone.setdefault(own, NameIndex()).add(row, name)
    named = rows[["health_area"]]
    inside = _each_distinct(
        named.assign(zone=zone),
        lambda name, z: _found(by_zone[z].find(name)) if z in by_zone else NONE,
    )
    return inside, _each_distinct(named, lambda name: _found(anywhere.find(name)))


def _localities(
    rows: pd.DataFrame, zone: Array, known: Gazetteer, listed: _Located
) -> tuple[Array, Array, Array]:
    """The nearest locality of the same name and territory, its distance, and the only one that the
    names alone can mean."""
    nearest, only, km = (
        np.full(len(rows), NONE),
        np.full(len(rows), NONE),
        np.full(len(rows), np.inf),
    )
    if known.localities.empty:
        return nearest, km, only

    def keyed(table: pd.DataFrame, zones: Array) -> pd.DataFrame:
        keys = {name: _keys(table[name]) for name in ("location", "territory", "province")}
        both = table[["longitude", "latitude"]].reset_index(drop=True).assign(**keys, zone=zones)
        return both.reset_index().query("location != ''")

    records, places = keyed(rows, zone), keyed(known.localities, listed.zone)
    own_province = _at(_keys(known.zones["province"]), places["zone"].to_numpy(), "")
    by_province = pd.concat([places, places.assign(province=own_province)]).drop_duplicates()
    for column, table in (("province", by_province), ("zone", places), ("territory", places)):
        given = records[~records[column].isin(["", NONE])]
        pairs = given.merge(table, on=["location", column], suffixes=("", "_listed"))
        single = pairs.drop_duplicates("index", keep=False)
        only[single["index"]] = single["index_listed"]  # Each surer match overwrites the last.
    ends = (pairs[[f"longitude{x}", f"latitude{x}"]].to_numpy(float) for x in ("", "_listed"))
    best = (
        pairs.assign(km=km_between(*ends))
        .dropna(subset="km")
        .sort_values("km")
        .drop_duplicates("index")
    )
    nearest[best["index"]], km[best["index"]] = best["index_listed"], best["km"]
    return nearest, km, only


def _nearest_areas(points: Array, zone: Array, asked: Array, areas: pd.DataFrame) -> Array:
    found = np.full(len(points), NONE)
    pairs = pd.DataFrame({"zone_row": zone})[asked].reset_index()
    pairs = pairs.merge(areas[["zone_row"]].reset_index(names="area"))
    if len(pairs):
        km = km_to(areas["shape"].to_numpy()[pairs["area"]], points[pairs["index"]])
        best = pairs.iloc[np.argsort(km, kind="stable")].drop_duplicates("index")
        found[best["index"]] = best["area"]
    return found


def place_records(rows: pd.DataFrame, known: Gazetteer) -> pd.DataFrame:
    """Each record's `zone` and `area`, as rows of the gazetteer or -1, and the deciding `step`."""
    zone = _each_distinct(
        rows[["health_zone", "province", "country"]],
        lambda name, *where: _found(known.zone_names.find(name, region(*where))),
    )
    area, lone_area = _recorded_areas(rows, zone, known)
    here, listed = _locate(rows, known), _locate(known.localities, known)
    locality, locality_km, lone_locality = _localities(rows, zone, known, listed)
    locality_area, area_zones = _at(listed.area, locality), known.areas["zone_row"].to_numpy(int)

    located, agrees = ~shapely.is_missing(here.points), (zone >= 0) & (here.zone == zone)
    mapped, shapes = here.area >= 0, np.asarray(known.zones.get("shape", []))
    near_zone = within_km(
        shapes, zone, here.points, located & ~agrees & (len(shapes) > 0), _NEAR_KM
    )
    unsure = (agrees | near_zone) & (area != here.area)
    near_area = within_km(known.areas["shape"].to_numpy(), area, here.points, unsure, _NEAR_KM)
    same_name = mapped & (
        _keys(rows["health_area"]) == _at(_keys(known.areas["name"]), here.area, None)
    )
    has_locality = locality_km <= _SAME_LOCALITY_KM
    voted = np.where((area >= 0) & (area == locality_area), area, here.area)
    confirmed = (locality_area >= 0) & ((locality_area == here.area) | (locality_area == area))
    gap = near_zone & ~mapped

    steps = {
        "1 in the recorded area": (agrees & mapped & (area == here.area), zone, area),
        "2 near the recorded area": (agrees & mapped & near_area, zone, area),
        "3 in the recorded zone, by locality": (agrees & mapped & has_locality, zone, voted),
        "4 in the recorded zone, area by position": (agrees & mapped, zone, here.area),
        "5a near the recorded zone, in an area of that name": (near_zone & same_name, zone, area),
        "5b near the recorded zone and area": (near_zone & near_area, zone, area),
        "5c near the recorded zone, by locality": (
            near_zone & has_locality & (here.zone >= 0),
            np.where(rows["health_area"] != "", zone, here.zone),
            voted,
        ),
        "6a in the recorded zone": (agrees, zone, NONE),
        "6b near the recorded zone": (
            gap,
            zone,
            _nearest_areas(here.points, zone, gap, known.areas),
        ),
        "7a in an area of the recorded name": (same_name, here.zone, here.area),
        "7b near a locality of that name": (
            confirmed & (locality_km <= _NEAR_KM),
            _at(area_zones, locality_area),
            locality_area,
        ),
        "8 by position alone": (here.zone >= 0, here.zone, here.area),
        "9 by the locality's name": (
            _at(listed.zone, lone_locality) >= 0,
            _at(listed.zone, lone_locality),
            _at(listed.area, lone_locality),
        ),
        "10a by the zone's name": (zone >= 0, zone, area),
        "10b by the area's name": (lone_area >= 0, _at(area_zones, lone_area), lone_area),
    }
    applies, zones, areas = map(list, zip(*steps.values(), strict=True))
    zone, area = np.select(applies, zones, NONE), np.select(applies, areas, NONE)
    step = pd.Categorical.from_codes(
        np.select(applies, list(range(len(steps))), len(steps)), [*steps, UNPLACED]
    )
    # An area over the border from the chosen zone cannot be that zone's.
    return pd.DataFrame(
        {"zone": zone, "area": np.where(_at(area_zones, area) == zone, area, NONE), "step": step}
    )
