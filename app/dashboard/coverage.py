"""Words for the coverage that tsetse targets are assumed to have, and for what depends on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from app import labels
from app.dashboard.view import View
from ghat_engine.inference.site import Site
from ghat_engine.planning.coverage import extra_bank, recent_cases
from ghat_engine.planning.levels import control_coverages, coverage_range
from ghat_engine.study.tables.columns import Rows
from ghat_engine.study.tables.coverage_flips import DEPENDS, FLIPS_TO


def flips(view: View, pick: Mapping[str, Any]) -> str:
    """What a recommendation gives way to."""
    t, parts = view.t, []
    if low := pick[FLIPS_TO["low"]]:
        parts.append(t("“{strategy}” at a low coverage", strategy=labels.strategy_name(t, low)))
    if high := pick[FLIPS_TO["high"]]:
        parts.append(t("“{strategy}” at a high coverage", strategy=labels.strategy_name(t, high)))
    return t.listed(parts) if parts else ""


def flip_sentence(view: View, pick: Mapping[str, Any]) -> str:
    if not (others := flips(view, pick)):
        return ""
    return view.t(
        "This depends on the share of cases that tsetse targets cover: the choice would be "
        "{others}.",
        others=others,
    )


def depending(rows: Rows) -> list[dict[str, str]]:
    """Each such place, with what its choice gives way to."""
    if DEPENDS not in rows:
        return []
    flags, names = rows[DEPENDS].to_numpy(bool, na_value=False), ("place", *FLIPS_TO.values())
    found = zip(*(np.asarray(rows[name])[flags] for name in names), strict=True)
    return [dict(zip(names, each, strict=True)) for each in found]


def count_sentence(view: View, zones: Rows) -> str:
    if not (count := len(depending(zones))):
        return ""
    return view.t("Zones whose choice depends on the coverage of targets: {count}.", count=count)


def why_full(view: View, site: Site) -> str:
    """How the assumed coverage of full control follows from the place's figures."""
    t, km, cases = view.t, extra_bank(site.figures), recent_cases(site)
    if km == 0:
        return t("Full control treats no more than targeted control, so it covers the same cases.")
    if km is None or not cases:
        return t("With no recent case or no known length, full control is given the most allowed.")
    text = t(
        "Full control adds {km} km of bank, credited with one case for every 20 km, out of "
        "{cases} cases in five years, up to a coverage of 70%.",
        km=t.fixed(km),
        cases=t.fixed(cases),
    )
    stand_in = t("With no case data, the number infected in 2017 stands in for those cases.")
    return f"{text} {stand_in}" if site.place.release else text


def range_sentence(view: View, site: Site) -> str:
    """The coverages at which the choice was tried again."""
    t, ends, usual = view.t, coverage_range(site), control_coverages(site)
    if not any(ends.values()):
        return ""
    if view.table("decisions")[DEPENDS].isna().any():
        return t("These results were made without the check at a low and a high coverage.")
    names = {"targeted": t("Targeted control"), "full": t("Full control")}
    ranges = [
        t(
            "{name}: {value}",
            name=name,
            value=t.between(*(t.percent(end.get(level, usual[level])) for end in ends.values())),
        )
        for level, name in names.items()
        if any(level in end for end in ends.values())
    ]
    return t(
        "The choice was tried again at a low and a high coverage. {ranges}.",
        ranges=". ".join(ranges),
    )
