"""Choosing the level of a file that fits a study, and naming its shapes."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.geography import boundaries
from ghat_engine.geography.levels import Level, asked_for, levels_of, listed, nesting, parents_of
from ghat_engine.geography.reading import AREAS, read_layers
from ghat_engine.inputs.names import first_few
from ghat_engine.model.parameters import Array

_KIND = re.compile(
    r"^(?:DS|ZS|AS|(?:district|distrito)(?: sanit\w+)?|(?:zone|aire) de sant[eé])"
    r"\s+(?:de\s+|d['’])?"
    r"|\s+(?:(?:health )?district|health (?:zone|area)|(?:zone|aire) de sant[eé])$",
    re.IGNORECASE,
)


class Wanted(NamedTuple):
    titles: Sequence[str]  # Of the column of names.
    kinds: Sequence[str]  # What such a level is called. It decides between equal fits.
    is_known: Callable[[str], bool]
    places_found: Callable[[pd.DataFrame], int]  # Among rows of `name` and `province`.


class Named(NamedTuple):
    level: Level
    column: str
    labels: pd.DataFrame  # `name` and `province`.
    found: int
    notes: list[Message]

    @property
    def shapes(self) -> Array:
        return self.level.shapes.geometry.to_numpy()


def _named(level: Level, column: str | None, wanted: Wanted) -> Named:
    def is_known(name: str) -> bool:
        return wanted.is_known(name) or wanted.is_known(_KIND.sub("", name))

    shapes = level.shapes
    column = boundaries.name_column(shapes, column, wanted.titles, is_known)
    names = boundaries.texts(shapes, column)
    labels = pd.DataFrame({"name": names, "province": boundaries.provinces(shapes)})
    named = Named(level, column, labels, wanted.places_found(labels.drop_duplicates()), [])
    # Or else the place Boromo would take the town's health area for its district, "DS Boromo".
    bare = labels.assign(name=[_KIND.sub("", name) for name in names])
    cut = bare["name"] != labels["name"]
    if cut.any() and (found := wanted.places_found(bare.drop_duplicates())) > named.found:
        note = Message(
            'Names were shortened to match the study\'s, as "{long}" to "{short}".',
            long=labels["name"][cut].iat[0],
            short=bare["name"][cut].iat[0],
        )
        return Named(level, column, bare, found, [note])
    return named


def _with_provinces(named: Named, levels: list[Level], wanted: Wanted) -> Named:
    if named.labels["province"].any() or not (parents := parents_of(named.level, levels)):
        return named
    parent, rows = parents
    titles = (*boundaries.PROVINCE_TITLES, "name", "nom")
    try:
        column = boundaries.name_column(parent.shapes, None, titles, lambda _: False)
    except InputError:
        return named
    names = pd.Series(boundaries.texts(parent.shapes, column)).reindex(rows).reset_index(drop=True)
    # An island that its parent leaves out goes with the rest of its zone.
    names = names.fillna(names.groupby(named.labels["name"]).transform("first")).fillna("")
    labels = named.labels.assign(province=names)
    if wanted.places_found(labels.drop_duplicates()) < named.found:
        return named
    note = Message("The provinces come from {level}.", level=parent.title)
    return named._replace(labels=labels, notes=[*named.notes, note])


def _choice(chosen: Named, levels: list[Level], was_asked: bool) -> list[Message]:
    if len(levels) == 1:
        return []
    title = chosen.level.described
    if was_asked:
        taken = Message("Took what was asked for: {level}.", level=title)
    elif chosen.found:
        taken = Message("Took the level that best fits the study's places: {level}.", level=title)
    else:
        taken = Message("No place of the study decides, so took the finest: {level}.", level=title)
    left = Message(
        "Left out: {levels}. Choose another with --layer or --level, or on the page.",
        levels=listed([each for each in levels if each is not chosen.level]),
    )
    return [taken, left]


def _overlaid(named: Named) -> list[Message]:
    names = named.labels["name"].to_numpy()
    outer, inner = nesting(shapely.make_valid(named.shapes, method="structure"))
    holders = list(dict.fromkeys(names[outer[names[outer] != names[inner]]]))
    note = Message(
        "These have other shapes inside them, and may lose that ground: {names}.",
        names=first_few(holders),
    )
    return [note] if holders else []


def read_level(
    path: Path,
    wanted: Wanted,
    *,
    column: str | None,
    crs: str | None,
    layer: str | None,
    level: str | None,
    provinces: bool,
) -> Named:
    """The level asked for, or the one that names most places, or the finest."""
    layers, unread = read_layers(path, [AREAS], crs)
    levels, candidates, faults = levels_of(layers), [], []
    try:
        allowed = asked_for(levels, layer, level)
    except InputError as error:
        raise InputError(*error.problems, *unread).at(path.name) from None
    for each in allowed:
        try:
            candidates.append(_named(each, column, wanted))
        except InputError as error:
            faults.append(error)
    if not candidates:
        raise faults[-1].at(path.name)

    def merit(each: Named) -> tuple[int, bool, bool, float]:
        # Health areas often carry their zone's name too, but then many share each.
        distinct = each.labels["name"].nunique() > 0.75 * len(each.labels)
        fits = each.found > 0
        called = each.level.is_called(*wanted.kinds)
        return each.found, fits and distinct, fits and called, -each.level.size

    best = max(candidates, key=merit)
    best = _with_provinces(best, levels, wanted) if provinces else best
    choice = _choice(best, levels, len(allowed) == 1)
    notes = [*choice, *unread, *best.level.layer.notes, *best.notes, *_overlaid(best)]
    return best._replace(notes=[note.at(path.name) for note in notes])
