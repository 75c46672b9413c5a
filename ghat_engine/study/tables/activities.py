"""What each place would do under its strategy, beside what it does under its status quo."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.economics.activity import extent
from ghat_engine.inference.site import Site
from ghat_engine.inputs.planning import NO_ACTIVITY
from ghat_engine.planning.catalogue import standard_strategy
from ghat_engine.planning.mix import mix_named
from ghat_engine.planning.options import Activities, activities, strategy_of
from ghat_engine.planning.reactions import reaction
from ghat_engine.planning.strategy import Screening, Strategy
from ghat_engine.study.store.recipes import as_served, strategies_for, usual_in
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.columns import Columns, Rows, objects

TODAY = "status_quo_"  # Before the name of each of the status quo's activities.
DOING = ("start", *Activities._fields, *(TODAY + name for name in Activities._fields))
UNKNOWN = Activities("", math.nan, math.nan, "", math.nan, math.nan, math.nan)
_LEVELS = ("screening", "vector_control")
_SIZES = ("screened", "clinics", "vc_km", "vc_km2")


def _planned(study: Study, site: Site, strategy: Strategy) -> Activities:
    return activities(site, strategy, study.analysis_year, *extent(site, strategy.vector_control))


def does(study: Study, site: Site, strategy: Strategy) -> Activities:
    """With any response that is due."""
    own, start = _planned(study, site, strategy), strategy.start or study.analysis_year
    if not (reacts := reaction(as_served(study, site), strategy, start)) or not reacts.is_due:
        return own
    answer = Strategy(
        start=start, screening=Screening(level="intensified"), vector_control=reacts.targets
    )
    more = _planned(study, site, answer)
    teams = ("screening", "screened") * (more.screened > own.screened)
    targets = ("vector_control", "vc_start", "vc_km", "vc_km2") * (own.vc_start != start)
    own = own._replace(**{name: getattr(more, name) for name in teams + targets})
    return own._replace(clinics=max(own.clinics, site.figures.clinics or 0))


def strategy_named(study: Study, site: Site, name: str) -> Strategy | None:
    """One of the study's strategies, or else any other mix, such as a budget's further options."""
    if own := [each for each in strategies_for(study, site) if each.name == name]:
        return own[0]
    if (mix := mix_named(name)) is None:
        return None
    if name == NO_ACTIVITY:
        return standard_strategy(name, stopped=True)
    return strategy_of(site, mix, study.analysis_year)


def _doing(study: Study, place: str, name: str) -> tuple[Any, ...]:
    year, site = study.analysis_year, study.sites.get(place)
    if site is None or (strategy := strategy_named(study, site, name)) is None:
        return (year, *UNKNOWN, *UNKNOWN)
    usual = usual_in(study, site)
    today = study.remember(("today", place, usual.name), partial(_planned, study, site, usual))
    return (strategy.start or year, *does(study, site, strategy), *today)


def activities_of(study: Study, rows: Rows) -> Columns:
    """The columns of DOING, for any rows of `place` and `strategy`.

    They are blank for a place or a strategy that the study no longer has.
    """
    known = study.read_once("doing", dict)
    pairs = list(zip(rows["place"].tolist(), rows["strategy"].tolist(), strict=True))
    known |= {pair: _doing(study, *pair) for pair in pairs if pair not in known}
    found = list(zip(*map(known.get, pairs), strict=True)) or [()] * len(DOING)
    return {
        name: objects(values) if name.endswith(_LEVELS) else np.array(values)
        for name, values in zip(DOING, found, strict=True)
    }


def with_activities(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """With those of them that the rows lack."""
    more = {name: x for name, x in activities_of(study, rows).items() if name not in rows}
    return pd.concat([rows, pd.DataFrame(more, index=rows.index)], axis=1)


def summed(rows: Rows) -> dict[str, Any]:
    """What the rows of `with_activities` add up to, each activity in its own first year."""
    new, old = (np.asarray(rows[x + "vector_control"], object) != "none" for x in ("", TODAY))
    sizes = (x + name for x in ("", TODAY) for name in _SIZES)
    return {
        **{name: np.asarray(rows[name], float).sum() for name in sizes},
        "zones_starting_vc": int((new & ~old).sum()),
        "zones_stopping_vc": int((old & ~new).sum()),
    }
