"""Planning figures for a place that lacks its own, scaled from the DRC's zones by population."""

from functools import cache
from statistics import median

from ghat_engine.inputs.planning import Planning
from ghat_engine.inputs.zones import known_zones


@cache
def _per_person(name: str) -> float:
    """The median over the zones that have any."""
    figures = ((getattr(zone.planning, name), zone.population_2023) for zone in known_zones())
    return median(figure / people for figure, people in figures if figure)


@cache
def _passive_tests() -> float:
    return median(zone.planning.passive_tests_mean or 0 for zone in known_zones())


def is_complete(stated: Planning) -> bool:
    """Whether nothing has to be assumed."""
    needed = stated.clinics, stated.passive_tests_mean, stated.vc_targeted_km, stated.vc_full_km
    return None not in needed


def assumed_figures(stated: Planning, population: float) -> Planning:
    """Those that costing needs and that are not stated."""
    found = {
        "clinics": max(1, round(population * _per_person("clinics"))),
        "passive_tests_mean": _passive_tests(),
    }
    # A level that is not stated is measured as the other is, and never crosses it.
    by_area = stated.vc_targeted_km2 or stated.vc_full_km2
    unit = "km2" if by_area else "km"
    targeted, full = (getattr(stated, f"vc_{level}_{unit}") for level in ("targeted", "full"))
    least, most = (population * _per_person(f"vc_{x}_km") for x in ("targeted", "full"))
    if by_area:
        least, most = (full or 0) * least / most, (targeted or 0) * most / least
    sizes = {
        "targeted": least if full is None else min(least, full),
        "full": max(most, targeted or 0),
    }
    for level, size in sizes.items():
        if getattr(stated, f"vc_{level}_km") is None:
            found[f"vc_{level}_{unit}"] = min(round(size, 1), 100_000)
    return Planning.check({k: v for k, v in found.items() if getattr(stated, k) is None})


def with_full_no_less(figures: Planning) -> Planning:
    """Full control includes targeted control, wherever each figure came from."""
    raised = {}
    for measure in ("km", "km2"):
        targeted, full = (getattr(figures, f"vc_{x}_{measure}") for x in ("targeted", "full"))
        if targeted is not None and full is not None and full < targeted:
            raised[f"vc_full_{measure}"] = targeted
    if figures.vc_targeted_km2 and not (figures.vc_full_km2 or figures.vc_full_km):
        raised["vc_full_km2"] = figures.vc_targeted_km2
    return figures.model_copy(update=raised) if raised else figures
