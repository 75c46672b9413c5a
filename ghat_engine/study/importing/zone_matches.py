"""Giving a place the figures of the known zone that it is, and saying why it is none."""

from ghat_engine.errors import Message
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.planning import Planning
from ghat_engine.inputs.provinces import bare, is_abroad
from ghat_engine.inputs.zones import Zone, coordination_planning, find_zone, zone_index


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
