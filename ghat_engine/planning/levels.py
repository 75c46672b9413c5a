"""What a strategy's named levels mean in one place."""

from itertools import product

import numpy as np

from ghat_engine.errors import InputError
from ghat_engine.inference.past_screening import RECENT_YEARS
from ghat_engine.inference.site import Site, once_for_each
from ghat_engine.inputs.planning import Planning
from ghat_engine.inputs.scenario import MOST_SCREENINGS, too_many_screened
from ghat_engine.inputs.zones import PUBLISHED_UNTIL
from ghat_engine.model.parameters import Array
from ghat_engine.planning.coverage import added_by_extra_bank, extra_bank
from ghat_engine.planning.mix import CONTROL
from ghat_engine.planning.strategy import Screening, Strategy, VectorControl

# Intensified screening is the most ever done, or this share of this year's population if more.
_INTENSIFIED_SHARE, _INTENSIFIED_YEAR = 0.3, 2018
# The share of cases that future targets cover is not published, so these are assumptions:
# what targeted control covers, and the most that full control does.
_TARGETED_COVERAGE, _FULL_COVERAGE = 0.3, 0.7
# Choices are tried again at these multiples of a coverage, which take none above the highest.
COVERAGE_ENDS, _HIGHEST_COVERAGE = {"low": 0.5, "high": 2.0}, 0.9


@once_for_each
def _screened(site: Site) -> Array:
    """In each year of data: 0 if it is unknown, and its neighbours' mean if it is imputed."""
    years = np.array(site.place.data_years)
    screened = site.place.column("screened", years)
    for year in site.imputed_years:
        screened[years == year] = site.expected_negatives(year)
    return np.where(np.isnan(screened), 0.0, screened)


@once_for_each
def _recent_mean(site: Site) -> float:
    if release := site.place.release:
        return release.mean_screened
    past, years = site.screening, enumerate(site.place.data_years)
    known = [n for n, year in years if year not in past.unknown and year >= (past.resumed_in or 0)]
    return float(_screened(site)[known[-RECENT_YEARS:]].mean()) if known else 0.0


def carried_on(site: Site, years: Array) -> Array:
    """People screened in years after the data, until a strategy starts."""
    return np.where(site.screening.idle(years), 0.0, _recent_mean(site))


@once_for_each
def recent_screening(site: Site) -> float:
    """The mean of the last five known years, or of those since screening resumed."""
    return float(carried_on(site, np.array([site.data_end]))[0])


@once_for_each
def screening_inputs(site: Site) -> dict[str, object]:
    """For a result's key: nothing, wherever the plain mean of the last five years carries on."""
    if site.place.release:
        return {}
    mean, past = recent_screening(site), site.screening
    stops = past.stopped_after if mean and not past.resumed_in else None
    plain = mean == float(_screened(site)[-RECENT_YEARS:].mean()) and not stops
    return {} if plain else {"carried_on": [mean, stops]}


@once_for_each
def _own_levels(site: Site) -> Planning:
    release = site.place.release
    most = release.most_screened if release else float(_screened(site).max())
    share = _INTENSIFIED_SHARE * float(site.population(np.array([_INTENSIFIED_YEAR]))[0])
    return Planning(
        screened_mean=round(recent_screening(site)),
        screened_intensified=round(np.fmax(most, share)),
    )


@once_for_each
def screening_levels(site: Site, start: int) -> dict[str, float]:
    """The user's figures come first. Published ones come next, if the data are no newer."""
    own = _own_levels(site)
    if site.data_end - 1 <= PUBLISHED_UNTIL < start and not site.screening.resumed_in:
        own = site.place.published.over(own)
    figures = site.place.edited.over(site.rules.planning.over(own))
    return {
        "none": 0.0,
        "mean": figures.screened_mean or 0.0,
        "intensified": figures.screened_intensified or 0.0,
    }


def _flat_coverages(planning: Planning) -> dict[str, float]:
    """Where no length of river says more."""
    past = planning.past_coverage
    targeted = planning.vc_targeted_coverage
    if targeted is None:
        targeted = _TARGETED_COVERAGE if past is None else past
    full = planning.vc_full_coverage
    return {"targeted": targeted, "full": max(targeted, _FULL_COVERAGE if full is None else full)}


