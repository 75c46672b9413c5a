"""The levels in a file of boundaries: provinces, their zones, and those zones' health areas."""

from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ghat_engine.errors import InputError, Message
from ghat_engine.geography.boundaries import texts, titled
from ghat_engine.geography.locating import containing
from ghat_engine.geography.reading import Layer
from ghat_engine.inputs.names import plain_key, words
from ghat_engine.model.parameters import Array

_LABEL_TITLES = ("arealevellabel", "levellabel", "levelname", "orgunittype")
_LEVEL_TITLES = (
    *("arealevel", "adminlevel", "admlevel", "orgunitlevel", "level", "lvl", "niveau", "nivel"),
    *("shapetype", *_LABEL_TITLES),
)
_INSIDE = 0.9  # Of a shape's ground. Levels are seldom drawn with the very same borders.
_FILLED = 0.5  # Of a parent's ground. With less, it is a zone with towns drawn on top of it.


class Level(NamedTuple):
    layer: Layer
    key: str  # Empty if it is its whole layer.
    label: str  # As "District", if the file says.
    shapes: gpd.GeoDataFrame

    @property
    def title(self) -> Message | str:
        layer = Message('layer "{name}"', name=self.layer.name)
        if not self.key:
            return layer
        level = Message("level {name}", name=self.key + f" ({self.label})" * bool(self.label))
        return Message("{first}, {rest}", first=layer, rest=level) if self.layer.name else level

    @property
    def described(self) -> Message:
        return Message("{title}, shapes: {count}", title=self.title, count=len(self.shapes))

    @property
    def size(self) -> float:
        """Of a typical shape, in square degrees."""
        return float(np.median(shapely.area(self.shapes.geometry.to_numpy())))

    def is_called(self, *kinds: str) -> bool:
        return not set(kinds).isdisjoint(words(f"{self.layer.name} {self.key} {self.label}"))


def _valid(shapes: gpd.GeoDataFrame) -> Array:
    return shapely.make_valid(shapes.geometry.to_numpy(), method="structure", keep_collapsed=False)


def nesting(shapes: Array) -> tuple[Array, Array]:
    """Rows of outer and inner valid shapes. Of two with the same ground, each is in the other."""
    area, middles = shapely.area(shapes), shapely.point_on_surface(shapes)
    outer, inner = shapely.STRtree(middles).query(shapes, predicate="contains")
    possible = (outer != inner) & (area[outer] >= _INSIDE * area[inner])
    outer, inner = outer[possible], inner[possible]
    shapely.prepare(shapes)
    inside = shapely.contains_properly(shapes[outer], shapes[inner])
    shared = shapely.intersection(shapes[outer[~inside]], shapes[inner[~inside]])
    inside[~inside] = shapely.area(shared) >= _INSIDE * area[inner[~inside]]
    return outer[inside], inner[inside]


def _by_nesting(shapes: Array, outer: Array, inner: Array) -> Array:
    """Each shape's level, from 1 for the coarsest. All that are no parent are of the finest."""
    area = shapely.area(shapes)
    twins = np.isin(outer * len(shapes) + inner, inner * len(shapes) + outer)
    pairs = pd.DataFrame({"outer": outer, "inner": inner})
    parents = [
        row
        for row, own in pairs[~twins].groupby("outer")["inner"]
        if len(own) > 1 and shapely.union_all(shapes[own]).area >= _FILLED * area[row]
    ]
    links = ~twins & np.isin(outer, parents)
    # A capital may be both a region and its only district. The first in the file is the region.
    depth = np.bincount(inner[links], minlength=len(shapes))
    links |= twins & (outer < inner) & (depth[inner] < depth.max())
    height = np.zeros(len(shapes), int)
    for _ in range(depth.max() + 1):
        np.maximum.at(height, outer[links], height[inner[links]] + 1)
    return np.unique(-height, return_inverse=True)[1] + 1


def _split(layer: Layer) -> list[Level]:
    shapes, valid = layer.shapes, _valid(layer.shapes)
    outer, inner = nesting(valid)
    keys = pd.Series(texts(shapes, titled(shapes, _LEVEL_TITLES))).str.removesuffix(".0")
    labels = pd.Series(texts(shapes, titled(shapes, _LABEL_TITLES)))
    # A "level" may as well be one of risk, so it counts only if one level lies within another.
    under = keys.index.isin(inner[keys.to_numpy()[outer] != keys.to_numpy()[inner]])
    if pd.Series(under).groupby(keys).mean().max() < 0.5:
        keys, labels = pd.Series(_by_nesting(valid, outer, inner)).astype(str), labels.str[:0]
    if keys.nunique() == 1:
        return [Level(layer, "", "", shapes)]
    levels = []
    for key, own in labels.groupby(keys.replace("", "-")):
        label = own.iat[0] if own.nunique() == 1 and own.iat[0] != key else ""
        levels.append(Level(layer, str(key), label, shapes.loc[own.index].reset_index(drop=True)))
    return levels


def levels_of(layers: Sequence[Layer]) -> list[Level]:
    """From the coarsest to the finest."""
    return sorted((x for layer in layers for x in _split(layer)), key=lambda x: -x.size)


def whole(layers: Sequence[Layer]) -> list[Level]:
    return [Level(each, "", "", each.shapes) for each in layers]


def listed(levels: Sequence[Level]) -> Message | str:
    """No more than a person will read."""
    first, *rest = levels[:12]
    return (
        Message("{first}; {rest}", first=first.described, rest=listed(rest))
        if rest
        else first.described
    )


def _called(asked: str, levels: list[Level], names: list[tuple[str, str]]) -> list[Level]:
    """Those with this name, or else with its words in a name that no other has them in."""
    for key in (str, plain_key):
        if exact := [
            x
            for x, own in zip(levels, names, strict=True)
            if key(asked) in map(key, filter(None, own))
        ]:
            return exact
    wanted = set(words(asked))
    near = [n for n, own in enumerate(names) if wanted and wanted <= set(words(" ".join(own)))]
    return [levels[n] for n in near] if len({names[n] for n in near}) == 1 else []


def asked_for(levels: list[Level], layer: str | None, level: str | None) -> list[Level]:
    """Where each level has a layer of its own, the layer's name is the level's too."""
    found = levels
    if layer:
        found = _called(layer, found, [(x.layer.name, "") for x in found])
    if level:
        found = _called(level, found, [(x.key or x.layer.name, x.label) for x in found])
    if found:
        return found
    if len(levels) == 1:
        raise InputError(Message("It has one layer of one level. Leave out --layer and --level."))
    raise InputError(
        Message(
            '"{asked}" does not name one of its layers or levels. It has: {levels}.',
            asked=" ".join(filter(None, (layer, level)))[:60],
            levels=listed(levels),
        )
    )


def parents_of(level: Level, levels: Sequence[Level]) -> tuple[Level, Array] | None:
    """The level of this one's provinces, and each shape's row in it, or -1."""
    middles = shapely.point_on_surface(_valid(level.shapes))
    coarser = [x for x in reversed(levels) if x.size > level.size and x.key != "0"]
    for parent in sorted(coarser, key=lambda x: not x.is_called("province", "provincia", "region")):
        if not parent.is_called("country", "pays", "pais", "national", "adm0", "admin0"):
            rows = containing(_valid(parent.shapes), middles)
            if (rows >= 0).mean() >= _INSIDE:
                return parent, rows
    return None
