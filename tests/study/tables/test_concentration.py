import numpy as np
import pytest
from scipy.stats import binom, norm

from ghat_engine.study.tables.concentration import count_interval, dominant

NAMES = list("abcdefghij")


def test_the_interval_of_a_count_is_binomial_where_chances_are_equal():
    assert list(count_interval(np.full(166, 0.7))) == list(binom.ppf([0.025, 0.975], 166, 0.7))
    assert list(count_interval(np.array([1.0, 1.0, 0.0]))) == [2, 2]


def test_the_fewest_places_with_over_half_are_named_whatever_their_sign():
    found = dominant("x", NAMES, np.array([5, 25, 5, -35, 5, 5, 5, 5, 5, 5.0]))
    assert found == {"x_dominated_by": "d; b", "x_dominant_share": pytest.approx(0.6)}


@pytest.mark.parametrize("values", [[1.0] * 10, [0.0] * 10, [9.0, 1.0]])
def test_none_dominates_an_even_sum_an_empty_one_or_one_of_a_few_places(values):
    assert dominant("x", NAMES, np.array(values))["x_dominated_by"] == ""


def test_the_interval_of_correlated_events_is_that_of_a_simulation():
    rng = np.random.default_rng(0)
    chances, shared = rng.beta(1, 0.5, 166), rng.normal(size=(50_000, 1))
    fortunes = 0.5 * shared + 0.75**0.5 * rng.normal(size=(50_000, 166))
    ends = np.quantile((fortunes < norm.ppf(chances)).sum(axis=1), [0.025, 0.975])
    assert np.abs(count_interval(chances, np.full(166, 0.25)) - ends).max() <= 1
