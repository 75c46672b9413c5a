"""Bringing case data into a study. An import adds to what is there, unless it is to replace it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest
from ghat_engine.inference.profile import DEFAULT_PROFILE, Profile, load_profile
from ghat_engine.inputs.case_checks import doubtful_zeros, too_many_imported
from ghat_engine.inputs.case_files import CaseFile, scan_cases
from ghat_engine.inputs.cases import Cases, checked_cases, stored_rows
from ghat_engine.inputs.countries import country_code, find_country
from ghat_engine.inputs.identity import Identity, Register
from ghat_engine.inputs.names import NameIndex, plain_key
from ghat_engine.inputs.periods import spans
from ghat_engine.inputs.place import COUNT_COLUMNS, Place, imported_note, zeros_warning
from ghat_engine.inputs.planning import Planning
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.inputs.zones import find_zone
from ghat_engine.model.parameters import Array
from ghat_engine.study.importing.changes import YearChanges, dropped_notes
from ghat_engine.study.importing.rivers import replanned
from ghat_engine.study.importing.zone_matches import as_zone, in_country, unmatched
from ghat_engine.study.importing.zone_matches import with_known_figures as with_known_figures
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.layers import with_layers
from ghat_engine.study.store.studies import Study, change_study

BLANKS = ("unknown", "zero")


@dataclass(frozen=True)
class ImportOptions:
    """What the user says beside the file. What is None leaves each place as it is."""

    profile: Profile | None = None
    coordination: str | None = None
    replace: bool = False
    country: str | None = None
    blanks_are_zero: bool = False

    @classmethod
    def given(
        cls,
        profile: str | Path | None,
        coordination: str | None,
        replace: bool = False,
        country: str | None = None,
        blanks: str = "unknown",
    ) -> "ImportOptions":
        if blanks not in BLANKS:
            raise InputError(Message("Expected {choices}.", choices=", ".join(BLANKS)).at("blanks"))
        loaded, code = load_profile(profile) if profile else None, country and country_code(country)
        return cls(loaded, coordination, replace, code or None, blanks == "zero")

    def new_profile(self, before: Contents) -> Profile:
        """A new place gets the one that was given, or that the study's other places all have."""
        used = {each.profile for each in before.places if not each.release}
        if self.profile is None and len(used) == 1 and not self.replace:
            return before.profiles[used.pop()]
        return self.profile or load_profile(DEFAULT_PROFILE)

    def register(self, before: Contents) -> Register:
        return Register(before.places, before.matches_zones(self.new_profile(before)))


@dataclass(frozen=True)
class CaseImport:
    """A study as a file would leave it, and what the user should be told. Nothing is saved yet."""

    contents: Contents
    profile: Profile  # Of new places.
    places: list[Place]  # Those of the file, with their whole histories.
    changes: list[YearChanges]
    count: int  # Of the file's cases.
    notes: list[Message]
    layers: Mapping[str, pd.DataFrame] = field(default_factory=dict)


Importing = Callable[[Contents], CaseImport]  # A file that was read, and awaits a study.


def case_import(file: CaseFile, options: ImportOptions, before: Contents) -> CaseImport:
    country, notes = options.country or before.settings.country, []
    # Places that the study already has may be in another country than the file's.
    elsewhere = any(not _may_be_in(each, file.country) for each in before.places)
    if not country and file.country and not elsewhere:
        country = file.country
        notes.append(Message("The study's country is now {code}, as the file says.", code=country))
    elif before.settings.country not in (None, country):
        old = before.settings.country
        notes.append(
            Message(
                '"{column}" changes from "{old}" to "{new}".',
                column="country",
                old=old,
                new=country,
            )
        )
    elif file.country and country and file.country != country:
        notes.append(
            Message(
                "Warning: the file says that its places are in {stated}, but the study's "
                "country is {code}.",
                stated=file.country,
                code=country,
            )
        )
    if country != before.settings.country:
        before, rematched = in_country(before, country)
        notes += rematched
    if file.headers != before.headers:
        before = before.model_copy(update={"headers": dict(file.headers)})
    cases = checked_cases(file, options.register(before), options.replace, options.blanks_are_zero)
    imported = merged(cases, options, before)
    return replace(imported, notes=notes + imported.notes)


def _may_be_in(place: Place, country: str | None) -> bool:
    if place.zone:
        return country == "COD"
    return not place.country or find_country(place.country) == country


def read_case_file(path: Path) -> CaseImport:
    """As it would go into a new study."""
    return case_import(scan_cases(path), ImportOptions(), Contents())


def save_import(study: str, importing: Importing) -> tuple[Study, CaseImport]:
    """Merged under the study's lock, so that nothing that arrived meanwhile is lost."""
    done: list[CaseImport] = []

    def change(before: Contents) -> Contents:
        done.append(imported := importing(before))
        after = with_layers(study, imported.contents, imported.layers)
        mapped = set() if imported.layers else {(x.name, x.zone, x.province) for x in before.places}
        moved = {x.name for x in imported.places if (x.name, x.zone, x.province) not in mapped}
        moved |= rematched_places(before, after)
        return replanned(study, after, moved) if moved else after

    return change_study(study, change, create=True), done[-1]


