"""Proposals under the bound on gamma_pre."""

import numpy as np
import pytest
from scipy import stats

from ghat_engine.inference.evidence import defensive_sample
from ghat_engine.inference.floor import NO_FLOOR
from ghat_engine.inference.mixture import fit_mixture, sample_mixture
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.sampler import sample
from tests.inference.sites import site_with

RULES = {
    "as published": {},
    "u fixed": {"fixed": {"u": 0.3}},
    "as a share": {"priors": {"b": {"distribution": "beta", "a": 2, "b": 2}}},
}


def allowed(posterior, scores):
    values = dict(zip(posterior.names, posterior.values(scores).T, strict=True))
    return values["gamma_pre"] >= (1 - values.get("u", 0.3)) * values["gamma_post"]


@pytest.mark.parametrize("rules", RULES)
def test_no_proposal_is_beyond_the_bound_and_their_density_is_right(rules):
    posterior, rng = Posterior(site_with(rules=RULES[rules]), "humans"), np.random.default_rng(0)
    prior = rng.standard_normal((200_000, posterior.size))
    inside = allowed(posterior, prior)
    assert 0.05 < inside.mean() < 0.95
    mixture = fit_mixture(prior[inside][:4000], 1000, rng, posterior.floor)
    assert allowed(posterior, sample_mixture(mixture, 20_000, rng)).all()
    points, log_weights = defensive_sample(mixture, 100_000, rng)
    mass = np.exp(log_weights) @ allowed(posterior, points) / len(points)
    assert mass == pytest.approx(inside.mean(), rel=0.02)


def test_chains_find_the_same_posterior_as_by_refusing_what_is_beyond_the_bound():
    opened, refusing = (Posterior(site_with(), "humans") for _ in range(2))
    refusing.floor = NO_FLOOR
    a, b = (sample(each, np.random.default_rng(0)) for each in (opened, refusing))
    size = 1 / (1 / a.diagnostics.ess.min() + 1 / b.diagnostics.ess.min())
    assert stats.ks_2samp(a.scores, b.scores).statistic.max() < 1.95 / np.sqrt(size)
