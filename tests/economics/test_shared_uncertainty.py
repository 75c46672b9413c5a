import numpy as np
import pytest
from scipy import stats

from ghat_engine.economics.shared_uncertainty import chance_of_all, shared_order, variance_of_sum


@pytest.mark.parametrize("correlation", [0, 0.25, 0.6])
def test_ordered_runs_are_the_same_runs_with_the_rank_correlation_of_a_gaussian_copula(correlation):
    burdens = np.sort(np.random.default_rng(0).lognormal(size=(2, 20_000)))
    orders = [shared_order(x, correlation, 1, name) for x, name in zip(burdens, "AB", strict=True)]
    assert (np.sort(orders) == np.arange(20_000)).all()
    found = stats.spearmanr(*np.take_along_axis(burdens, np.array(orders), 1)).statistic
    assert found == pytest.approx(6 / np.pi * np.arcsin(correlation / 2), abs=0.02)


def test_runs_of_equal_burden_are_not_paired_by_their_positions():
    orders = [shared_order(np.zeros(20_000), 0.6, 1, name) for name in "AB"]
    assert abs(np.corrcoef(orders)[0, 1]) < 0.02


def test_the_chance_of_all_is_the_normal_orthant_probability():
    three = 1 / 8 + 3 * np.arcsin(0.25) / (4 * np.pi)
    assert chance_of_all(np.full(3, 0.5), np.full(3, 0.25)) == pytest.approx(three, rel=1e-5)
    chances = np.array([[0.5, 1, 0.9], [0.5, 1, 0], [0.3, 1, 0.9]])  # As [place, year].
    two = 1 / 4 + np.arcsin(0.25) / (2 * np.pi)
    found = chance_of_all(chances, np.array([0.25, 0.25, 0]))
    assert found == pytest.approx([two * 0.3, 1, 0], rel=1e-5)
    assert chance_of_all(np.array([0.3]), np.array([0.25])) == 0.3


def test_the_variance_of_a_sum_has_a_covariance_for_each_pair_that_shares():
    deviations = np.array([[3.0, 1], [4, 1], [5, 1]])  # As [place, year].
    found = variance_of_sum(deviations, np.array([0.25, 0.25, 0]))
    assert found == pytest.approx([9 + 16 + 25 + 2 * 0.25 * 12, 3 + 2 * 0.25])
