"""What a strategy's named levels mean in one place."""

import numpy as np

from ghat_engine.inference.site import Site
from ghat_engine.inputs.planning import Planning
from ghat_engine.inputs.zones import PUBLISHED_UNTIL
from ghat_engine.model.parameters import Array

RECENT_YEARS = 5
# Intensified screening is the most ever done, or this share of this year's population if more.
_INTENSIFIED_SHARE, _INTENSIFIED_YEAR = 0.3, 2018
# The share of cases that future targets cover is not published, so these are assumptions.
_TARGETED_COVERAGE, _FULL_COVERAGE = 0.3, 0.7


def _screened(site: Site) -> Array:
    """In each year of data. A year without a believable figure counts as its neighbours' mean."""
    years = np.array(site.place.data_years)
    screened = np.nan_to_num(site.place.column("screened", years))
    for year in site.imputed_years:
        screened[years == year] = site.expected_negatives(year)
    return np.nan_to_num(screened)


def recent_screening(site: Site) -> float:
    """The mean of the last five years of data, which carries on until a strategy starts."""
    release = site.place.release
    return release.mean_screened if release else float(_screened(site)[-RECENT_YEARS:].mean())


def screening_levels(site: Site, start: int) -> dict[str, float]:
    """The user's figures come first. Published ones come next, if the data are no newer."""
    release = site.place.release
    most = release.most_screened if release else float(_screened(site).max())
    share = _INTENSIFIED_SHARE * float(site.population(np.array([_INTENSIFIED_YEAR]))[0])
    own = Planning(
        screened_mean=round(recent_screening(site)),
        screened_intensified=round(np.fmax(most, share)),
    )
    if site.data_end - 1 <= PUBLISHED_UNTIL < start:
        own = site.place.published.over(own)
    figures = site.place.edited.over(site.rules.planning.over(own))
    return {
        "none": 0.0,
        "mean": figures.screened_mean or 0.0,
        "intensified": figures.screened_intensified or 0.0,
    }


def control_coverages(planning: Planning) -> dict[str, float]:
    """The share of cases that each level of vector control covers."""
    past = planning.past_coverage
    targeted = planning.vc_targeted_coverage
    if targeted is None:
        targeted = _TARGETED_COVERAGE if past is None else past
    full = planning.vc_full_coverage
    return {"targeted": targeted, "full": max(targeted, _FULL_COVERAGE) if full is None else full}


def control_lengths(planning: Planning) -> dict[str, float | None]:
    return {"targeted": planning.vc_targeted_km, "full": planning.vc_full_km}
