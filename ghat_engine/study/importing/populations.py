"""Bringing a table of populations into a study."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.cases import POPULATION_GROWTH
from ghat_engine.inputs.identity import Register
from ghat_engine.inputs.place import Mention, Place
from ghat_engine.inputs.tables.reader import Table, capped
from ghat_engine.inputs.zones import Zone, zone_index
from ghat_engine.model.parameters import Array
from ghat_engine.study.importing.cases import with_places
from ghat_engine.study.importing.changes import YearChanges, changed_notes, dropped_notes
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.studies import Study, change_study

_PUBLISHED_YEAR = 2023


class Populations(NamedTuple):
    contents: Contents
    notes: list[Message]  # The last sums up.


def published_population(zone: Zone | None, years: Array) -> Array:
    people = zone.population_2023 if zone else np.nan
    return np.round(people * (1 + POPULATION_GROWTH) ** (years - _PUBLISHED_YEAR))


def _with_population(place: Place, people: dict[int, float], replace: bool) -> Place:
    """The published population only stood in for the user's, and so gives way in every year."""
    by_year, given = place.by_year, place.column("population")
    published = published_population(zone_index().find(place.zone or ""), np.array(place.years))
    if replace or (published == given)[np.isfinite(given)].all():
        for counts in by_year.values():
            counts.pop("population", None)
    for year, population in people.items():
        by_year.setdefault(year, {})["population"] = population
    return place.with_years({year: counts for year, counts in by_year.items() if counts})


def with_populations(table: Table, study: Study, replace: bool) -> Populations:
    """Other years keep their populations, unless these are to replace them."""
    people, problems = defaultdict[str, dict[int, float]](dict), list[Message]()
    register = Register(study.contents.places)
    names = frozenset(table.rows["place"])
    for _, rows in table.rows.groupby(["place", "province", "country"], sort=False):
        mention = Mention(*rows[["place", "province", "country"]].iloc[0])
        try:
            found = register.find(mention, names)
            place = study.select(found.name if found else mention.name)[0].place
            if not found and not register.find(mention._replace(name=place.name), names):
                raise InputError(
                    Message(
                        'The study has no place of this name in "{where}".',
                        where=mention.province or mention.country,
                    )
                )
            if place.release:
                raise InputError(Message("A published posterior keeps its own population."))
            people[place.name].update(zip(map(int, rows["year"]), rows["population"], strict=True))
        except InputError as error:
            problems += error.at(table.where(rows.index[0])).problems
    if problems:
        raise InputError(*capped(problems))
    places = [_with_population(study.sites[x].place, own, replace) for x, own in people.items()]
    changes = [YearChanges.between(study.sites[each.name].place, each) for each in places]
    lost = [x._replace(counts=[y for y in x.counts if y.old is not None]) for x in changes]
    summary = Message("Places with a new population: {count}.", count=len(places))
    contents = with_places(study.contents, study.contents.profiles, places)
    return Populations(
        contents, [*table.notes, *changed_notes(lost), *dropped_notes(changes), summary]
    )


def save_populations(study: str, table: Table, replace: bool) -> list[Message]:
    notes: list[Message] = []

    def change(before: Contents) -> Contents:
        contents, notes[:] = with_populations(table, Study(study, before, ()), replace)
        return contents

    change_study(study, change)
    return notes
