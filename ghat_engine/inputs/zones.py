"""The DRC health zones that Antillon et al. analysed, with their published planning figures."""

import csv
from functools import cache
from typing import NamedTuple

from ghat_engine.files import DATA
from ghat_engine.inputs.names import NameIndex
from ghat_engine.inputs.planning import Planning

PUBLISHED_UNTIL = 2020  # The last year of the data behind the published screening levels.


class Zone(NamedTuple):
    name: str
    province: str
    coordination: str
    population_2023: int
    planning: Planning
    aliases: tuple[str, ...]


def published_rows(name: str) -> list[dict[str, str]]:
    with (DATA / "drc" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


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
def zone_index() -> NameIndex[Zone]:
    index: NameIndex[Zone] = NameIndex()
    for zone in known_zones():
        index.add(zone, zone.name, *zone.aliases, province=zone.province)
    return index
