"""Bringing boundaries, localities and rivers into a study. Reading saves nothing."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.geography.locating import containing
from ghat_engine.inputs.names import NameIndex, name_key
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.inputs.zones import zone_index
from ghat_engine.study.importing.rivers import replanned, river_notes
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.layers import area_place, load_layer, rows_of, with_layers, zones_index
from ghat_engine.study.store.studies import Study, change_study, open_study, study_to_change

Read = tuple[pd.DataFrame, list[Message]]  # The last message sums up what was read.


class Asked(NamedTuple):
    """What the user says of a file of shapes. The rest is worked out."""

    column: str | None = None
    crs: str | None = None
    layer: str | None = None
    level: str | None = None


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


def choices(path: Path, crs: str | None, of_rivers: bool) -> list[tuple[str, str, Message]]:
    """Each `layer` and `level` that can be asked of a file, and what it is."""
    from ghat_engine.geography.levels import levels_of, whole
    from ghat_engine.geography.reading import AREAS, LINES, read_layers

    layers, _ = read_layers(path, [LINES, AREAS] if of_rivers else [AREAS], crs)
    levels = whole(layers) if of_rivers else levels_of(layers)
    return [(each.layer.name, each.key, each.described) for each in levels]


def read_zones(path: Path, study: str, asked: Asked) -> Read:
    """A file's zones, repaired."""
    from ghat_engine.geography import boundaries
    from ghat_engine.geography.choosing import Wanted, read_level

    before = study_to_change(study)
    places = before.places
    own: NameIndex[bool] = NameIndex()
    for place in places:
        own.add(True, place.name, *place.spellings)

    def is_known(name: str) -> bool:
        return bool(own.find(name) or zone_index().find(name))

    def places_found(labels: pd.DataFrame) -> int:
        return len(rows_of(places, labels))

    kinds = ("zone", "zones", "zs", "district", "districts", "distrito")
    wanted = Wanted(boundaries.ZONE_TITLES, kinds, is_known, places_found)
    read = read_level(path, wanted, **asked._asdict(), provinces=True)
    zones, repaired = boundaries.tidy_areas(read.labels, read.shapes)
    if zones.empty:
        raise InputError(Message("It holds no polygons.").at(path.name))
    zones["drawn"] = boundaries.simplified(zones["shape"].to_numpy())
    found, index = rows_of(places, zones), zones_index(zones)
    summary = Message(
        'Read {count} zones, named by the column "{column}", and repaired {repaired}. {found} of '
        "the study's {places} places found their shape.",
        count=len(zones),
        column=read.column,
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
    rivers = load_layer(open_study(study), "rivers") if "rivers" in before.layers else None
    replanning = [] if rivers is None else river_notes(places, zones, rivers)
    return zones, [*read.notes, *capped(lost), *replanning, summary]


def _zones_of(study: str) -> pd.DataFrame:
    zones = load_layer(open_study(study), "zones")
    if zones is None:
        raise InputError(Message("Import the boundaries of the health zones first."))
    return zones


def read_areas(path: Path, study: str, asked: Asked) -> Read:
    """Health areas, each given to the zone that it lies in."""
    from ghat_engine.geography import boundaries
    from ghat_engine.geography.choosing import Wanted, read_level

    zones = _zones_of(study)
    starts = [area_place(zone, "?").removesuffix("?") for zone in set(zones["name"])]
    own = {
        name_key(place.name.removeprefix(start))
        for place in study_to_change(study).places
        for start in starts
        if place.name.startswith(start)
    }

    def places_found(labels: pd.DataFrame) -> int:
        return len(own.intersection(map(name_key, labels["name"])))

    kinds = ("area", "areas", "aire", "aires")
    wanted = Wanted(boundaries.AREA_TITLES, kinds, lambda _: False, places_found)
    read = read_level(path, wanted, **asked._asdict(), provinces=False)
    middles = shapely.point_on_surface(shapely.make_valid(read.shapes))
    rows = containing(zones["shape"].to_numpy(), middles)
    inside = rows >= 0
    if not inside.any():
        raise InputError(Message("None of its shapes lies in the study's zones.").at(path.name))
    labels = zones[["name", "province"]].iloc[rows].rename(columns={"name": "zone"})
    labels = labels.assign(name=read.labels["name"].tolist())[inside].reset_index(drop=True)
    areas, _ = boundaries.tidy_areas(labels, read.shapes[inside])
    areas["drawn"] = boundaries.simplified(areas["shape"].to_numpy())
    summary = Message(
        'Read {count} health areas, named by the column "{column}". Left out, as outside every '
        "zone: {outside}.",
        count=len(areas),
        column=read.column,
        outside=int((~inside).sum()),
    )
    return areas, [*read.notes, summary]


def read_rivers(path: Path, study: str, asked: Asked, allow_coarse: bool = False) -> Read:
    """From the layer asked for, or else the one with most shapes."""
    from ghat_engine.geography.levels import asked_for, listed, whole
    from ghat_engine.geography.reading import AREAS, LINES, read_layers
    from ghat_engine.geography.rivers import check_detail, river_network

    zones = _zones_of(study)
    layers, notes = read_layers(path, [LINES, AREAS], asked.crs)
    try:
        every = whole(layers)
        # Polygons beside a layer of lines are more likely zones or lakes than rivers.
        best = max(
            asked_for(every, asked.layer, None),
            key=lambda x: (x.shapes.geom_type.str.contains("Line").any(), len(x.shapes)),
        )
        rivers, (*more, summary) = river_network(best.shapes)
        drawn = best.shapes.geometry.to_numpy()
        more += check_detail(drawn, zones["shape"].to_numpy(), allow_coarse)
    except InputError as error:
        raise InputError(*error.problems, *notes).at(path.name) from None
    if others := [each for each in every if each is not best]:
        notes.append(
            Message(
                "Took {layer}. Left out: {others}. Choose another with --layer, or on the page.",
                layer=best.described,
                others=listed(others),
            )
        )
    notes = [note.at(path.name) for note in (*notes, *best.layer.notes)]
    return rivers, [
        *notes,
        *more,
        *river_notes(study_to_change(study).places, zones, rivers),
        summary,
    ]
