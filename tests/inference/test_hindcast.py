import numpy as np
import pytest
from scipy import stats

from ghat_engine.inference.holding_out import crps, known_until
from ghat_engine.inference.misfit import misfit
from tests.inference.sites import site_with


def test_crps_agrees_with_the_closed_form_for_a_normal():
    draws, seen = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000), np.array([0, 1.5])
    exact = seen * (2 * stats.norm.cdf(seen) - 1) + 2 * stats.norm.pdf(seen) - np.pi**-0.5
    assert crps(np.tile(draws, (2, 1)), seen) == pytest.approx(exact, rel=1e-3)
    assert crps(np.array([[3.0]]), np.array([7.0])) == [4]


def test_nothing_after_the_last_fitted_year_reaches_the_fit():
    other = site_with(passive=[260, 210, 190, 180, 9, 9], screened=[20e3, 30e3, 0, 25e3, 1, 2])
    assert known_until(other, 2005).fit_inputs() == known_until(site_with(), 2005).fit_inputs()
    assert known_until(other, 2005).data_end == 2006


@pytest.mark.parametrize(
    ("observed", "poor"),
    [
        ([10, 13, 7, 10, 30, 10, 13, 7, 10, 10], False),
        ([10, 30, 0, 10, 30, 10, 0, 7, 10, 10], True),
        ([10, 13, 13, 13, 13, 13, 13, 7, 10, 10], True),
    ],
)
def test_many_outliers_or_a_long_drift_make_a_poor_fit(observed, poor):
    ends = {"q025": 4, "q25": 8, "q75": 12, "q975": 17}
    series = {"observed": np.array(observed)} | {k: np.full(10, v) for k, v in ends.items()}
    assert misfit([series])["poor_fit"] == poor
