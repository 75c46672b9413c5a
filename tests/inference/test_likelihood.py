"""Expected values come from the SciPy twin's outputs and from `scipy.stats`."""

import numpy as np
import pytest
from scipy import stats

from benchmarks import prototype
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Biology, make_draws
from tests.inference.sites import COUNTS, site_with
from tests.model.situations import targets_at, timeline_with
from tests.twins import scipy_model

STAGED = {
    "active_stage1": [100, 120, 0, 80, 130, 0],
    "active_stage2": [70, 70, 0, 30, 0, 25],
    "passive_stage1": [60, 50, 40, 50, 40, 30],
    "passive_stage2": [200, 160, 150, 130, 110, 80],
}
DATA = {
    "unstaged": {},
    "staged": STAGED,
    "partly staged": {
        "active_stage1": [None, 12, None, 8, 0, 20],
        "active_stage2": [None, 7, None, 3, 0, None],
        "passive_stage1": [None, None, 4, 0, 40, 30],
        "passive_stage2": [None, 16, 15, 13, 110, 8],
    },
    "blank": {"active": [170, None, 0, 110, None, 25], "passive": [260, 210, None, None, 0, 110]},
    "imputed": STAGED | {"screened": [20_000, None, 0, 15, 900, 10_000]},
    "imputed first year": {"screened": [None, 30_000, 0, 25_000, 40_000, 10_000]},
}


def expected_log_likelihood(counts, values, passive_rho=1.68e-5, **timeline):
    screened = [values.get(f"screened_{2002 + n}", x) for n, x in enumerate(counts["screened"])]
    coverage = np.array(screened[:1] * 2 + screened) / 100_000
    timeline = timeline_with(coverage, population=100_000, **timeline)
    model = scipy_model.solve(timeline, Biology(), make_draws(values))
    population = np.round(100_000 * timeline.calendar.scale[2:])
    result = 0.0
    for source, people, rho in (("active", screened, 4e-4), ("passive", population, passive_rho)):
        for n, total in enumerate(counts[source]):
            if total is None or people[n] == 0:
                continue
            first, second = (model[f"{source}_stage{stage}"][2 + n] for stage in (1, 2))
            p = (first + second) / people[n]
            a = p * (1 / rho - 1)
            result += stats.betabinom.logpmf(total, int(people[n]), a, a * (1 - p) / p)
            staged = [counts.get(f"{source}_stage{stage}", [None] * 6)[n] for stage in (1, 2)]
            if None not in staged:
                result += stats.binom.logpmf(staged[0], sum(staged), first / (first + second))
    return result


def unbounded(site):
    return Site(site.place, site.rules.model_copy(update={"bound_gamma_pre": False}))


def assert_as_scipy(site, counts, variant="humans", **changes):
    posterior = Posterior(unbounded(site), variant)
    scores = np.random.default_rng(0).standard_normal((2, posterior.size))
    expected = [
        expected_log_likelihood(counts, dict(zip(posterior.names, row, strict=True)), **changes)
        for row in posterior.values(scores)
    ]
    assert posterior.log_likelihood(scores) == pytest.approx(expected, rel=2e-4, abs=0.01)


@pytest.mark.parametrize("name", DATA)
def test_the_likelihood_is_beta_binomial_totals_and_binomial_stages(name):
    assert_as_scipy(site_with(**DATA[name]), COUNTS | DATA[name])


def test_the_likelihood_follows_a_growing_population():
    population = [None, None, None, 100_000, None, None]
    assert_as_scipy(
        site_with(rules={"reference_year": 2005}, population=population), COUNTS, growth=0.03
    )


def test_the_likelihood_follows_animals():
    assert_as_scipy(site_with(), COUNTS, "animals")


def test_the_likelihood_follows_past_targets():
    site = site_with(rules={"planning": {"vc_start": 2005.5, "vc_f_max": 0.0525}})
    assert_as_scipy(site, COUNTS, deployments=targets_at(np.arange(2005.5, 2008, 0.5)))


def test_the_2021_profile_ties_gamma_pre_to_gamma_post_and_has_its_own_overdispersion():
    site = site_with("drc-2021")
    posterior = Posterior(site, "humans")
    values = dict(zip(posterior.names, posterior.values(np.zeros((1, 12)))[0], strict=True))
    assert values["gamma_pre"] == pytest.approx(0.5 * values["gamma_post"])
    assert_as_scipy(site, COUNTS, passive_rho=2.8e-5)


def test_the_scalar_prototype_gives_the_same_likelihood():
    site = site_with()
    posterior, problem = Posterior(site, "humans"), prototype.problem_of(site)
    scores = np.random.default_rng(1).standard_normal((40, posterior.size))
    expected = [prototype.log_likelihood(problem, row) for row in posterior.values(scores)]
    assert tuple(posterior.names) == prototype.NAMES
    assert posterior.log_likelihood(scores) == pytest.approx(expected, rel=2e-4, abs=0.01)


def test_a_draw_that_the_model_cannot_run_is_impossible_and_harms_no_other():
    wide = {"distribution": "uniform", "low": 0, "high": 1}
    site = site_with(
        rules={"priors": {"gamma_post": wide}, "fixed": {"gamma_amp": 5.0, "d_change": 1990.0}}
    )
    posterior = Posterior(site, "humans")
    scores = np.zeros((3, posterior.size))
    scores[:, posterior.names.index("gamma_post")] = -2.6, 3, -2.6
    scores[2, 0] = 30
    found = posterior.log_likelihood(scores)
    assert np.isfinite(found[0])
    assert found.tolist() == [posterior.log_likelihood(scores[:1])[0], -np.inf, -np.inf]


@pytest.mark.parametrize("profile", ["drc-2024", "drc-2021", "civ-2023"])
def test_nobody_leaves_stage_2_more_slowly_than_they_die_of_it(profile):
    site = site_with(profile)
    bounded, free = (Posterior(each, "humans") for each in (site, unbounded(site)))
    scores = np.random.default_rng(2).standard_normal((200, free.size))
    v = dict(zip(free.names, free.values(scores).T, strict=True))
    slow = v["gamma_pre"] < (1 - v["u"]) * v["gamma_post"]
    assert 0 < slow.sum() < len(slow)
    expected = np.where(slow, -np.inf, free.log_likelihood(scores))
    assert bounded.log_likelihood(scores) == pytest.approx(expected)
