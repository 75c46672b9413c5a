import numpy as np
import pytest
from scipy import stats

from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.priors import SCORES, quantile_table
from ghat_engine.inputs.distributions import Distribution
from tests.inference.sites import site_with


def values_at(site, name, chances, variant="humans"):
    posterior = Posterior(site, variant)
    scores = np.repeat(stats.norm.ppf(chances)[:, np.newaxis], posterior.size, axis=1)
    return posterior.values(scores)[:, posterior.names.index(name)]


@pytest.mark.parametrize(
    ("name", "percentiles"),
    [
        ("R0", [1.003, 1.069, 1.369]),
        ("r", [2.015, 4.654, 10.028]),
        ("k1", [0.6564, 0.8514, 0.9609]),
        ("eta_post", [4.59e-5, 17.1e-5, 42.9e-5]),
        ("gamma_post", [2.33e-3, 5.88e-3, 12.0e-3]),
        ("gamma_pre", [2.33e-3, 5.88e-3, 12.0e-3]),
        ("specificity", [0.9989, 0.9995, 0.9999]),
        ("u", [0.2208, 0.3315, 0.4564]),
        ("d_change", [2003.2, 2007.7, 2012.5]),
        ("eta_amp", [0.556, 2.893, 8.509]),
        ("gamma_amp", [0.198, 1.137, 3.493]),
        ("d_steep", [0.761, 1.058, 1.424]),
        ("k_A", [1.18, 18.3, 81.4]),
    ],
)
def test_default_priors_have_the_percentiles_of_antillon_table_5(name, percentiles):
    found = values_at(site_with(), name, [0.025, 0.5, 0.975], "animals")
    assert found == pytest.approx(percentiles, abs=0.04 * (percentiles[2] - percentiles[0]))
    assert found == pytest.approx(percentiles, rel=0.01)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ({"distribution": "exponential", "mean": 0.1, "shift": 1}, stats.expon(1, 0.1)),
        ({"distribution": "gamma", "shape": 3, "scale": 0.5}, stats.gamma(3, scale=0.5)),
        ({"distribution": "beta", "a": 2, "b": 5, "low": 1, "high": 4}, stats.beta(2, 5, 1, 3)),
        ({"distribution": "uniform", "low": 2, "high": 5}, stats.uniform(2, 3)),
        (
            {"distribution": "normal", "mean": 2, "sd": 0.5, "low": 1},
            stats.truncnorm(-2, np.inf, 2, 0.5),
        ),
    ],
)
def test_a_normal_score_maps_to_the_same_quantile_of_the_prior(written, expected):
    chances = np.array([1e-6, 0.01, 0.3, 0.5, 0.77, 0.999, 1 - 1e-9])
    found = values_at(site_with(rules={"priors": {"r": written}}), "r", chances)
    assert found == pytest.approx(expected.ppf(chances), rel=1e-4)


def test_a_table_rises_and_stays_inside_its_prior_far_into_the_tails():
    table = quantile_table(Distribution(distribution="beta", a=16.97, b=3.23), 1.0)
    assert len(table) == len(SCORES)
    assert (np.diff(table) >= 0).all()
    assert 0 < table[0] < table[-1] <= 1


def test_the_animals_share_of_bites_is_cut_short_at_what_people_leave():
    chances, prior = np.array([0.1, 0.5, 0.9, 1 - 1e-12]), stats.beta(1.3, 1.3)
    found = values_at(site_with(), "f_A", chances, "animals")
    assert found == pytest.approx(prior.ppf(chances * prior.cdf(0.91)), rel=1e-4)
    assert found.max() <= 0.91


@pytest.mark.parametrize("mean", [25, 30_000])
def test_imputed_negatives_are_geometric(mean):
    site = site_with(screened=[mean, mean, None, mean, mean, mean], active=[1, 1, 7, 1, 1, 1])
    chances = np.array([0.01, 0.1, 0.5, 0.9, 0.999])
    expected = stats.geom(1 / (1 + mean), loc=-1).ppf(chances)
    assert values_at(site, "screened_2004", chances) - 7 == pytest.approx(expected, rel=2e-4)
