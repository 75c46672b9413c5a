"""How much of each activity a strategy's runs use, year by year."""

import math

import numpy as np

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import Deployment
from ghat_engine.planning.catalogue import past_control
from ghat_engine.planning.levels import control_areas, control_lengths
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.strategy import Strategy, VectorControl

_QUIET_YEARS_TO_ONE_CLINIC = 5


def extent(site: Site, targets: VectorControl | None) -> tuple[float, float]:
    """The km of river bank and the km² that are costed. One of them is 0."""
    if targets is None:
        return 0.0, 0.0
    if targets.level is None or (targets.km, targets.km2) != (None, None):
        return targets.km or 0.0, targets.km2 or 0.0
    if area := control_areas(site.figures).get(targets.level):
        return 0.0, area
    return control_lengths(site.figures)[targets.level] or 0.0, 0.0


def costing_needs(site: Site, strategies: list[Strategy]) -> Message | None:
    """The planning figures that are missing. A place that can be fitted has defaults for all."""
    needed = ["clinics", "passive_tests_mean"]
    for targets in (each.vector_control for each in strategies):
        if targets and targets.km is None and targets.level and not any(extent(site, targets)):
            needed.append(f"vc_{targets.level}_km")
    missing = [name for name in dict.fromkeys(needed) if getattr(site.figures, name) is None]
    if not missing:
        return None
    return Message("Costing needs these planning figures: {names}.", names=", ".join(missing))


def _control(
    site: Site,
    start: int,
    deployments: tuple[Deployment, ...],
    after: tuple[float, float],
    rate: int,
    years: Array,
) -> tuple[Array, Array, Array]:
    """Each year's km of bank under control, km of bank deployed, and km² under control.

    From `start`, targets have the extent `after`, and are deployed `rate` times a year.
    """
    earlier, before = years < start, extent(site, past_control(site))
    km, area = np.where(earlier[:, np.newaxis], before, after).T
    when = np.array([math.floor(each.time + 1e-9) for each in deployments])
    count = (when == years[:, np.newaxis]).sum(axis=1)
    per_year = np.where(earlier, site.rules.deployments_per_year, rate)
    share = np.minimum(count / per_year, 1)
    return km * share, km * count, area * share


def units_of(site: Site, outcome: Outcome, span: range) -> dict[str, Array]:
    """Each as [year, run]."""
    out = outcome.out[:, span.start - outcome.years.start : span.stop - outcome.years.start]
    years, calendar = np.array(span), outcome.timeline.calendar

    def column(values: Array) -> Array:
        return values.astype(np.float32)[:, np.newaxis]

    # Without a number of its own, a strategy's clinics are in proportion to its detection.
    open_clinics = calendar.passive[years - calendar.first_year] * (site.figures.clinics or 0)
    if (passive := outcome.plan.strategy.passive) and passive.clinics is not None:
        open_clinics[years >= outcome.plan.start] = passive.clinics
    is_quiet = out[rows.QUIET_YEARS] >= _QUIET_YEARS_TO_ONE_CLINIC
    imported = out[rows.IMPORTED_PASSIVE] > 0  # They keep the clinics at work too.
    for since in range(_QUIET_YEARS_TO_ONE_CLINIC + 1):
        is_quiet[since:] &= ~imported[: max(len(imported) - since, 0)]
    clinics = np.where(
        is_quiet & outcome.plan.strategy.cessation,
        column(np.minimum(open_clinics, 1)),
        column(open_clinics),
    )
    after = extent(site, outcome.plan.strategy.vector_control), outcome.plan.deployments_per_year
    planned = _control(site, outcome.plan.start, outcome.timeline.deployments, *after, years)
    controlled, deployed, area = (out[rows.TARGETS] * column(each) for each in planned)
    if reacts := outcome.plan.reaction:
        clinics = np.maximum(clinics, out[rows.RESPONDING] * (site.figures.clinics or 0))
        after = extent(site, reacts.targets), site.rules.deployments_per_year
        more = _control(site, 0, outcome.timeline.response.deployments, *after, years)
        for unit, each in zip((controlled, deployed, area), more, strict=True):
            unit += out[rows.RESPONSE_TARGETS] * column(each)
    return {
        "screened": out[rows.SCREENED],
        "clinics": clinics,
        "catchment": clinics * column(site.population(years) / 10_000),
        "bank_km": controlled,
        "km_deployed": deployed,
        "area_km2": area,
        "found_active": out[rows.ACTIVE_1] + out[rows.ACTIVE_2] - out[rows.FALSE_POSITIVES],
        "found_passive": out[rows.PASSIVE_1] + out[rows.PASSIVE_2],
        "stage1": out[rows.ACTIVE_1] + out[rows.PASSIVE_1],  # Patients, false positives included.
        "stage2": out[rows.ACTIVE_2] + out[rows.PASSIVE_2],
        "deaths": out[rows.DEATHS],
        "years_stage1": out[rows.YEARS_1],
        "years_stage2": out[rows.YEARS_2],
    }
