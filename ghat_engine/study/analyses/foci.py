"""Foci and their districts (Kaba et al. 2023): falls in transmission, and joint EoT."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.economics.shared_uncertainty import chance_of_all
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.model.timeline import INFECTIONS
from ghat_engine.planning.summaries import INTERVAL, quantiles
from ghat_engine.study.analyses.analysis import (
    Analysis,
    Checkpoint,
    Task,
    task_for_each,
    why_no_posterior,
)
from ghat_engine.study.analyses.run import why_not_run
from ghat_engine.study.analyses.table_h import published_fall
from ghat_engine.study.store.correlations import correlations_of
from ghat_engine.study.store.recipes import (
    comparator,
    fitted,
    posterior_keys,
    projection_recipe,
    usual_in,
)
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import EVERYWHERE
from ghat_engine.study.tables.doubts import marked_doubts
from ghat_engine.study.tables.fits import unconverged
from ghat_engine.study.tables.national import all_options
from ghat_engine.study.tables.versions import PROJECTED, made_earlier, marked_earlier

_MOST_DRAWS = 1000


class FociOptions(Form):
    """The years between which the fall in transmission is measured."""

    first: int = 2000
    last: int = 2021
    fit: bool = True  # Whether a place that has no posterior is fitted first, or left out.


def _infections_recipe(study: Study, site: Site) -> Recipe:
    usual = usual_in(study, site)
    projection = projection_recipe(study, site, [usual], deterministic=True)
    return projection.leading_to(
        "infections",
        {"place": site.place.name, "source": site.place.source, "projection": projection.key},
    )


def _trace_infections(study: Study, site: Site, checkpoint: Checkpoint) -> None:
    """Store each draw's new infections in every year, under the status quo."""
    from ghat_engine.model.deterministic import solve
    from ghat_engine.planning.future import future
    from ghat_engine.planning.plan import plan_for
    from ghat_engine.planning.projection import deterministic_outcomes
    from ghat_engine.study.steps import fitting, pipeline

    pipeline.project(study, site, checkpoint=checkpoint)
    if study.reusable(recipe := _infections_recipe(study, site), ()) is None:
        initial, _ = fitting.initial_conditions_of(study, site)
        year, end = study.analysis_year, study.settings.last_year
        plan = plan_for(usual_in(study, site), site, year, end)
        if initial.past_infections is None:
            timeline = future(initial, plan, end)
            infections = solve(timeline, site.biology, initial.draws, initial.states)[INFECTIONS]
        else:  # The years of data are as the fit found them.
            later = replace(plan, start=max(plan.start, site.data_end))
            (outcome,) = deterministic_outcomes(initial, [later], end)
            infections = np.vstack([initial.past_infections, outcome.out[INFECTIONS]])
        infections = infections[:, :_MOST_DRAWS]
        rows = pd.DataFrame({"new_infections": infections.ravel().astype(np.float32)})
        study.save(recipe, Result({}, {"infections": rows}))


def is_traced(study: Study, sites: Sequence[Site]) -> bool:
    """Whether the analysis has been run in all of these places that are fitted."""
    able = fitted(study, sites)
    return bool(able) and all(study.key_of(_infections_recipe(study, site)) for site in able)


def _groups(study: Study, sites: Sequence[Site]) -> Iterator[tuple[dict[str, Any], list[Site]]]:
    """Each place, each district (its coordination) of several, and all of them together."""
    groups = [("place", site.place.name, [site]) for site in sites]
    for name in sorted({site.place.coordination for site in sites} - {""}):
        if len(own := [site for site in sites if site.place.coordination == name]) > 1:
            groups.append(("district", name, own))
    groups += [("all", EVERYWHERE, list(sites))] * (len(sites) > 1)
    unsure = set(unconverged(all_options(study, sites)))
    doubts = marked_doubts(study, sites, pd.DataFrame({"place": [s.place.name for s in sites]}))
    for level, name, own in groups:
        names = [site.place.name for site in own]
        about = {"level": level, "area": name, "source": max(s.place.source for s in own)}
        flags = doubts.set_index("place").loc[names].any().to_dict()
        yield about | {"converged": unsure.isdisjoint(names)} | flags, own


