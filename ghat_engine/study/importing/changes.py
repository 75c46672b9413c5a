"""What an import does to a place's years, and how the user is told."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ghat_engine.errors import Message
from ghat_engine.inputs.names import listed
from ghat_engine.inputs.periods import spans
from ghat_engine.inputs.place import COUNT_COLUMNS, Place
from ghat_engine.inputs.tables.reader import capped


class Changed(NamedTuple):
    """One count of a year that the study had. None is unknown."""

    year: int
    column: str
    old: float | None
    new: float | None


class YearChanges(NamedTuple):
    place: str
    new: list[int]
    changed: list[int]
    kept: list[int]
    dropped: list[int]
    counts: list[Changed]
    dropped_cases: int

    @classmethod
    def between(cls, before: Place | None, after: Place) -> "YearChanges":
        old, new = before.by_year if before and not before.release else {}, after.by_year
        both, dropped = sorted(old.keys() & new.keys()), sorted(old.keys() - new.keys())
        counts = [
            Changed(year, column, old[year].get(column), new[year].get(column))
            for year in both
            for column in COUNT_COLUMNS
            if old[year].get(column) != new[year].get(column)
        ]
        changed = sorted({each.year for each in counts})
        kept = [year for year in both if year not in changed]
        cases = sum(old[year].get(name, 0) for year in dropped for name in ("active", "passive"))
        added = sorted(new.keys() - old.keys())
        return cls(after.name, added, changed, kept, dropped, counts, int(cases))


def _shown(count: float | None) -> Message | str:
    return Message("unknown") if count is None else Message("{count:,}", count=round(count))


def changed_notes(changes: Sequence[YearChanges]) -> list[Message]:
    """Each changed year, with the old beside the new."""

    def lines() -> Iterator[Message]:
        for own in changes:
            for year, counts in groupby(own.counts, lambda each: each.year):
                parts = listed(
                    Message(
                        '"{column}" from {old} to {new}',
                        column=each.column,
                        old=_shown(each.old),
                        new=_shown(each.new),
                    )
                    for each in counts
                )
                yield Message("Changed in {year}: {parts}.", year=year, parts=parts).at(own.place)

    return capped(list(lines()))


def dropped_notes(changes: Sequence[YearChanges]) -> list[Message]:
    return capped(
        [
            Message(
                "Dropped, as the file replaces its data: {years}, with {cases:,} cases.",
                years=spans(each.dropped),
                cases=each.dropped_cases,
            ).at(each.place)
            for each in changes
            if each.dropped
        ]
    )


def years_summary(changes: Sequence[YearChanges]) -> Message:
    totals = {
        kind: sum(len(getattr(each, kind)) for each in changes)
        for kind in ("new", "changed", "kept", "dropped")
    }
    if totals["dropped"]:
        return Message(
            "Years: {new:,} new, {changed:,} changed, {kept:,} kept, {dropped:,} dropped.", **totals
        )
    return Message("Years: {new:,} new, {changed:,} changed, {kept:,} kept.", **totals)
