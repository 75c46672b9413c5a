"""Foci and their districts (Kaba et al. 2023): falls in transmission, and joint EoT."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.model.timeline import INFECTIONS
from ghat_engine.planning.catalogue import status_quo, usual_strategy
from ghat_engine.planning.strategy import LAST_YEAR
from ghat_engine.planning.summaries import INTERVAL, quantiles
from ghat_engine.study.national import EVERYWHERE
from ghat_engine.study.recipes import projection_recipe
from ghat_engine.study.results import Recipe, Result
from ghat_engine.study.store import Study

_MOST_DRAWS = 1000


def _infections_recipe(study: Study, site: Site) -> Recipe:
    projection = projection_recipe(study, site, [usual_strategy(site)], deterministic=True)
    return Recipe(
        "infections",
        {"place": site.place.name, "source": site.place.source, "projection": projection.key},
    )


def trace_infections(study: Study, site: Site, checkpoint: Callable[[], None]) -> None:
    """Store each draw's new infections in every year, under the status quo."""
    from ghat_engine.model.deterministic import solve
    from ghat_engine.planning.future import future
    from ghat_engine.planning.plan import plan_for
    from ghat_engine.study import steps

    steps.project(study, site, checkpoint=checkpoint)
    if study.load(recipe := _infections_recipe(study, site), ()) is None:
        origin, _ = steps.origin_of(study, site)
        timeline = future(
            origin, plan_for(usual_strategy(site), site, study.analysis_year), LAST_YEAR
        )
        infections = solve(timeline, site.biology, origin.draws, origin.states)[
            INFECTIONS, :, :_MOST_DRAWS
        ]
        rows = pd.DataFrame({"new_infections": infections.ravel().astype(np.float32)})
        study.save(recipe, Result({}, {"infections": rows}))


def _groups(sites: Sequence[Site]) -> Iterator[tuple[dict[str, str], list[Site]]]:
    """Each place, each district (its coordination) of several, and all of them together."""
    groups = [("place", site.place.name, [site]) for site in sites]
    for name in sorted({site.place.coordination for site in sites} - {""}):
        if len(own := [site for site in sites if site.place.coordination == name]) > 1:
            groups.append(("district", name, own))
    groups += [("all", EVERYWHERE, list(sites))] * (len(sites) > 1)
    for level, name, own in groups:
        yield {"level": level, "area": name, "source": max(s.place.source for s in own)}, own


def reductions(study: Study, sites: Sequence[Site], first: int, last: int) -> pd.DataFrame | None:
    """The fall in yearly new infections, as in Table H. Groups are summed within each draw."""
    if not min((site.first_year for site in sites), default=first) <= first < last <= LAST_YEAR:
        earliest = min(site.first_year for site in sites)
        raise InputError(
            Message(
                "Expected two years in order, from {first} to {last}.",
                first=earliest,
                last=LAST_YEAR,
            )
        )
    pairs = {}
    for site in sites:
        if (stored := study.load(_infections_recipe(study, site))) is None:
            return None
        yearly = (
            stored.tables["infections"].to_numpy(float).reshape(LAST_YEAR + 1 - site.first_year, -1)
        )
        # Before its activities began, a place is at equilibrium, as its first year nearly is.
        pairs[site.place.name] = yearly[np.maximum(np.array([first, last]) - site.first_year, 0)]
    count, rows = min((each.shape[1] for each in pairs.values()), default=0), []
    for about, own in _groups(sites):
        before, after = np.sum([pairs[site.place.name][:, :count] for site in own], axis=0)
        ends = quantiles(1 - after / np.maximum(before, 1e-30), (0.5, *INTERVAL))
        rows.append(
            about
            | {"from": first, "to": last}
            | dict(zip(("median", "q025", "q975"), ends, strict=True))
        )
    return pd.DataFrame(rows) if rows else None


def joint_elimination(study: Study, sites: Sequence[Site]) -> pd.DataFrame | None:
    """The chance that transmission has ended in every focus of a group, under the status quo."""
    curves = {}
    for site in sites:
        if (stored := study.load(projection_recipe(study, site), ["eot-curves"])) is None:
            return None
        rows = stored.tables["eot-curves"]
        curves[site.place.name] = rows[rows["strategy"] == status_quo(site)].set_index("year")[
            "p_eot"
        ]
    if not curves:
        return None
    every = pd.DataFrame(curves).sort_index().fillna(0)
    parts = (
        every[[s.place.name for s in own]]
        .prod(axis=1)
        .rename("p_eot")
        .reset_index()
        .assign(**about)
        for about, own in _groups(sites)
    )
    return pd.concat(parts, ignore_index=True)[["level", "area", "year", "p_eot", "source"]]
