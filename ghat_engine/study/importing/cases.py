"""Bringing case data into a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest
from ghat_engine.inference.profile import DEFAULT_PROFILE, Profile, load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.cases import Cases, read_cases
from ghat_engine.inputs.names import NameIndex, plain_key
from ghat_engine.inputs.place import COUNT_COLUMNS, Place, counts_of
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.inputs.zones import coordination_planning, zone_index
from ghat_engine.model.parameters import Array
from ghat_engine.study.importing.rivers import replanned
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.layers import with_layers
from ghat_engine.study.store.studies import Study, change_study


@dataclass(frozen=True)
class CaseImport:
    """Places that were read and checked, and what the user should be told. Nothing is saved yet."""

    profile: Profile
    places: list[Place]
    notes: list[Message]


def read_case_file(
    path: Path, profile: str | Path | Profile | None = None, coordination: str | None = None
) -> CaseImport:
    return places_from(read_cases(path), profile, coordination)


def places_from(
    cases: Cases, profile: str | Path | Profile | None, coordination: str | None
) -> CaseImport:
    if not isinstance(profile, Profile):
        profile = load_profile(profile or DEFAULT_PROFILE)
    index: NameIndex[str] = NameIndex()
    for name in profile.coordinations:
        index.add(name, name)
    if coordination and profile.coordinations and index.find(coordination) is None:
        raise InputError(
            Message(
                'The profile "{profile}" has no coordination "{name}". Expected one of: {known}.',
                profile=profile.name,
                name=coordination,
                known=", ".join(profile.coordinations),
            )
        )
    places, notes = [], []
    # Slicing arrays is far quicker than slicing a table, place after place.
    columns = {name: cases.rows[name].to_numpy() for name in cases.rows}
    for name, rows in cases.rows.groupby("place", sort=False).indices.items():
        own = {column: values[rows] for column, values in columns.items()}
        stated = _last(own["coordination"]) or coordination or ""
        place = Place(
            name=str(name),
            source="simulated" if own["simulated"].any() else "observed",
            profile=profile.name,
            coordination=index.find(stated) or stated,
            province=_last(own["province"]),
            years=tuple(own["year"].tolist()),
            counts=counts_of({column: own[column] for column in COUNT_COLUMNS}),
            doubtful_zeros=cases.doubtful_zeros,
        )
        places.append(with_known_figures(place) if profile.drc_zones else place)
        notes += notes_on(Site(places[-1], profile.rules_for(places[-1])), profile)
    return CaseImport(profile, places, cases.notes + capped(notes))


def _last(texts: Array) -> str:
    return next((text for text in reversed(texts.tolist()) if text), "")


def with_known_figures(place: Place) -> Place:
    """A known DRC zone gets its own coordination and figures, and any other its coordination's."""
    zone = zone_index().find(place.name, place.province)
    if zone is None:
        return place.model_copy(update={"published": coordination_planning(place.coordination)})
    known = {"zone": zone.name, "coordination": zone.coordination, "province": zone.province}
    return place.model_copy(update=known | {"published": zone.planning})


def unmatched(name: str) -> Message:
    if near := zone_index().suggest(name):
        return Message("This is not a known zone. Near spellings: {near}.", near=", ".join(near))
    return Message("This is not a known zone.")


def notes_on(site: Site, profile: Profile) -> list[Message]:
    place, notes = site.place, []
    if profile.drc_zones and place.zone is None:
        notes.append(unmatched(place.name))
        if profile.coordinations and place.coordination not in profile.coordinations:
            notes.append(
                Message("With no known coordination, it gets the profile's general priors.")
            )
    elif place.zone and plain_key(place.zone) != plain_key(place.name):
        notes.append(Message('Matched to the known zone "{zone}".', zone=place.zone))
    if site.imputed_years:
        years = ", ".join(map(str, site.imputed_years))
        notes.append(Message("The number screened will be imputed for {years}.", years=years))
    if reason := site.why_not_fitted("humans"):
        notes.append(reason)
    return [note.at(place.name) for note in notes]


def add_places(
    study: str,
    profile: Profile,
    places: Sequence[Place],
    layers: Mapping[str, pd.DataFrame] | None = None,
) -> Study:
    """New places join the study. One already there gets the new data, and keeps its edits."""

    def change(before: Contents) -> Contents:
        # Places imported earlier keep their profile, even if a different one now has its name.
        text, key = profile.model_dump_json(exclude_unset=True), profile.name
        if key in before.profiles and before.profiles[key].model_dump() != profile.model_dump():
            key = f"{key} {digest(text)[:6]}"
        merged = {plain_key(place.name) or place.name: place for place in before.places}
        for place in places:
            same = plain_key(place.name) or place.name
            kept = {
                x: getattr(merged[same], x)
                for x in ("edited", "from_rivers", "traps")
                if same in merged
            }
            merged[same] = place.model_copy(update={"profile": key, **kept})
        used = {place.profile for place in merged.values()}
        profiles = {k: v for k, v in (before.profiles | {key: profile}).items() if k in used}
        after = before.model_copy(update={"profiles": profiles, "places": tuple(merged.values())})
        return replanned(study, with_layers(study, after, layers)) if layers else after

    return change_study(study, change, create=True)
