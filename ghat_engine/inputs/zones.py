"""The DRC health zones that Antillon et al. analysed, with their published planning figures."""

from functools import cache
from typing import NamedTuple

from ghat_engine.inputs.place import Mention
from ghat_engine.inputs.planning import Planning
from ghat_engine.inputs.provinces import ZoneIndex, is_abroad
from ghat_engine.inputs.published import published_rows

PUBLISHED_UNTIL = 2020  # The last year of the data behind the published screening levels.


class Zone(NamedTuple):
    name: str
    province: str
    coordination: str
    population_2023: int
    planning: Planning
    aliases: tuple[str, ...]


def _planning(row: dict[str, str]) -> Planning:
    return Planning.check({key: row[key] for key in Planning.model_fields if row.get(key)})


@cache
def known_zones() -> tuple[Zone, ...]:
    return tuple(
        Zone(
            row["zone"],
            row["province"],
            row["coordination"],
            int(row["population_2023"]),
            _planning(row).over(coordination_planning(row["coordination"])),
            tuple(filter(None, row["also_spelt"].split(";"))),
        )
        for row in published_rows("zones")
    )


@cache
def coordination_planning(coordination: str) -> Planning:
    """The figures that are published for a whole coordination."""
    for row in published_rows("coordinations"):
        if row["coordination"] == coordination:
            return _planning(row)
    return Planning()


@cache
def _provinces_by_name() -> dict[str, str]:
    """Of all the DRC's zones, whether analysed or not."""
    return {row["zone"]: row["province"] for row in published_rows("zone_centres")}


def own_spellings(zone: Zone) -> list[str]:
    """Those that no zone of another province has, as Tshopo has "Lubunga"."""
    spellings = (zone.name, *zone.aliases)
    return [x for x in spellings if _provinces_by_name().get(x, zone.province) == zone.province]


@cache
def zone_index() -> ZoneIndex[Zone]:
    index: ZoneIndex[Zone] = ZoneIndex()
    for zone in known_zones():
        index.add(
            zone, *own_spellings(zone), province=zone.province, coordination=zone.coordination
        )
        index.add(zone, zone.name, *zone.aliases, province=zone.province, needs_province=True)
    return index


def find_zone(mention: Mention) -> Zone | None:
    """The known zone of that name, unless the stated province or country contradicts it."""
    return None if is_abroad(mention.country) else zone_index().find(mention.name, mention.province)
