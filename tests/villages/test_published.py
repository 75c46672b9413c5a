"""The figures that Davis et al. print."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import ghat_engine as ghat
from ghat_engine.study.analyses.villages_fit import draws_for
from ghat_engine.study.store.studies import open_study
from ghat_engine.villages import forecast
from ghat_engine.villages.chain import LOST_MASS, Chain
from ghat_engine.villages.example import simulated_zone
from ghat_engine.villages.ode import transmission_of
from ghat_engine.villages.settings import Parameters
from ghat_engine.villages.stationary import stationary
from ghat_engine.villages.zone import Zone
from tests.warwick import release_in


@pytest.fixture(scope="module")
def limits():
    """The numbers infected that Kwamouth's largest village passes with a chance under 1e-8."""
    given = Parameters()
    p = stationary(Chain(20_697, transmission_of(given)), given.recovery_rate(1997), 3.4e-6)
    tails = (np.cumsum(p.sum(axis=other)[::-1]) for other in (1, 0))
    return [int((tail >= LOST_MASS).sum()) - 1 for tail in tails]


def test_the_truncation_limits_are_within_2_percent_of_1084_and_594(limits):
    assert limits == pytest.approx([1084, 594], rel=0.02)


@pytest.mark.xfail(
    strict=True, reason="The paper prints no R0, and its rates to two or three figures"
)
def test_the_truncation_limits_are_exactly_1084_and_594(limits):
    assert limits == [1084, 594]


@pytest.fixture
def release(external, tmp_path):
    """A study of the release's Mosango alone."""
    whole, part = release_in(external), tmp_path / "release"
    for folder in (whole / "Code", whole / "Data", *whole.glob("*/*/*Mosango")):
        shutil.copytree(folder, part / folder.relative_to(whole))
    ghat.import_posteriors(part, "w")
    return open_study("w")


def test_mosango_has_a_chance_of_elimination_by_2030_of_about_0_63(release):
    """The number of villages and the largest are the paper's, which has no vector control."""
    people = round(release.sites["Mosango"].population(np.array([2018]))[0])
    listed = simulated_zone(204, people, 3721).given()
    for each in listed["villages"]:
        scale = min(3721 / each["population"], 1)
        each["population"] = round(scale * each["population"])
        each["screened"] = {year: round(scale * n) for year, n in each["screened"].items()}
    zone = Zone.check(listed).asked(Parameters(last_year=2029), "Mosango", 1)
    (draw,) = draws_for(release, zone)
    draw = replace(draw, programme=draw.programme._replace(deployments=()))
    chance = forecast.solved([draw])["zone"]["p_elimination"].iloc[-1]
    assert chance == pytest.approx(0.63, abs=0.05)
