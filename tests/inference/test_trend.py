import numpy as np
import pytest

from ghat_engine.inference.trend import trend_forecast


def test_the_trend_carries_on_the_rate_per_person_screened():
    years, screened = np.arange(2000, 2007), np.array([1, 4, 2, 1, 3, 1, 8]) * 1e4
    cases = screened * 0.05 * 0.7 ** (years - 2000)
    draws = trend_forecast(years, cases, screened, years < 2005, np.random.default_rng(0))
    assert draws.mean(axis=1) == pytest.approx(cases, rel=0.02)


def test_without_anyone_examined_there_is_no_trend():
    years = np.arange(2000, 2004)
    draws = trend_forecast(years, np.ones(4), np.zeros(4), years < 2003, np.random.default_rng(0))
    assert np.isnan(draws).all()