def given_full_coverage(site: Site) -> float | None:
    """The user's own figure, or else one measured on a map, while there is extra bank to treat."""
    own = site.place.edited.over(site.rules.planning).vc_full_coverage
    is_void = own is None and extra_bank(site.figures) == 0
    return None if is_void else site.planning.vc_full_coverage


@once_for_each
def control_coverages(site: Site) -> dict[str, float]:
    """The share of cases that each level of vector control covers."""
    planning, empty = site.planning, empty_levels(site)
    targeted, least = _flat_coverages(planning)["targeted"], 0.0
    if "targeted" in empty and planning.vc_targeted_coverage is None:
        # Any targets that are already there are then part of full control.
        targeted, least = 0.0, 0.0 if "full" in empty else planning.vc_case_coverage or 0.0
    if (full := given_full_coverage(site)) is None:
        added = added_by_extra_bank(site)
        full = max(least, min(round(targeted + added, 4), _FULL_COVERAGE) if added else 0.0)
    return {"targeted": targeted, "full": max(targeted, full)}


@once_for_each
def strategy_coverages(site: Site) -> dict[str, float]:
    """The same, for a strategy. Where a level has no river, one may bring a length of its own."""
    flat = _flat_coverages(site.planning)
    return control_coverages(site) | {level: flat[level] for level in empty_levels(site)}


def is_measured_in_part(site: Site) -> bool:
    """Whether past targets have a measured efficacy, and covered only some of the cases."""
    return bool(site.planning.vc_f_max) and 0 < (site.planning.past_coverage or 0) < 1


def coverage_range(site: Site) -> dict[str, dict[str, float]]:
    """At its low and its high end, the coverage of each level that differs there.

    What past targets covered is known, so only what a level adds to that is in doubt.
    """
    usual, past = control_coverages(site), site.planning.past_coverage
    known = past if past is not None and past in usual.values() else 0.0
    ends: dict[str, dict[str, float]] = {end: {} for end in COVERAGE_ENDS}
    for (end, times), (level, share) in product(COVERAGE_ENDS.items(), usual.items()):
        moved = min(round(known + times * (share - known), 4), max(share, _HIGHEST_COVERAGE))
        if share > known and moved != share and level not in empty_levels(site):
            ends[end][level] = moved
    return ends


def control_lengths(planning: Planning) -> dict[str, float | None]:
    return {"targeted": planning.vc_targeted_km, "full": planning.vc_full_km}


def control_areas(planning: Planning) -> dict[str, float]:
    """Of the levels that are costed by area."""
    areas = {"targeted": planning.vc_targeted_km2, "full": planning.vc_full_km2}
    return {level: area for level, area in areas.items() if area}


@once_for_each
def empty_levels(site: Site) -> list[str]:
    """Those with nothing to treat."""
    lengths, areas = control_lengths(site.figures), control_areas(site.figures)
    return [level for level, km in lengths.items() if km == 0 and level not in areas]


def treatable_levels(site: Site) -> list[str]:
    """The other levels of vector control, from the least."""
    return [level for level in CONTROL if level not in empty_levels(site)]


def people_screened(strategy: Strategy, site: Site, start: int) -> tuple[float, bool]:
    """People screened a year, at most, and whether that is no more than usual."""
    screening, levels = strategy.screening or Screening(level="none"), screening_levels(site, start)
    population = site.population(np.array([start, screening.population_year or start]))
    if screening.level is not None:
        named = levels | {"reactive": levels["mean"], "half": levels["mean"] / 2}
        people = (named | {"follow-up": levels["intensified"]})[screening.level]
    elif screening.people is not None:
        people = screening.people
    else:
        people = (screening.share_of_population or 0) * population[1]
    if people > MOST_SCREENINGS * population[0] * (1 + 1e-9):
        raise InputError(too_many_screened(people, population[0]))
    return float(people), screening.level != "intensified" and people <= levels["mean"]


def has_river(targets: VectorControl, site: Site) -> bool:
    """A level with no river to treat does nothing, as it would cost nothing."""
    own = targets.km is not None or targets.km2 is not None
    return own or targets.level not in empty_levels(site)
