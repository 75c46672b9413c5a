import numpy as np
import pytest

from ghat_engine.errors import InputError
from ghat_engine.model.parameters import Biology
from ghat_engine.model.timeline import regular_deployments
from ghat_engine.model.tsetse import f_max_for, solve_tsetse, track_of, tsetse_reduction
from tests.model.situations import SITUATIONS, draws_with, targets_at, timeline_with
from tests.twins import scipy_model


@pytest.mark.parametrize(("f_max", "reduction"), [(0.0302, 0.6), (0.0525, 0.8), (0.075, 0.9)])
def test_targets_at_published_efficacy_cut_tsetse_as_published(f_max, reduction):
    assert tsetse_reduction(f_max) == pytest.approx(reduction, abs=0.005)


@pytest.mark.parametrize(("reduction", "per_year"), [(0.1, 2), (0.8, 1), (0.8, 2), (0.95, 4)])
def test_the_efficacy_solved_for_a_reduction_gives_that_reduction(reduction, per_year):
    f_max = f_max_for(reduction, Biology(), per_year)
    deployments = targets_at(2000 + np.arange(per_year) / per_year, f_max)
    timeline = timeline_with(years=1, deployments=deployments)
    left = scipy_model.solve(timeline, Biology(), draws_with())["adult_tsetse"]
    assert 1 - left[0] == pytest.approx(reduction, abs=1e-5)


def test_no_reduction_needs_no_targets():
    assert f_max_for(0.0) == 0
    assert regular_deployments(2020, 2030, 0.0, 2) == ()


def test_a_reduction_beyond_reach_is_refused():
    with pytest.raises(InputError, match=r"cannot cut tsetse by 99\.9%"):
        f_max_for(0.999, Biology(tsetse_birth_rate=0.5), 1)


@pytest.mark.parametrize("birth_rate", [0.045, 0.0505, 0.1])
def test_uncontrolled_tsetse_stay_at_one_for_any_birth_rate(birth_rate):
    track = solve_tsetse(Biology(tsetse_birth_rate=birth_rate), [], range(2000, 2005))
    np.testing.assert_allclose(track.adults, 1, rtol=1e-9)


@pytest.mark.parametrize("name", ["missed deployments", "targets from before the start"])
def test_totals_are_the_sum_of_the_full_tsetse_equations(name):
    timeline = timeline_with(**SITUATIONS[name].timeline)
    expected = scipy_model.solve(timeline, Biology(), draws_with())["adult_tsetse"]
    assert track_of(timeline, Biology()).adults[23::24, -1] == pytest.approx(expected, rel=1e-5)


def test_tsetse_bounce_back_when_deployments_stop():
    adults = solve_tsetse(Biology(), targets_at([2000, 2000.5]), range(2000, 2010)).adults
    assert adults[23, -1] < 0.21
    assert adults[-1, -1] > 0.99


def test_regular_deployments_end_before_the_end():
    times = [each.time for each in regular_deployments(2019.5, 2021.5, 0.05, 2)]
    assert times == [2019.5, 2020, 2020.5, 2021]
