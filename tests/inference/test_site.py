import numpy as np
import pandas as pd
import pytest

from ghat_engine.inference.history import history
from ghat_engine.model.timeline import EARLY, PERFECT, USUAL
from tests.inference.sites import COUNTS, site_with


def test_activities_begin_two_years_before_the_data_with_its_first_years_screening():
    calendar = history(site_with()).calendar
    assert calendar.first_year == 2000
    assert calendar.screened.tolist() == [[20_000, 20_000, *COUNTS["screened"]]]


def test_activities_begin_with_the_first_screening_or_case_and_no_screened_year_is_discarded():
    late = {"active": [0, 0, 0, 110, 130, 25], "passive": [0, None, 3, 180, 150, 110]}
    assert site_with(**late).first_year == 2000
    assert site_with(**late, screened=[0, 500, *COUNTS["screened"][2:]]).first_year == 2003
    calendar = history(site_with(**late, screened=[0, 0, *COUNTS["screened"][2:]])).calendar
    assert (calendar.first_year, calendar.screened.tolist()) == (2004, [COUNTS["screened"][2:]])


@pytest.mark.parametrize(
    ("screened", "active", "imputed"),
    [
        (None, 3, True),
        (0, 3, True),
        (20, 1, True),
        (21, 1, False),
        (999, 100, True),
        (1000, 100, False),
        (None, 0, False),
        (None, None, False),
        (5, 0, False),
    ],
)
def test_screening_is_imputed_where_cases_make_its_number_unbelievable(screened, active, imputed):
    site = site_with(screened=[9000] * 5 + [screened], active=[1] * 5 + [active])
    assert site.imputed_years == ([2007] if imputed else [])


def test_the_prior_of_an_imputed_year_weighs_other_years_by_their_nearness():
    site = site_with(screened=[1000, None, 0, 5, 4000, None], active=[1, 1, 0, 1, 1, 0])
    weights = np.exp([-1, -1, -3])  # 2002, 2004 and 2006, from 2003
    expected = weights @ [1000, 0, 4000] / weights.sum()
    assert site.expected_negatives(2003) == pytest.approx(expected)


def test_with_no_screening_on_record_a_tenth_of_the_people_are_expected():
    assert site_with(screened=[None] * 6).expected_negatives(2003) == pytest.approx(10_000)


def test_each_draw_screens_its_own_imputed_number_in_the_lead_in_too():
    site = site_with(screened=[None, *COUNTS["screened"][1:]])
    screened = history(site, pd.DataFrame({"screened_2002": [5000, 7000]})).calendar.screened
    assert screened[:, :4].tolist() == [[5000] * 3 + [30_000], [7000] * 3 + [30_000]]


@pytest.mark.parametrize(
    ("passive", "points", "humans", "animals"),
    [
        ([1, 1, 1, 1, 0, None], 9, "9 of the 10", "9 of the 13"),
        ([1, 1, 1, 1, 1, 0], 10, None, "10 of the 13"),
    ],
)
def test_data_points_are_years_screened_plus_years_with_passive_cases(
    passive, points, humans, animals
):
    site = site_with(passive=passive)
    assert site.data_points == points
    for variant, reason in (("humans", humans), ("animals", animals)):
        found = site.why_not_fitted(variant)
        assert reason in str(found) if reason else found is None


def test_one_census_grows_three_percent_a_year_to_the_reference_year():
    site = site_with(population=[None, None, 100_000, None, None, None])
    calendar = history(site).calendar
    assert calendar.population == pytest.approx(100_000 * 1.03**11)
    assert calendar.scale == pytest.approx(1.03 ** (np.arange(2000, 2008) - 2015))


def test_a_population_for_each_year_is_taken_at_its_word():
    people = [90_000, 95_000, 80_000, 81_000, 99_000, 100_000]
    calendar = history(site_with(population=people)).calendar
    assert calendar.population * calendar.scale[2:] == pytest.approx(people)


def test_a_constant_population_is_constant_before_the_data_and_grows_after():
    found = site_with().population(np.array([2000, 2007, 2009]))
    assert found == pytest.approx([100_000, 100_000, 100_000 * 1.03**2])


def test_bas_uele_has_passive_screening_and_its_own_specificity_only_for_a_time():
    site = site_with(place={"coordination": "Isangi - Bas-Uele"}, passive=[0, 0, 5, 5, 5, 5])
    calendar = site.calendar(np.arange(2000, 2026))
    assert calendar.passive.tolist() == [0] * 4 + [1] * 11 + [0] * 11
    assert calendar.specificity.tolist() == [EARLY] * 15 + [USUAL] * 9 + [PERFECT] * 2


def test_past_targets_default_to_the_published_efficacy_twice_a_year():
    deployments = history(site_with(place={"edited": {"vc_start": 2006.5}})).deployments
    assert [each.time for each in deployments] == [2006.5, 2007, 2007.5]
    assert [each.f_max for each in deployments] == pytest.approx([0.0525] * 3, rel=0.02)


def test_a_fit_depends_on_past_targets_but_not_on_future_ones():
    past, future = (site_with(place={"edited": {"vc_start": year}}) for year in (2005, 2020))
    assert future.fit_inputs() == site_with().fit_inputs() != past.fit_inputs()
