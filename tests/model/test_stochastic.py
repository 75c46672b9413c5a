from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from ghat_engine.errors import InputError
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Biology
from ghat_engine.model.runs import begin
from ghat_engine.model.stochastic import advance
from ghat_engine.model.timeline import PERFECT, Cessation, FollowUp, Outside
from tests.model.situations import (
    ANIMALS,
    SITUATIONS,
    draws_with,
    response_with,
    targets_at,
    timeline_with,
)
from tests.twins import scipy_model, tau_leap

TARGETS = targets_at(np.arange(2002, 2020, 0.5))
# Places small enough for infection to die out by chance within twenty years.
FADING = {
    "screening": ({"coverage": 0.5, "growth": 0.03}, {}),
    "rounds and lapses": ({"coverage": [2.0, 0] * 10, "lapse": [0, 0.5, 1, 0] * 5}, {}),
    "animals and missed targets": ({"deployments": TARGETS[:3] + TARGETS[9:]}, ANIMALS),
    "cessation": (
        {"deployments": TARGETS, "specificity": PERFECT, "cessation": Cessation(2004, 2005, 2)},
        {},
    ),
    "endgame": (
        {
            **{"deployments": targets_at(np.arange(2000, 2020, 0.5), 0.01), "growth": 0.03},
            **{"passive": 0.5, "specificity": PERFECT, "outside": Outside(1, 1, 0.1)},
            "cessation": Cessation(targets=2003, targets_quiet_years=4),
            "follow_up": FollowUp(2001, 0.2, 3),
            "response": response_with(cases=4, screened=3000, start=2002),
        },
        {"importation": 0.1},
    ),
}


def fading(name):
    timeline, parameters = FADING[name]
    draws = draws_with(**parameters, R0=[1.01, 1.02], gamma_post=0.004, gamma_pre=0.0037)
    return timeline_with(**timeline, years=20, population=5000), draws


def simulate(timeline, draws, count, biology=Biology(), seed=1, start=None):
    runs = begin(timeline, biology, draws, count, seed, start)
    years = range(timeline.years[0], timeline.years[-1] + 1)
    return runs, advance(runs, timeline, biology, draws, years, seed)


@pytest.mark.parametrize("name", SITUATIONS)
def test_means_in_a_large_population_are_those_of_scipy(name):
    timeline, parameters, biology = SITUATIONS[name]
    timeline, draws = timeline_with(**timeline, population=1e8), draws_with(**parameters)
    means = simulate(timeline, draws, 200, biology)[1].mean(axis=2)
    twin = scipy_model.solve(timeline, biology, draws)
    # Half-month steps show at an R0 of 3, and when stage 2 lasts three days.
    rtol = 0.02 if name in ("intense transmission", "fast passive detection") else 0.01
    for column in scipy_model.COLUMNS:
        found = means[rows.OUTPUTS.index(column)]
        np.testing.assert_allclose(found, twin[column], rtol, atol=2, err_msg=column)


@pytest.mark.parametrize("name", FADING)
def test_a_small_population_fades_out_as_under_the_daily_tau_leap(name):
    timeline, draws = fading(name)
    runs, out = simulate(timeline, draws, 10_000)
    twin = tau_leap.simulate(timeline, Biology(), draws, 600)
    assert np.mean(twin.last_transmission < 2019) > 0.3
    assert stats.ks_2samp(runs["last_transmission"], twin.last_transmission).pvalue > 0.01
    for column, values in twin.outputs.items():
        found, expected = out[rows.OUTPUTS.index(column)].sum(0, float), values.sum(0)
        error = 4 * found.std() / np.sqrt(len(expected))
        assert found.mean() == pytest.approx(expected.mean(), rel=1e-6, abs=error), column


