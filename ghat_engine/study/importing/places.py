"""Matching, merging and renaming a study's places. The study remembers each by the old name."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.case_checks import span_problem
from ghat_engine.inputs.identity import Identity
from ghat_engine.inputs.names import NameIndex, plain_key
from ghat_engine.inputs.periods import spans
from ghat_engine.inputs.place import COUNT_COLUMNS, ByYear, Mention, Place
from ghat_engine.inputs.provinces import DRC, bare, is_abroad
from ghat_engine.inputs.tables.cells import shown
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.inputs.zones import zone_index
from ghat_engine.study.importing.cases import altered_notes, with_places
from ghat_engine.study.importing.changes import YearChanges, changed_notes
from ghat_engine.study.importing.records import among, stored_records
from ghat_engine.study.importing.rivers import replanned
from ghat_engine.study.importing.zone_matches import as_zone
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.layers import with_layers
from ghat_engine.study.store.studies import Study, change_study, folders_of

_LONGEST_NAME = 100
# Counts that must agree with each other, and so are taken from one place together.
_GROUPS = [
    [name for name in COUNT_COLUMNS if name.startswith(start)]
    for start in ("population", "screened", "active", "passive", "imported")
]


class Edit(NamedTuple):
    """A change to one place, which is not saved yet."""

    place: Place
    replaces: Sequence[str]  # The names of the places that it was. It takes the first's position.
    notes: list[Message]  # The last sums up.
    records: pd.DataFrame | None = None  # The study's, if they change by more than a name.


def save_edit(study: str, make: Callable[[Study], Edit]) -> Edit:
    """Its records, shape and rivers follow the place."""
    done: list[Edit] = []

    def change(before: Contents) -> Contents:
        current = Study(study, before, folders_of(study))
        done.append(edit := make(current))
        name, (first, *gone) = edit.place.name, edit.replaces
        places = [edit.place if x.name == first else x for x in before.places if x.name not in gone]
        after = with_places(before.model_copy(update={"places": ()}), before.profiles, places)
        records = stored_records(current) if edit.records is None else edit.records
        if records is not None and list(edit.replaces) != [name]:
            renamed = records["place"].mask(records["place"].isin(edit.replaces), name)
            after = with_layers(study, after, {"records": records.assign(place=renamed)})
        return replanned(study, after, {name})

    change_study(study, change)
    return done[-1]


def suggested_zones(place: Place) -> list[str]:
    """Known zones that it may be, a namesake first."""
    if place.zone or place.zone_is_chosen or is_abroad(place.country):
        return []
    names = (place.name, *place.spellings)
    same = (zone_index().find(x, y) for x in names for y in (place.province, ""))
    exact = [zone.name for zone in same if zone]
    return list(dict.fromkeys(exact + zone_index().suggest(place.name)))


def places_table(study: Study) -> pd.DataFrame:
    """`same_zone_as` names other places that are the same known zone, and so should be merged."""
    places, profiles = study.contents.places, study.contents.profiles
    rows = [
        {
            "place": each.name,
            "province": each.province,
            "country": each.country,
            "coordination": each.coordination,
            "profile": each.profile,
            "first_year": each.data_years[0],
            "last_year": each.data_years[-1],
            "zone": each.zone or "",
            "suggested": "; ".join(
                suggested_zones(each)
                if study.contents.matches_zones(profiles[each.profile])
                else ()
            ),
            "same_zone_as": "; ".join(
                x.name for x in places if each.zone and x.zone == each.zone and x is not each
            ),
            "also_called": "; ".join(
                dict.fromkeys(x.name for x in each.aliases if x.name != each.name)
            ),
            "source": each.source,
        }
        for each in places
    ]
    return pd.DataFrame(rows) if rows else pd.DataFrame({"place": []})


def _place(study: Study, name: str) -> Place:
    return study.select([name])[0].place


def _also_called(place: Place, *mentions: Mention) -> Place:
    aliases = dict.fromkeys((*place.aliases, *mentions))
    return place.changed(
        aliases=tuple(x for x in aliases if x not in (place.mention, Mention(place.name)))
    )


def _effects(study: Study, before: Place, after: Place) -> list[Message]:
    profile = study.contents.profiles[after.profile]
    notes = altered_notes(before, after)
    if profile.rules_for(before) != profile.rules_for(after):
        notes.append(
            Message('The profile "{name}" now gives it other priors or rules.', name=profile.name)
        )
    return [note.at(after.name) for note in notes]


def matched(study: Study, name: str, zone_name: str | None) -> Edit:
    """With None, it is no known zone, whatever its name."""
    before = _place(study, name)
    place = before.changed(zone_is_chosen=True)
    if zone_name is None:
        # Its province and coordination were the zone's.
        place = place.changed(province="", coordination="") if place.zone else place
        place = as_zone(place, None)
        summary = Message('"{place}" is now matched to no known zone.', place=place.name)
        return Edit(place, [place.name], [*_effects(study, before, place), summary])
    if not study.contents.may_be_in_drc:
        problem = Message(
            "The known zones are in the DRC, but the study's country is {code}.",
            code=study.settings.country,
        )
        raise InputError(problem)
    if (zone := zone_index().find(zone_name)) is None:
        near = ", ".join(zone_index().suggest(zone_name)) or "-"
        raise InputError(
            Message("This is not a known zone. Near spellings: {near}.", near=near).at(zone_name)
        )
    for other in study.contents.places:
        if other.zone == zone.name and other.name != place.name:
            problem = Message(
                '"{place}" is already the known zone "{zone}". Merge the two places instead.',
                place=other.name,
                zone=zone.name,
            )
            raise InputError(problem)
    place = as_zone(place, zone).changed(country=DRC if place.country else "")
    # Next year's file may again put it where this year's did.
    said = (
        before.mention._replace(name=x) for x in (before.name, *(x.name for x in before.aliases))
    )
    place = _also_called(place, *said)
    summary = Message('"{place}" is now the known zone "{zone}".', place=place.name, zone=zone.name)
    return Edit(place, [place.name], [*_effects(study, before, place), summary])


def renamed(study: Study, name: str, new_name: str) -> Edit:
    before, new_name = _place(study, name), shown(new_name)
    if not plain_key(new_name) or len(new_name) > _LONGEST_NAME or not new_name.isprintable():
        raise InputError(
            Message(
                "A place's name needs a letter or digit, and at most {limit} characters.",
                limit=_LONGEST_NAME,
            )
        )
    if new_name == before.name:
        raise InputError(Message("It has that name already.").at(new_name))
    wanted = before.mention._replace(name=new_name)
    for other in study.contents.places:
        taken = plain_key(other.name) == plain_key(new_name) or Identity.of(other).answers_to(
            wanted
        )
        if other.name != before.name and (
            taken or plain_key(other.zone or "") == plain_key(new_name)
        ):
            problem = Message(
                '"{name}" already means the place "{place}". Merge them, or choose another name.',
                name=new_name,
                place=other.name,
            )
            raise InputError(problem)
    place = before.changed(name=new_name, province=before.province or bare(before.name).province)
    place = _also_called(place, Mention(before.name))
    summary = Message(
        '"{old}" is now called "{new}". Run it again, since results go by name.',
        old=before.name,
        new=new_name,
    )
    return Edit(place, [before.name], [*_effects(study, before, place), summary])


def _conflict(one: dict[str, float], other: dict[str, float], group: Sequence[str]) -> bool:
    """Whether they give different counts, or stages that add up to more than the total."""
    both, (total, *stages) = other | one, group
    differ = any(one[x] != other[x] for x in group if x in one and x in other)
    return differ or (total in both and sum(both.get(x, 0) for x in stages) > both[total])


def conflicting_years(one: Place, other: Place) -> list[int]:
    ours, theirs = one.by_year, other.by_year
    shared = sorted(ours.keys() & theirs.keys())
    return [y for y in shared if any(_conflict(ours[y], theirs[y], group) for group in _GROUPS)]


def _joined(winner: Place, loser: Place) -> ByYear:
    by_year = winner.by_year
    for year, counts in loser.by_year.items():
        own = by_year.setdefault(year, {})
        # Imported cases are among their own place's cases, and give way with them.
        overruled = any(_conflict(own, counts, x) for x in _GROUPS if x[0] in ("active", "passive"))
        for group in _GROUPS:
            if not (_conflict(own, counts, group) or (overruled and group == ["imported"])):
                own |= {name: counts[name] for name in group if name in counts}
    return by_year


def _winner(kept: Place, gone: Place, prefer: str | None) -> Place:
    if prefer is None:
        if years := conflicting_years(kept, gone):
            raise InputError(
                Message(
                    '"{one}" and "{other}" have different counts in {years}. Say which of them '
                    "to prefer.",
                    one=gone.name,
                    other=kept.name,
                    years=spans(years),
                )
            )
        return kept
    both: NameIndex[Place] = NameIndex()
    for each in (kept, gone):
        both.add(each, each.name, *each.spellings)
    if (winner := both.find(prefer)) is None:
        raise InputError(
            Message("Expected {choices}.", choices=f"{gone.name}, {kept.name}").at("prefer")
        )
    return winner


def merged_places(study: Study, name: str, into: str, prefer: str | None) -> Edit:
    """It keeps the name, profile and zone of `into`, and takes what that lacks from the other."""
    gone, kept = _place(study, name), _place(study, into)
    if gone.name == kept.name:
        raise InputError(Message("A place cannot be merged with itself.").at(kept.name))
    for each in (gone, kept):
        if each.release:
            raise InputError(Message("A published posterior cannot be merged.").at(each.name))
    if too_long := span_problem(gone.years + kept.years):
        raise InputError(too_long.at(kept.name))
    winner = _winner(kept, gone, prefer)
    loser = gone if winner is kept else kept
    place = kept.with_years(_joined(winner, loser)).changed(
        source="simulated" if "simulated" in (gone.source, kept.source) else kept.source,
        edited=winner.edited.over(loser.edited),
        traps=winner.traps or loser.traps,
        **{
            x: getattr(kept, x) or getattr(gone, x)
            for x in ("coordination", "province", "country", "position", "doubtful_zeros")
        },
    )
    if not kept.zone and study.contents.matches_zones(study.contents.profiles[kept.profile]):
        place = as_zone(place, zone_index().find(gone.zone or ""))
    names = (gone.name, *gone.spellings)
    place = _also_called(
        place, kept.mention, *gone.aliases, *(gone.mention._replace(name=x) for x in names)
    )

    overruled = YearChanges.between(loser, place)._replace(place=loser.name)
    notes = changed_notes(
        [overruled._replace(counts=[x for x in overruled.counts if x.old is not None])]
    )
    lost = [x for x, value in loser.edited.given().items() if value != getattr(place.edited, x)]
    lost += ["traps"] * bool(loser.traps and loser.traps != place.traps)
    lost += [
        x
        for x in ("profile", "coordination", "zone")
        if getattr(gone, x) not in ("", None, getattr(place, x))
    ]
    if lost:
        notes.append(
            Message(
                "The two differed in these, and only one of each is kept: {names}.",
                names=", ".join(lost),
            )
        )
    records = stored_records(study)
    if records is not None:
        theirs = among(
            records, records[records["place"] == winner.name], ["year", "screening_type"]
        )
        beaten = (records["place"] == loser.name) & (
            theirs | records["year"].isin(conflicting_years(kept, gone))
        )
        records = records[~beaten].reset_index(drop=True)
        if beaten.any():
            notes.append(
                Message(
                    "Records that gave way to the other place's: {count:,}.",
                    count=int(beaten.sum()),
                ).at(loser.name)
            )
    summary = Message(
        '"{old}" is now part of "{new}", which has {years} years of data.',
        old=gone.name,
        new=kept.name,
        years=len(place.reported_years),
    )
    notes = [*capped(notes), *_effects(study, kept, place), summary]
    return Edit(place, [kept.name, gone.name], notes, records)
