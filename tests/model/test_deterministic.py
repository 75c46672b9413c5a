import numpy as np
import pytest

from ghat_engine.errors import InputError
from ghat_engine.model import timeline as rows
from ghat_engine.model.deterministic import solve
from ghat_engine.model.equilibrium import equilibrium
from ghat_engine.model.parameters import Biology
from ghat_engine.model.timeline import regular_deployments
from tests.model.situations import ANIMALS, SITUATIONS, draws_with, targets_at, timeline_with
from tests.twins import scipy_model


def assert_as_twin(timeline, biology, draws, numbers=(0,), start=None, rtol=1e-3):
    out = solve(timeline, biology, draws, start)
    for number in numbers:
        twin = scipy_model.solve(timeline, biology, draws, number, start)
        for name in scipy_model.COLUMNS:
            found = out[rows.OUTPUTS.index(name), :, number]
            np.testing.assert_allclose(found, twin[name], rtol, atol=1e-3, err_msg=name)


@pytest.mark.parametrize("name", SITUATIONS)
def test_the_solver_is_within_a_thousandth_of_scipy(name):
    timeline, parameters, biology = SITUATIONS[name]
    assert_as_twin(timeline_with(**timeline), biology, draws_with(**parameters))


@pytest.mark.parametrize("r", [1, 3, 10])
@pytest.mark.parametrize("R0", [1.01, 1.05, 1.2, 2, 5])
def test_the_lighter_step_of_steady_years_is_within_a_ten_thousandth_of_the_usual_one(R0, r):
    """Targets that kill next to nothing are enough to call for the usual step."""
    idle = regular_deployments(2000, 2100, 1e-7, 2)
    lighter, usual = (
        solve(timeline_with(deployments=each), Biology(), draws_with(R0=R0, r=r))
        for each in ((), idle)
    )
    np.testing.assert_allclose(lighter, usual, 1e-4, 1e-4)


def test_five_rounds_moved_to_the_nearest_half_month_are_within_one_percent_of_even_ones():
    assert_as_twin(timeline_with(coverage=4.0, years=4), Biology(), draws_with(), rtol=0.01)


def test_a_deployment_acts_from_the_nearest_half_month():
    out = solve(timeline_with(deployments=targets_at([2002.1, 2002.49])), Biology(), draws_with())
    rounded = timeline_with(deployments=targets_at([2002 + 2 / 24, 2002.5]))
    twin = scipy_model.solve(rounded, Biology(), draws_with())
    assert out[rows.INFECTIONS, :, 0] == pytest.approx(twin["new_infections"], rel=1e-3)


@pytest.mark.parametrize("population", [77_777, 100_003, 123_457])
def test_screening_exactly_the_low_risk_people_takes_one_round(population):
    draws = draws_with(k1=0.9)
    out = solve(timeline_with(coverage=0.9, population=population, years=1), Biology(), draws)
    stage2 = scipy_model.equilibrium(draws[0], Biology(), population)[2]
    assert out[rows.ACTIVE_2, 0, 0] == pytest.approx(0.91 * stage2, rel=1e-5)


def test_each_draw_has_its_own_parameters_and_screening():
    count = 19  # One full block of lanes, and part of another.
    draws = draws_with(R0=np.linspace(1.01, 1.3, count), gamma_amp=np.linspace(80, 0, count))
    timeline = timeline_with(coverage=np.linspace(0, 2.5, count)[:, np.newaxis], years=5)
    assert_as_twin(timeline, Biology(), draws, numbers=(0, 7, 15, 16, 18))


def test_a_given_start_replaces_the_equilibrium_and_is_left_as_it_was():
    draws = draws_with(**ANIMALS)
    start = 0.1 * equilibrium(draws, Biology(), 150_000.0)
    before = start.copy()
    assert_as_twin(timeline_with(), Biology(), draws, start=start)
    assert np.array_equal(start, before)


def test_without_passive_screening_nobody_is_found_passively():
    out = solve(timeline_with(passive=0), Biology(), draws_with())[:, :, 0]
    assert out[[rows.PASSIVE_1, rows.PASSIVE_2]] == pytest.approx(0, abs=1e-3)
    assert out[rows.DEATHS] == pytest.approx((1 - 0.27) * 1.88e-3 * 365 * out[rows.YEARS_2])


def test_a_whole_year_of_lapse_has_the_rates_from_before_any_activity():
    out = solve(timeline_with(lapse=1), Biology(), draws_with())[:, :, 0]
    exits = out[rows.PASSIVE_2] + out[rows.DEATHS]
    assert not out[rows.PASSIVE_1].any()
    assert exits == pytest.approx(1.73e-3 * 365 * out[rows.YEARS_2], rel=1e-5)


def test_without_infection_every_case_is_a_false_positive():
    out = solve(timeline_with(coverage=0.2), Biology(), draws_with(R0=1))[:, :, 0]
    assert out[rows.ACTIVE_1] == pytest.approx(30_000 * (1 - 0.9991), rel=1e-5)
    assert out[rows.INFECTIONS] == pytest.approx(0, abs=1e-6)


def test_more_screening_means_fewer_deaths():
    coverage = np.array([[0], [0.2], [0.6], [1.5]])
    out = solve(timeline_with(coverage=coverage), Biology(), draws_with(R0=[1.09] * 4))
    assert (np.diff(out[rows.DEATHS].sum(axis=0)) < 0).all()


def test_rates_given_per_year_by_mistake_are_refused():
    with pytest.raises(InputError, match="Check that rates are per day"):
        solve(timeline_with(), Biology(), draws_with(gamma_post=0.9, gamma_amp=2))
