from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from ghat_engine.comparison import model_w, priors
from ghat_engine.comparison.approximate import Problem, narrow, run_chains
from ghat_engine.comparison.design import EFFORTS
from ghat_engine.comparison.misfit import poisson_residuals, relative_errors
from ghat_engine.comparison.models import MODELS, as_draws
from ghat_engine.comparison.optima import sample_around_optima
from ghat_engine.comparison.series import Series
from tests.comparison.truths import PEOPLE, PLAN, SCREENED, TRUTHS, draws_of, truth_of

WHOLE = PLAN._replace(start=10)
# W's R0, r and k1 trade off against each other, as do I's sixteen parameters.
RECOVERED = {
    "I": [],
    "S": TRUTHS["S"],
    "W": ["d_1", "gamma_H", "u", "specificity"],
    "Y": TRUTHS["Y"],
}


def carry_on():
    pass


def simulated(name):
    truth = truth_of(name)
    out = MODELS[name].solve(draws_of(truth), WHOLE)[..., 0]
    stages = np.random.default_rng(1).poisson(out[:4]).reshape(2, 2, -1).astype(float)
    seen = np.array([SCREENED > 0, np.ones(10)], float)
    cases = np.where(seen > 0, stages.sum(axis=1), np.nan)
    return out, Series(2003, PEOPLE, SCREENED, cases, stages, seen)


def calibrated(name, model):
    """The true output and the calibration, whose intervals must hold the true parameters."""
    out, data = simulated(name)
    effort = EFFORTS["full" if name == "W" else "quick"]
    found = model.calibrate(data, effort, np.random.default_rng(2), carry_on)
    assert name != "W" or found.diagnostics.converged
    assert not found.tolerance > found.published_tolerance
    for parameter in RECOVERED[name]:
        low, high = np.quantile(found.draws[parameter], [0.025, 0.975])
        assert low < truth_of(name)[parameter] < high, parameter
    return out, found


@pytest.mark.parametrize("name", MODELS)
def test_a_model_recovers_what_it_simulated(name):
    # Y's usual tolerance lets every count be a third out. This is the least that its paper tried.
    model = replace(MODELS[name], tolerance=0.5) if name == "Y" else MODELS[name]
    out, found = calibrated(name, model)
    again = np.median(model.solve(found.draws, WHOLE), axis=-1)
    close = 0.2 if name == "S" else 0.05  # Half of S's tolerance.
    assert again[:4].sum(axis=1) == pytest.approx(out[:4].sum(axis=1), rel=close)
    if name == "I":
        assert found.acceptance == pytest.approx(0.2, abs=0.07)


def test_model_y_at_its_published_tolerance_has_the_truth_in_its_intervals():
    assert calibrated("Y", MODELS["Y"])[1].tolerance == 5


@pytest.mark.parametrize("name", ["S", "Y"])
def test_starting_from_the_force_of_infection_keeps_the_published_prior_uniform(name):
    model, (first, (low, high)) = MODELS[name], next(iter(MODELS[name].ranges.items()))
    scores = np.zeros((4000, len(model.ranges)))
    scores[:, 0] = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    values, weights = model.draws(scores)[first], np.exp(model.log_weight(scores))
    values, weights = values[weights > 0], weights[weights > 0]
    assert low <= values.min() < values.max() <= high
    uniform = (values - values[0]) / (values[-1] - values[0])
    assert np.cumsum(weights) / weights.sum() == pytest.approx(uniform, abs=0.01)


def test_model_i_has_a_poisson_likelihood_for_each_stage():
    out, data = simulated("I")
    outs = np.stack([out, out * [[1.1], [0.8], [1], [1.3], [1]]], axis=-1)
    costs = (poisson_residuals(data, outs) ** 2).sum(axis=0) / 2
    logs = stats.poisson.logpmf(data.stages.reshape(4, 10, 1), outs[:4]).sum(axis=(0, 1))
    assert costs[1] - costs[0] == pytest.approx(logs[0] - logs[1])


def test_model_w_has_the_published_beta_binomial_likelihood():
    _, data = simulated("W")
    posterior, scores = model_w.Posterior(priors.MODEL_W, data), np.full((2, 10), -1.5)
    scores[1] += 0.2
    draws = as_draws(posterior.names, posterior.values(scores))
    out, logs = model_w.solve(draws, WHOLE)[:4].reshape(2, 2, 10, 2), np.zeros(2)
    for source, (people, spread) in enumerate([(SCREENED, "disp_act"), (PEOPLE, "disp_pass")]):
        for year in np.flatnonzero(people):
            stage1, stage2 = out[source, :, year]
            chance, cases = (stage1 + stage2) / people[year], data.cases[source, year]
            a = chance * (1 / draws[spread] - 1)
            logs += stats.betabinom.logpmf(cases, round(people[year]), a, a * (1 - chance) / chance)
            logs += stats.binom.logpmf(
                data.stages[source, 0, year], cases, stage1 / (stage1 + stage2)
            )
    assert np.diff(posterior.log_likelihood(scores)) == pytest.approx(np.diff(logs), rel=1e-4)


def test_relative_errors_share_out_unstaged_cases_and_survive_a_zero():
    cases, stages = np.array([[100, 0, 20], [np.nan] * 3]), np.zeros((2, 2, 3))
    stages[0, :, 0] = 6, 4
    data = Series(2000, PEOPLE, SCREENED, cases, stages, np.ones((2, 3)))
    errors = relative_errors(data, np.full((5, 3, 1), 30.0))
    assert errors[:, 0] == pytest.approx([60 / 20, 40 / 20, -30 / 60, -10 / 40])


def test_abc_and_its_chains_sample_the_prior_within_the_tolerance():
    problem = Problem(2, lambda x: np.zeros(len(x)), lambda x: np.abs(x[:, 0] - 2))
    rng, expected = np.random.default_rng(0), stats.truncnorm(1.5, 2.5)
    cloud, reached = narrow(problem, 0.5, 2000, 5, rng, carry_on)
    points, diagnostics = run_chains(problem, cloud, reached, 200_000, rng, carry_on)
    assert (reached, diagnostics.converged) == (0.5, True)
    for found in (cloud.points, points):
        assert stats.kstest(found[:, 0], expected.cdf).statistic < 0.04
        assert stats.kstest(found[:, 1], stats.norm.cdf).statistic < 0.04
        assert stats.kstest(found[:, 0], stats.uniform(1.5, 1).cdf).statistic > 0.15


def test_a_tolerance_that_nothing_can_meet_gives_way_to_the_one_reached():
    problem = Problem(2, lambda x: np.zeros(len(x)), lambda x: 3 + (x**2).sum(axis=1))
    cloud, reached = narrow(problem, 0.4, 200, 3, np.random.default_rng(0), carry_on)
    assert 3 < cloud.distances.max() <= reached < 3.2


def test_sampling_around_optima_finds_both_peaks_and_leaves_out_a_poor_one():
    def residuals(x):
        return np.array([30 * np.sin(x[:, 0]), 20.0 * (x[:, 0] > 5)])

    starts = np.array([[0.4], [2.9], [6.5]])
    found = sample_around_optima(residuals, starts, 50, 400, np.random.default_rng(0), carry_on)
    assert found.optima == 2
    assert set(np.round(found.points[:, 0] / np.pi)) == {0, 1}
    assert np.sin(found.points).std() == pytest.approx(1 / 30, rel=0.15)