def _reductions(study: Study, sites: Sequence[Site], first: int, last: int) -> pd.DataFrame | None:
    """The fall in yearly new infections, as in Table H. Groups are summed within each draw."""
    end = study.settings.last_year
    if not min((site.first_year for site in sites), default=first) <= first < last <= end:
        earliest = min(site.first_year for site in sites)
        raise InputError(
            Message(
                "Expected two years in order, from {first} to {last}.",
                first=earliest,
                last=end,
            )
        )
    pairs = {}
    for site in sites:
        if (stored := study.load(_infections_recipe(study, site))) is None:
            return None
        yearly = stored.tables["infections"].to_numpy(float).reshape(end + 1 - site.first_year, -1)
        # Before its activities began, a place is at equilibrium, as its first year nearly is.
        pairs[site.place.name] = yearly[np.maximum(np.array([first, last]) - site.first_year, 0)]
    count, rows = min((each.shape[1] for each in pairs.values()), default=0), []
    for about, own in _groups(study, sites):
        before, after = np.sum([pairs[site.place.name][:, :count] for site in own], axis=0)
        # A history of whole people may have had none that year, and then has no fall to measure.
        falls = 1 - after[before > 0] / before[before > 0]
        ends = quantiles(falls, (0.5, *INTERVAL)) if len(falls) else np.full(3, np.nan)
        rows.append(
            about
            | {"from": first, "to": last}
            | dict(zip(("median", "q025", "q975"), ends, strict=True))
            | published_fall(own, first, last)
        )
    return pd.DataFrame(rows) if rows else None


def _joint_elimination(study: Study, sites: Sequence[Site]) -> pd.DataFrame | None:
    """The chance that transmission has ended in every focus of a group, under the status quo."""
    curves = {}
    for site in sites:
        if (stored := study.load(projection_recipe(study, site), ["eot-curves"])) is None:
            return None
        rows = stored.tables["eot-curves"]
        usual = comparator(study, site, list(rows["strategy"].unique()))
        curves[site.place.name] = rows[rows["strategy"] == usual].set_index("year")["p_eot"]
    if not curves:
        return None
    every = pd.DataFrame(curves).sort_index().fillna(0)
    parts = []
    for about, own in _groups(study, sites):
        names = [site.place.name for site in own]
        chances = chance_of_all(every[names].to_numpy().T, correlations_of(study, names))
        parts.append(pd.DataFrame({"year": every.index, "p_eot": chances}).assign(**about))
    rows, first = pd.concat(parts, ignore_index=True), ["level", "area", "year", "p_eot"]
    return rows[[*first, *rows.columns.drop(first)]]


def _obstacle(study: Study, site: Site, asked: FociOptions) -> Message | None:
    return why_not_run(study, site) if asked.fit else why_no_posterior(study, site)


def _perform(
    study: Study, _: Sequence[Site], asked: FociOptions, task: Task, checkpoint: Checkpoint
) -> None:
    from ghat_engine.study.steps import pipeline

    (site,) = study.select(task.place)
    if not posterior_keys(study, site):
        pipeline.run(study, site, checkpoint)
    _trace_infections(study, site, checkpoint)


def _read(
    study: Study, sites: Sequence[Site], asked: FociOptions, name: str
) -> pd.DataFrame | None:
    sites = fitted(study, sites)
    if name == "reduction":
        rows = _reductions(study, sites, asked.first, asked.last)
        earlier = [x.place.name for x in sites if study.is_earlier(_infections_recipe(study, x))]
    else:
        rows, earlier = _joint_elimination(study, sites), made_earlier(study, sites, PROJECTED)
    return None if rows is None else marked_earlier(rows, earlier)


FOCI = Analysis(
    "foci",
    "The fall in transmission, and joint elimination, in places and their districts.",
    FociOptions,
    ("reduction", "elimination"),
    task_for_each,
    _perform,
    _read,
    _obstacle,
    when_reading=("first", "last"),
)