def rematched_places(before: Contents, after: Contents) -> set[str]:
    zones = {each.name: each.zone for each in before.places}
    return {each.name for each in after.places if zones.get(each.name, each.zone) != each.zone}


def with_profile(contents: Contents, profile: Profile) -> tuple[dict[str, Profile], str]:
    """The study's profiles with this one, and its key among them.

    Places imported earlier keep their profile, even if a different one now has its name.
    """
    same = (key for key, x in contents.profiles.items() if x.model_dump() == profile.model_dump())
    if key := next(same, None):
        return contents.profiles, key
    key = profile.name
    if key in contents.profiles:
        key = f"{key} {digest(profile.model_dump_json(exclude_unset=True))[:6]}"
    return contents.profiles | {key: profile}, key


def with_places(
    contents: Contents, profiles: Mapping[str, Profile], places: Sequence[Place]
) -> Contents:
    """A place takes the position of the one of its name, and new ones come last."""
    every = tuple({each.name: each for each in (*contents.places, *places)}.values())
    used = {key: x for key, x in profiles.items() if any(each.profile == key for each in every)}
    return contents.model_copy(update={"profiles": used, "places": every})


def starting_place(identity: Identity, profile: str, afresh: bool) -> Place:
    """The study's place. Begun `afresh`, it keeps who and where it is, edits, rivers and traps."""
    place, stored = Place(name=identity.name, profile=profile, years=(), counts={}), identity.stored
    if stored and afresh:
        kept = ["edited", "from_rivers", "traps", "position"]
        kept += ["zone_is_chosen", "zone", "coordination", "published"] * stored.zone_is_chosen
        place = place.changed(**{name: getattr(stored, name) for name in kept})
    elif stored:
        place = stored
    return place.changed(
        province=identity.province, country=identity.country, aliases=tuple(identity.aliases)
    )


def merged(cases: Cases, options: ImportOptions, before: Contents) -> CaseImport:
    """The study with these rows. A blank in them leaves the count that it had."""
    usual = options.new_profile(before)
    _check_coordination(options.coordination, usual)
    profiles, key = with_profile(before, usual)
    zones = {each.zone: each.name for each in cases.identities.values()}
    zones |= {each.zone: each.name for each in before.places}
    places = []
    # Slicing arrays is far quicker than slicing a table, place after place.
    columns = {name: cases.rows[name].to_numpy() for name in cases.rows}
    for name, rows in cases.rows.groupby("place", sort=False).indices.items():
        own, identity = (
            {x: values[rows] for x, values in columns.items()},
            cases.identities[str(name)],
        )
        afresh = options.replace or bool(identity.stored and identity.stored.release)
        start = starting_place(identity, key, afresh)
        place = _with_counts(start, own, name in cases.observed)
        place = place.changed(profile=key) if options.profile else place
        place = place.changed(position=cases.positions.get(place.name, place.position))
        profile = profiles[place.profile]
        if not before.may_be_in_drc:
            profile = profile.model_copy(update={"drc_zones": False})
        stated = _last(own["coordination"]) or options.coordination or ""
        places.append(
            _matched(place, identity, profile, _coordination(stated, profile) or stated, zones)
        )
    after = _with_doubts(with_places(before, profiles, places), {x.name for x in places})
    by_name, earlier = ({x.name: x for x in each.places} for each in (after, before))
    places = [by_name[each.name] for each in places]
    changes = [YearChanges.between(earlier.get(each.name), each) for each in places]

    notes = [zeros_warning(x) for x in sorted(filter(None, {x.doubtful_zeros for x in places}))]
    notes += cases.notes + dropped_notes(changes)
    if not options.profile and usual.name != DEFAULT_PROFILE and by_name.keys() - earlier.keys():
        notes.append(
            Message('New places get the profile "{name}", like the others.', name=usual.name)
        )
    altered = [
        note.at(each.name)
        for each in places
        if each.name in earlier
        for note in altered_notes(earlier[each.name], each)
    ]
    notes += capped(altered) + capped(
        [
            note.at(each.name)
            for each in places
            for note in _notes_on(each, earlier.get(each.name), after, cases)
        ]
    )
    return CaseImport(after, usual, places, changes, cases.count, notes)


def _last(texts: Array) -> str:
    return next((text for text in reversed(texts.tolist()) if text), "")


def _coordination(stated: str, profile: Profile) -> str | None:
    index: NameIndex[str] = NameIndex()
    for name in profile.coordinations if stated else ():
        index.add(name, name)
    return index.find(stated)


