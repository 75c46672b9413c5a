import numpy as np
import pytest
from scipy import stats

from ghat_engine.planning.alerts import chance_of_so_many, is_alert


def test_one_sources_chance_is_its_upper_tail():
    forecast = np.random.default_rng(0).poisson(10, 100_000)
    assert chance_of_so_many([forecast], [18]) == pytest.approx(stats.poisson.sf(17, 10), rel=0.1)


def test_a_forecast_that_is_right_raises_an_alert_in_under_one_year_of_twenty():
    rng, years, zones = np.random.default_rng(1), 2000, 10
    # The two sources share each simulation's level, as they do in the model.
    level = rng.gamma(3, 1 / 3, 100_000 + years * zones)
    counts = np.array([rng.negative_binomial(0.5, 0.5 / (0.5 + 5 * level)), rng.poisson(5 * level)])
    forecast, observed = counts[:, :100_000], counts[:, 100_000:]
    chances = chance_of_so_many(forecast, observed)
    upper = np.quantile(forecast.sum(axis=0), 0.975)
    alerts = is_alert(chances, observed.sum(axis=0), upper, zones).reshape(years, zones)
    assert alerts.any(axis=1).sum() <= stats.binom.ppf(0.95, years, 0.05)
    assert (chances <= 0.05).mean() == pytest.approx(0.05, abs=0.015)


def test_more_zones_need_a_rarer_count():
    assert [is_alert(0.001, 50, 20, zones) for zones in (10, 166)] == [True, False]
