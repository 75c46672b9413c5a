"""What a change did, found by comparing a study's contents before and after it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

from ghat_engine.errors import Message
from ghat_engine.inputs.forms import Form
from ghat_engine.inputs.place import Place
from ghat_engine.study.store.contents import Contents

_MOST_NAMED = 6
_FIGURES = ("published", "from_rivers", "edited")
# By kind, in the order of telling. Kinds are stored, so that their wording may change.
_WORDING = {
    "made": Message("Made the study."),
    "places-added": Message("Places added ({count:,}): {items}."),
    "places-renamed": Message("Places renamed ({count:,}): {items}."),
    "places-merged": Message("Places merged ({count:,}): {items}."),
    "places-removed": Message("Places removed ({count:,}): {items}."),
    "years-added": Message("Years added ({count:,}): {items}."),
    "years-changed": Message("Years changed ({count:,}): {items}."),
    "years-removed": Message("Years removed ({count:,}): {items}."),
    "planning": Message("Planning figures changed ({count:,}): {items}."),
    "traps": Message("Trap catches changed ({count:,}): {items}."),
    "release": Message("Published posteriors changed ({count:,}): {items}."),
    "details": Message("Details of places changed ({count:,}): {items}."),
    "settings": Message("Settings changed: {items}."),
    "assumptions": Message("Assumptions changed: {items}."),
    "headers": Message("Meanings of headers changed: {items}."),
    "costs": Message("Cost parameters changed: {items}."),
    "strategies-added": Message("Strategy added: {items}."),
    "strategies-changed": Message("Strategy replaced: {items}."),
    "strategies-removed": Message("Strategy removed: {items}."),
    "layer-zones": Message("Boundaries of health zones changed."),
    "layer-areas": Message("Boundaries of health areas changed."),
    "layer-localities": Message("Localities changed."),
    "layer-populations": Message("Populations changed."),
    "layer-records": Message("Atlas records changed."),
    "layer-rivers": Message("Rivers changed."),
    "layer-stretches": Message("Stretches of river changed."),
    "plans-added": Message("Plan adopted: {items}."),
    "plans-changed": Message("Plan adopted anew: {items}."),
    "plans-removed": Message("Plan removed: {items}."),
    "other": Message("Other contents changed."),
}

Found = Iterator[tuple[str, str]]  # A kind of difference, and what it is a difference in.


class Difference(Form):
    kind: str
    count: int
    items: tuple[str, ...]  # The first few.

    @property
    def message(self) -> Message:
        items = "; ".join(self.items) + "; …" * (self.count > len(self.items))
        wording = _WORDING.get(self.kind, _WORDING["other"])
        return Message(wording.template, count=self.count, items=items)


def told(found: Sequence[Difference]) -> Message:
    messages = [each.message for each in found] or [Message("Nothing changed.")]
    return reduce(lambda a, b: Message("{first} {second}", first=a, second=b), messages)


def _shown(value: object) -> str:
    if isinstance(value, list):
        return "/".join(map(_shown, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)[:60]


def _old_and_new(name: str, old: object, new: object) -> str:
    parts = [x for each in (old, new) for x in (each if isinstance(each, list) else [each])]
    if any(isinstance(part, dict | list) for part in parts):  # Too long to show.
        return name
    was, now = ("" if each is None else _shown(each) for each in (old, new))
    return f"{name} {was} → {now or '–'}" if was else f"{name} = {now}"


def _values(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """Each that differs."""
    names = (name for name in {**before, **after} if before.get(name) != after.get(name))
    return [_old_and_new(name, before.get(name), after.get(name)) for name in names]


def _by_name(subject: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> Found:
    for name in {**before, **after}:
        if before.get(name) != after.get(name):
            what = "added" if name not in before else "changed" if name in after else "removed"
            yield f"{subject}-{what}", name


def _in_place(before: Place, after: Place) -> Found:
    old, new = before.by_year, after.by_year
    for year in sorted(old | new):
        if year not in old or year not in new:
            yield "years-added" if year in new else "years-removed", f"{after.name} {year}"
        elif changed := _values(old[year], new[year]):
            yield "years-changed", f"{after.name} {year} ({', '.join(changed)})"
    was, now = (place.given() for place in (before, after))
    # An edit may state what a place already had, and then only the edits differ.
    figures = _values(*(_figures(each) for each in (was, now)))
    figures = figures or [text for part in _FIGURES for text in _values(was[part], now[part])]
    yield from (("planning", f"{after.name}, {text}") for text in figures)
    yield from ((x, after.name) for x in ("traps", "release") if was.get(x) != now.get(x))
    above = {"name", "years", "counts", "traps", "release", *_FIGURES}
    rest = ({k: v for k, v in each.items() if k not in above} for each in (was, now))
    if before.name == after.name and (details := _values(*rest)):
        yield "details", f"{after.name} ({', '.join(details)})"


def _figures(place: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for part in _FIGURES for name, value in place[part].items()}


def _heir(place: Place, added: Sequence[Place], everywhere: Sequence[Place]) -> Place | None:
    """The place that a vanished one has become."""
    same = (x for x in added if (x.years, x.counts) == (place.years, place.counts))
    return next((x for x in everywhere if place.name in x.spellings), None) or next(same, None)


def _in_places(before: Sequence[Place], after: Sequence[Place]) -> Found:
    old, new = ({place.name: place for place in each} for each in (before, after))
    added = [place for place in after if place.name not in old]
    altered = [place for place in after if place != old.get(place.name)]
    for place in (each for each in before if each.name not in new):
        if (heir := _heir(place, added, altered)) is None:
            yield "places-removed", place.name
        elif heir in added:
            added.remove(heir)
            yield "places-renamed", f"{place.name} → {heir.name}"
            yield from _in_place(place, heir)
        else:
            yield "places-merged", f"{place.name} → {heir.name}"
    yield from (("places-added", place.name) for place in added)
    for place in (each for each in altered if each.name in old):
        yield from _in_place(old[place.name], place)


def _assumptions(contents: Contents) -> dict[str, Any]:
    stated = contents.assumptions.model_dump(mode="json", exclude_unset=True)
    parts = [stated.pop(name, {}) for name in ("priors", "fixed", "planning")]
    stated |= contents.endgame.model_dump(mode="json", exclude_unset=True)
    return stated | {name: value for part in parts for name, value in part.items()}


def _in_study(before: Contents, after: Contents) -> Found:
    both = before, after
    yield from _in_places(before.places, after.places)
    yield from (("settings", x) for x in _values(*(each.settings.given() for each in both)))
    yield from (("assumptions", text) for text in _values(*map(_assumptions, both)))
    headers = ({f'"{k}"': v or "–" for k, v in each.headers.items()} for each in both)
    yield from (("headers", text) for text in _values(*headers))
    yield from (("costs", text) for text in _values(before.costs, after.costs))
    yield from _by_name("strategies", *({x.name: x for x in each.strategies} for each in both))
    yield from _by_name("plans", before.plans, after.plans)
    for _, kind in _by_name("layer", before.layers, after.layers):
        yield f"layer-{kind}" if f"layer-{kind}" in _WORDING else "other", kind


def _meaning(contents: Contents) -> list[Any]:
    """What a profile leaves unstated matters, and so does the order of plans."""
    profiles = {name: x.model_dump(exclude_unset=True) for name, x in contents.profiles.items()}
    return [contents.model_dump(exclude={"format"}), profiles, list(contents.plans)]


def differences(before: Contents | None, after: Contents) -> tuple[Difference, ...]:
    """Empty only if nothing changed. Without `before`, the study is new."""
    if before and _meaning(before) == _meaning(after):
        return ()
    found: dict[str, list[str]] = defaultdict(list, {} if before else {"made": []})
    for kind, item in _in_study(before or Contents(settings=after.settings), after):
        found[kind].append(item)
    return tuple(
        Difference(kind=kind, count=len(found[kind]), items=tuple(found[kind][:_MOST_NAMED]))
        for kind in [each for each in _WORDING if each in found] or ["other"]
    )