def test_yearly_counts_vary_as_much_as_under_the_daily_tau_leap():
    timeline, draws = timeline_with(years=2, population=50_000), draws_with()
    _, out = simulate(timeline, draws, 10_000)
    twin = tau_leap.simulate(timeline, Biology(), draws, 2000)
    for column in scipy_model.COLUMNS:
        spread = out[rows.OUTPUTS.index(column)].std(axis=1)
        assert spread == pytest.approx(twin.outputs[column].std(axis=1), rel=0.06), column


def test_one_infected_person_starts_as_many_outbreaks_as_under_the_daily_tau_leap():
    timeline, draws = timeline_with(coverage=0, years=4, population=5000), draws_with()
    start = np.zeros((1, rows.STATE_SIZE))
    start[0, rows.HIGH + rows.I1] = 1
    runs, _ = simulate(timeline, draws, 20_000, start=start)
    twin = tau_leap.simulate(timeline, Biology(), draws, 2000, start=start)
    for year in range(2000, 2004):
        expected = np.mean(twin.last_transmission < year)
        assert np.mean(runs["last_transmission"] < year) == pytest.approx(expected, abs=0.035)


@pytest.mark.parametrize("name", FADING)
def test_a_run_resumed_at_the_end_of_a_year_equals_an_unbroken_one(name):
    timeline, draws = fading(name)
    unbroken, expected = simulate(timeline, draws, 300)
    runs = begin(timeline, Biology(), draws, 300, 1)
    breaks = pairwise([2000, 2001, 2007, 2008, 2013, 2020])
    parts = [advance(runs, timeline, Biology(), draws, range(*each), 1) for each in breaks]
    assert np.array_equal(np.concatenate(parts, axis=1), expected)
    assert np.array_equal(runs, unbroken)


@pytest.mark.parametrize("name", ["screening", "endgame"])
def test_a_run_depends_on_its_seed_but_not_on_the_runs_beside_it(name):
    timeline, draws = fading(name)
    _, together = simulate(timeline, draws, 50)
    for few in np.array_split(begin(timeline, Biology(), draws, 50, 1)[::-1].copy(), 17):
        apart = advance(few, timeline, Biology(), draws, range(2000, 2020), 1)
        assert np.array_equal(apart, together[:, :, few["number"]])
    assert not np.array_equal(simulate(timeline, draws, 50, seed=2)[1], together)


def test_two_strategies_give_the_same_runs_until_they_differ():
    _, usual = simulate(timeline_with(), draws_with(), 20)
    _, with_targets = simulate(timeline_with(deployments=targets_at([2004])), draws_with(), 20)
    assert np.array_equal(usual[:, :4], with_targets[:, :4])
    assert (with_targets[rows.INFECTIONS, 4] < usual[rows.INFECTIONS, 4]).all()


def test_the_last_years_of_a_run_are_those_of_its_outputs():
    timeline, draws = fading("cessation")
    runs, out = simulate(timeline, draws, 500)

    def last(*outputs):
        return np.where(out[list(outputs)].any(axis=0), timeline.years[:, None], 1999).max(axis=0)

    cases = rows.ACTIVE_1, rows.ACTIVE_2, rows.PASSIVE_1, rows.PASSIVE_2
    assert np.array_equal(runs["last_transmission"], last(rows.INFECTIONS))
    assert np.array_equal(runs["last_case"], last(*cases))
    assert np.array_equal(runs["last_infected"], last(rows.INFECTIONS, rows.YEARS_1, rows.YEARS_2))


def test_false_positives_go_on_after_infection_has_gone():
    _, out = simulate(timeline_with(coverage=0.02), draws_with(R0=1), 2000)
    counts = out[rows.ACTIVE_1].ravel()
    assert np.array_equal(counts, counts.round())
    assert counts.mean() == pytest.approx(3000 * (1 - 0.9991), rel=0.02)
    assert np.mean(counts == 0) == pytest.approx(stats.poisson.pmf(0, 2.7), abs=0.007)


def test_tsetse_rates_too_fast_to_follow_are_refused():
    with pytest.raises(InputError, match="Check that rates are per day"):
        simulate(timeline_with(), draws_with(), 1, Biology(tsetse_incubation_rate=1.0))