def _check_coordination(coordination: str | None, profile: Profile) -> None:
    if coordination and profile.coordinations and _coordination(coordination, profile) is None:
        raise InputError(
            Message(
                'The profile "{profile}" has no coordination "{name}". Expected one of: {known}.',
                profile=profile.name,
                name=coordination,
                known=", ".join(profile.coordinations),
            )
        )


def _with_counts(place: Place, own: Mapping[str, Array], observed: bool) -> Place:
    """It stays simulated unless the file calls itself real, and gives every one of its counts."""
    by_year, years = place.by_year, own["year"].tolist()
    superseded = observed and by_year.keys() <= set(years) and not place.traps
    simulated = own["simulated"].any() or (place.source == "simulated" and not superseded)
    for n, year in enumerate(years):
        given = {x: float(own[x][n]) for x in COUNT_COLUMNS if not np.isnan(own[x][n])}
        counts = by_year[year] = by_year.get(year, {}) | given
        # Atlas records change a year's totals, and say nothing of where anyone was infected.
        if counts.get("imported", 0) > (
            cases := counts.get("active", 0) + counts.get("passive", 0)
        ):
            raise InputError(
                too_many_imported(counts["imported"], cases).at(f"{place.name}, {year}")
            )
    return place.with_years(by_year).changed(source="simulated" if simulated else "observed")


def _matched(
    place: Place,
    identity: Identity,
    profile: Profile,
    coordination: str,
    zones: dict[str | None, str],
) -> Place:
    """`zones` says which place each known zone is, and learns of this one."""
    if place.zone and (profile.drc_zones or place.zone_is_chosen):
        return place
    zone = None
    if profile.drc_zones and not place.zone_is_chosen:
        names = (identity.zone, *(each.name for each in identity.written))
        found = (find_zone(place.mention._replace(name=name)) for name in names if name)
        zone = next(
            (x for x in found if x and zones.setdefault(x.name, place.name) == place.name), None
        )
    place = place.changed(coordination=coordination or place.coordination)
    return (
        as_zone(place, zone)
        if profile.drc_zones
        else place.changed(zone=None, published=Planning())
    )


def _with_doubts(contents: Contents, imported: set[str]) -> Contents:
    """Zeros are judged on whole histories: of the file's places, of all, and of those doubted."""
    places = contents.places
    groups = [[x for x in places if x.name in imported], list(places)]
    groups += (
        [x for x in places if x.doubtful_zeros == years and _has_no_cases(x, years)]
        for years in sorted(filter(None, {x.doubtful_zeros for x in places}))
    )
    doubts: dict[str, tuple[int, int]] = {}
    for group in groups:
        if years := doubtful_zeros(stored_rows(group)):
            doubts = {x.name: years for x in group if _has_no_cases(x, years)} | doubts
    judged = tuple(each.changed(doubtful_zeros=doubts.get(each.name)) for each in places)
    return contents.model_copy(update={"places": judged})


def _has_no_cases(place: Place, years: tuple[int, int]) -> bool:
    during = np.arange(years[0], years[1] + 1)
    cases = np.array([place.column(name, during) for name in ("active", "passive")])
    return bool((cases == 0).any() and not (cases > 0).any())


def altered_notes(before: Place, after: Place) -> list[Message]:
    """What has changed about a place, other than its counts."""
    if before.release and not after.release:
        return [Message("Its published posterior gives way to these data.")]
    return [
        Message('"{column}" changes from "{old}" to "{new}".', column=name, old=old, new=new or "")
        for name in ("profile", "coordination", "province", "zone", "source", "position")
        if (old := getattr(before, name)) and old != (new := getattr(after, name))
    ]


def _notes_on(
    place: Place, before: Place | None, contents: Contents, cases: Cases
) -> list[Message]:
    site, profile, notes = contents.site_of(place), contents.profiles[place.profile], []
    if contents.matches_zones(profile) and place.zone is None:
        notes += [] if place.zone_is_chosen else [unmatched(place)]
        if profile.coordinations and place.coordination not in profile.coordinations:
            notes.append(
                Message("With no known coordination, it gets the profile's general priors.")
            )
    elif place.zone and plain_key(place.zone) != plain_key(
        (before.zone or "") if before else place.name
    ):
        notes.append(Message('Matched to the known zone "{zone}".', zone=place.zone))
    if place.source == "simulated" and place.name not in cases.simulated:
        notes.append(
            Message(
                "It stays labelled simulated, as its earlier data were. Replace them to end that."
            )
        )
    if missing := set(place.data_years) - set(place.reported_years):
        notes.append(
            Message(
                "Missing years: {years}. They count as unknown. Enter 0 if nobody was screened.",
                years=spans(missing),
            )
        )
    if imported := int(np.nansum(place.column("imported"))):
        notes.append(imported_note(imported))
    if site.imputed_years:
        years = ", ".join(map(str, site.imputed_years))
        notes.append(Message("The number screened will be imputed for {years}.", years=years))
    if reason := site.why_not_fitted("humans"):
        notes.append(reason)
    return notes
