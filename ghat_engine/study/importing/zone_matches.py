"""Giving a place the figures of the known zone that it is, and saying why it is none."""

from ghat_engine.errors import Message
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.planning import Planning
from ghat_engine.inputs.provinces import bare, is_abroad
from ghat_engine.inputs.zones import Zone, coordination_planning, find_zone, zone_index
from ghat_engine.study.store.contents import Contents


def as_zone(place: Place, zone: Zone | None) -> Place:
    """A known DRC zone has its own coordination and figures, and any other its coordination's."""
    figures = zone.planning if zone else coordination_planning(place.coordination)
    if place.release:  # What the release itself gave stays.
        earlier = zone_index().find(place.zone or "")
        known = earlier.planning.given() if earlier else {}
        own = {k: v for k, v in place.published.given().items() if known.get(k) != v}
        figures = Planning.check(own).over(figures)
    if zone is None:
        return place.changed(zone=None, published=figures)
    return place.changed(
        zone=zone.name, coordination=zone.coordination, province=zone.province, published=figures
    )


def with_known_figures(place: Place) -> Place:
    return as_zone(place, find_zone(place.mention))


def in_country(before: Contents, country: str | None) -> tuple[Contents, list[Message]]:
    """The study in this country, with its matches to known zones judged again."""
    after = before.model_copy(
        update={"settings": before.settings.model_copy(update={"country": country})}
    )
    if after.may_be_in_drc == before.may_be_in_drc:
        return after, []
    places, taken = [], {each.zone for each in before.places}
    for place in before.places:
        if not after.may_be_in_drc:
            # Its province and coordination were the zone's.
            own = {"province": "", "coordination": "", "zone_is_chosen": False}
            place = place.changed(**own) if place.zone else place
            place = (
                as_zone(place, None)
                if place.release
                else place.changed(zone=None, published=Planning())
            )
        elif after.profiles[place.profile].drc_zones and not (place.zone or place.zone_is_chosen):
            zone = find_zone(place.mention)
            place = as_zone(place, zone if zone and zone.name not in taken else None)
            taken.add(place.zone)
        places.append(place)
    moved = [
        new.name for old, new in zip(before.places, places, strict=True) if old.zone != new.zone
    ]
    note = (
        Message(
            "Now matched to known DRC zones, with their figures: {places}.", places=first_few(moved)
        )
        if after.may_be_in_drc
        else Message(
            "No longer matched to known DRC zones, whose figures they lose: {places}.",
            places=first_few(moved),
        )
    )
    return after.model_copy(update={"places": tuple(places)}), [note] if moved else []


def unmatched(place: Place) -> Message:
    if zone := find_zone(place.mention):
        return Message(
            'Another place of the study is the known zone "{zone}". Merge them if they are one.',
            zone=zone.name,
        )
    namesakes = (zone_index().find(bare(name).name) for name in (place.name, *place.spellings))
    if (place.province or place.country) and (namesake := next(filter(None, namesakes), None)):
        return Message(
            'It was not taken for the known zone "{zone}" of {province}, since it is said to be '
            "in {stated}. If it is that zone, match it.",
            zone=namesake.name,
            province=namesake.province,
            stated=place.country if is_abroad(place.country) else place.province,
        )
    if near := zone_index().suggest(place.name):
        return Message("This is not a known zone. Near spellings: {near}.", near=", ".join(near))
    return Message("This is not a known zone.")
