"""How much of each activity a strategy's runs use, year by year."""

import math

import numpy as np

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array
from ghat_engine.planning.catalogue import past_control
from ghat_engine.planning.levels import control_lengths
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.strategy import Strategy, VectorControl

_QUIET_YEARS_TO_ONE_CLINIC = 5


def bank_km(site: Site, targets: VectorControl | None) -> float | None:
    if targets is None:
        return 0.0
    if targets.km is None and targets.level:
        return control_lengths(site.planning)[targets.level]
    return targets.km


def costing_needs(site: Site, strategies: list[Strategy]) -> Message | None:
    """The planning figures that are missing, if any."""
    needed = ["clinics", "passive_tests_mean"]
    for targets in (each.vector_control for each in strategies):
        if targets and targets.km is None and targets.level:
            needed.append(f"vc_{targets.level}_km")
    missing = [name for name in dict.fromkeys(needed) if getattr(site.planning, name) is None]
    if not missing:
        return None
    return Message("Costing needs these planning figures: {names}.", names=", ".join(missing))


def _control(site: Site, outcome: Outcome, years: Array) -> tuple[Array, Array]:
    """Each year's km of bank under control, and km of bank deployed, if nothing is stopped."""
    plan = outcome.plan
    existing = past_control(site)
    earlier = years < plan.start
    lengths = (bank_km(site, existing) or 0.0, bank_km(site, plan.strategy.vector_control) or 0.0)
    km = np.where(earlier, *lengths)
    when = np.array([math.floor(each.time + 1e-9) for each in outcome.timeline.deployments])
    count = (when == years[:, np.newaxis]).sum(axis=1)
    per_year = np.where(earlier, site.rules.deployments_per_year, plan.deployments_per_year)
    return km * np.minimum(count / per_year, 1), km * count


def units_of(site: Site, outcome: Outcome, span: range) -> dict[str, Array]:
    """Each as [year, run]."""
    out = outcome.out[:, span.start - outcome.years.start : span.stop - outcome.years.start]
    years, calendar = np.array(span), outcome.timeline.calendar

    def column(values: Array) -> Array:
        return values.astype(np.float32)[:, np.newaxis]

    # Without a number of its own, a strategy's clinics are in proportion to its detection.
    open_clinics = calendar.passive[years - calendar.first_year] * (site.planning.clinics or 0)
    if (passive := outcome.plan.strategy.passive) and passive.clinics is not None:
        open_clinics[years >= outcome.plan.start] = passive.clinics
    clinics = np.where(
        (out[rows.QUIET_YEARS] >= _QUIET_YEARS_TO_ONE_CLINIC) & outcome.plan.strategy.cessation,
        column(np.minimum(open_clinics, 1)),
        column(open_clinics),
    )
    controlled, deployed = _control(site, outcome, years)
    return {
        "screened": out[rows.SCREENED],
        "clinics": clinics,
        "catchment": clinics * column(site.population(years) / 10_000),
        "bank_km": out[rows.TARGETS] * column(controlled),
        "km_deployed": out[rows.TARGETS] * column(deployed),
        "found_active": out[rows.ACTIVE_1] + out[rows.ACTIVE_2] - out[rows.FALSE_POSITIVES],
        "found_passive": out[rows.PASSIVE_1] + out[rows.PASSIVE_2],
        "stage1": out[rows.ACTIVE_1] + out[rows.PASSIVE_1],  # Patients, false positives included.
        "stage2": out[rows.ACTIVE_2] + out[rows.PASSIVE_2],
        "deaths": out[rows.DEATHS],
        "years_stage1": out[rows.YEARS_1],
        "years_stage2": out[rows.YEARS_2],
    }
