"""Parameters and timelines on which the solvers are compared with their twins."""

from typing import NamedTuple

import numpy as np

from ghat_engine.model.parameters import Biology, make_draws
from ghat_engine.model.timeline import (
    EARLY,
    PERFECT,
    USUAL,
    Calendar,
    Cessation,
    Deployment,
    FollowUp,
    Response,
    Timeline,
    TsetseTotals,
)

TYPICAL = {
    **{"R0": 1.09, "r": 6.61, "k1": 0.9, "specificity": 0.9991, "u": 0.27},
    **{"eta_post": 1.24e-4, "gamma_post": 1.88e-3, "gamma_pre": 1.73e-3},
    **{"d_change": 2003.5, "eta_amp": 2.52, "gamma_amp": 0.51, "d_steep": 0.94},
}
ANIMALS = {"f_A": 0.3, "k_A": 10.0}


def draws_with(**changes):
    return make_draws(TYPICAL | changes)


def timeline_with(
    coverage=0.3,
    years=8,
    population=150_000,
    growth=0.0,
    passive=1.0,
    lapse=0.0,
    specificity=USUAL,
    deployments=(),
    tsetse=None,
    cessation=Cessation(),
    follow_up=FollowUp(),
    response=Response(),
    outside=None,
):
    """From 2000. Coverage is of the reference population; it and the switches may vary by year."""
    each_year = np.ones(years)
    calendar = Calendar(
        2000,
        float(population),
        scale=(1 + growth) ** (np.arange(years) - 5.0),
        screened=np.atleast_2d(population * np.array(coverage) * each_year),
        passive=each_year * passive,
        lapse=each_year * lapse,
        specificity=(each_year * specificity).astype(np.int64),
    )
    if outside:
        calendar = calendar._replace(outside=np.array([each_year * x for x in outside]))
    return Timeline(calendar, tuple(deployments), tsetse, cessation, follow_up, response)


def targets_at(times, f_max=0.0525):
    return [Deployment(float(time), f_max) for time in times]


def response_with(cases=5, years=3, screened=0.0, f_max=0.0525, start=2000):
    """Until 2040."""
    targets = tuple(targets_at(np.arange(start, 2040, 0.5), f_max))
    return Response(start, cases, years, (float(screened),) * (2040 - start), targets)


class Situation(NamedTuple):
    timeline: dict
    parameters: dict
    biology: Biology = Biology()


SITUATIONS = {
    "uneven screening": Situation({"coverage": [0.2, 0.5, 0, 0, 0.9, 0.1, 0.3, 0]}, {}),
    "growth": Situation({"growth": 0.03}, {}),
    "several rounds": Situation({"coverage": [1.0, 0.2, 2.0, 3.0, 0, 0.91, 5.0, 0.3]}, {}),
    "targets": Situation({"deployments": targets_at(np.arange(2002, 2008, 0.5))}, {}),
    "missed deployments": Situation(
        {"deployments": targets_at([2001.25, 2001.75, 2004.5, 2005, 2007])}, {}
    ),
    "strong yearly targets": Situation(
        {"deployments": targets_at(range(2003, 2008), 0.2138)},
        {},
        Biology(tsetse_birth_rate=0.06199),
    ),
    "targets from before the start": Situation(
        {"deployments": targets_at([1999.75, 2000.25]), "tsetse": TsetseTotals(0.5, 0.04, 0.45)},
        {},
    ),
    "animals": Situation({}, ANIMALS | {"R0": 1.05}),
    "animals and targets": Situation(
        {"deployments": targets_at(np.arange(2003, 2008, 0.5))}, ANIMALS | {"R0": 1.05}
    ),
    "lapse": Situation({"lapse": [0, 0, 0.75, 1, 1, 0.25, 0, 0]}, {}),
    "lapse with a fast gamma_pre": Situation({"lapse": 0.5}, {"gamma_pre": 0.006}),
    "lapse with a slow gamma_pre": Situation({"lapse": 0.5}, {"gamma_pre": 0.0005}),
    "passive off and doubled": Situation({"passive": [0, 0, 1, 1, 2, 2, 0, 1]}, {}),
    "three specificities": Situation(
        {"specificity": [EARLY] * 3 + [USUAL] * 3 + [PERFECT] * 2}, {"specificity_early": 0.99}
    ),
    "intense transmission": Situation({}, {"R0": 3.0}),
    "fast passive detection": Situation({}, {"gamma_post": 0.012, "gamma_amp": 25, "eta_amp": 25}),
    "other biology": Situation(
        {},
        {},
        Biology(
            human_incubation_rate=0.05,
            progression_rate=0.003,
            recovery_rate=0.01,
            tsetse_death_rate=0.025,
            tsetse_incubation_rate=0.05,
            bite_rate=0.25,
            fed_susceptibility=0.2,
            human_bite_share=0.2,
            sensitivity=0.8,
        ),
    ),
}
