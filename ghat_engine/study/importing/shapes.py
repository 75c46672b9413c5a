"""Bringing boundaries, localities and rivers into a study. Reading saves nothing."""

from pathlib import Path

import pandas as pd
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.geography.locating import containing
from ghat_engine.inputs.names import NameIndex
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.inputs.zones import zone_index
from ghat_engine.study.importing.rivers import replanned
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.layers import load_layer, rows_of, with_layers, zones_index
from ghat_engine.study.store.studies import Study, change_study, open_study, study_to_change

Read = tuple[pd.DataFrame, list[Message]]  # The last message sums up what was read.


def save_layer(study: str, kind: str, layer: pd.DataFrame) -> Study:
    """New boundaries or rivers bring a new plan of vector control with them."""

    def change(before: Contents) -> Contents:
        after = with_layers(study, before, {kind: layer})
        return replanned(study, after) if kind in ("zones", "rivers") else after

    return change_study(study, change, create=True)


def matches(study: Study, zones: pd.DataFrame) -> pd.DataFrame:
    rows = rows_of(study.contents.places, zones)
    shapes = {name: zones["name"].iat[rows[name]] if name in rows else None for name in study.sites}
    return pd.DataFrame({"place": list(shapes), "shape": list(shapes.values())})


def read_zones(path: Path, study: str, asked: str | None = None, crs: str | None = None) -> Read:
    """A file's zones, repaired."""
    from ghat_engine.geography import boundaries
    from ghat_engine.geography.reading import AREAS, read_shapes

    places = study_to_change(study).places
    shapes, notes = read_shapes(path, [AREAS], crs)
    own: NameIndex[bool] = NameIndex()
    for place in places:
        own.add(True, place.name, *place.spellings)

    def is_known(name: str) -> bool:
        return bool(own.find(name) or zone_index().find(name))

    try:
        column = boundaries.name_column(shapes, asked, boundaries.ZONE_TITLES, is_known)
    except InputError as error:
        raise error.at(path.name) from None
    labels = {"name": boundaries.texts(shapes, column), "province": boundaries.provinces(shapes)}
    zones, repaired = boundaries.tidy_areas(pd.DataFrame(labels), shapes.geometry.to_numpy())
    zones["drawn"] = boundaries.simplified(zones["shape"].to_numpy())
    found, index = rows_of(places, zones), zones_index(zones)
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


def _zones_of(study: str) -> pd.DataFrame:
    zones = load_layer(open_study(study), "zones")
    if zones is None:
        raise InputError(Message("Import the boundaries of the health zones first."))
    return zones


def read_areas(path: Path, study: str, asked: str | None = None, crs: str | None = None) -> Read:
    """Health areas, each given to the zone that it lies in."""
    from ghat_engine.geography import boundaries
    from ghat_engine.geography.reading import AREAS, read_shapes

    zones = _zones_of(study)
    shapes, notes = read_shapes(path, [AREAS], crs)
    try:
        column = boundaries.name_column(shapes, asked, boundaries.AREA_TITLES, lambda _: False)
    except InputError as error:
        raise error.at(path.name) from None
    middles = shapely.point_on_surface(shapely.make_valid(shapes.geometry.to_numpy()))
    rows = containing(zones["shape"].to_numpy(), middles)
    inside = rows >= 0
    if not inside.any():
        raise InputError(Message("None of its shapes lies in the study's zones.").at(path.name))
    labels = zones[["name", "province"]].iloc[rows].rename(columns={"name": "zone"})
    labels = labels.assign(name=boundaries.texts(shapes, column))[inside].reset_index(drop=True)
    areas, _ = boundaries.tidy_areas(labels, shapes.geometry.to_numpy()[inside])
    areas["drawn"] = boundaries.simplified(areas["shape"].to_numpy())
    summary = Message(
        'Read {count} health areas, named by the column "{column}". Left out, as outside every '
        "zone: {outside}.",
        count=len(areas),
        column=column,
        outside=int((~inside).sum()),
    )
    return areas, [*notes, summary]


def read_rivers(path: Path, study: str, crs: str | None = None) -> Read:
    from ghat_engine.geography.reading import AREAS, LINES, read_shapes
    from ghat_engine.geography.rivers import river_network

    _zones_of(study)
    shapes, notes = read_shapes(path, [LINES, AREAS], crs)
    try:
        rivers, more = river_network(shapes)
    except InputError as error:
        raise error.at(path.name) from None
    return rivers, [*notes, *more]
