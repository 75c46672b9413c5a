"""A place's timeline up to the end of its data."""

import numpy as np

from ghat_engine.inference.site import Site
from ghat_engine.model.timeline import Deployment, Timeline, regular_deployments
from ghat_engine.model.tsetse import f_max_for

USUAL_REDUCTION = 0.8  # Of tsetse in a year, where targets stand (Antillon et al., A.4.1).


def past_deployments(site: Site, until: float) -> tuple[Deployment, ...]:
    """The place's existing vector control, carried on until just before `until`."""
    planning, per_year = site.planning, site.rules.deployments_per_year
    if planning.vc_start is None or planning.vc_start >= until:
        return ()
    f_max = planning.vc_f_max
    if f_max is None:
        reduction = USUAL_REDUCTION if planning.vc_reduction is None else planning.vc_reduction
        coverage = 1.0 if planning.vc_case_coverage is None else planning.vc_case_coverage
        f_max = f_max_for(reduction * coverage, site.biology, per_year)
    regular_from = max(planning.vc_regular_from or 0, planning.vc_start)
    first = (Deployment(planning.vc_start, f_max),) if regular_from > planning.vc_start else ()
    return first + regular_deployments(regular_from, until, f_max, per_year)


def history(site: Site) -> Timeline:
    end = site.place.data_years.stop
    return Timeline(site.calendar(np.arange(site.first_year, end)), past_deployments(site, end))
