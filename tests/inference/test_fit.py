import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import calibration
from benchmarks.common import equateur_sites
from ghat_engine.errors import InputError
from ghat_engine.inference.fit import fit_place
from ghat_engine.inference.predictive import reported
from ghat_engine.model.parameters import Biology
from tests.inference.sites import COUNTS, site_with
from tests.model.situations import TYPICAL, draws_with, timeline_with
from tests.twins import scipy_model

ONLY_SPECIFICITY = {"fixed": {name: v for name, v in TYPICAL.items() if name != "specificity"}}


@pytest.fixture(scope="module")
def equateur(external):
    return equateur_sites(external)


@pytest.mark.parametrize("zone", ["Karawa", "Budjala"])
def test_medians_are_those_of_an_independent_sampler(equateur, reference, zone):
    fit = fit_place(equateur[zone], "humans")
    expected = pd.read_csv(reference / "equateur_posteriors.csv", index_col=[0, 1]).loc[zone]
    found = fit.summary.set_index("parameter")
    assert fit.converged
    assert list(found.index) == list(expected.index)
    gaps = (found["median"] - expected["median"]).abs() / (expected["q975"] - expected["q025"])
    assert gaps.max() < 0.06


def test_a_fit_cut_short_by_its_cap_is_flagged(equateur):
    fit = fit_place(equateur["Karawa"], "humans", most_evaluations=1)
    assert not fit.converged
    assert fit.summary["ess"].min() < 1000 or fit.summary["rhat"].max() > 1.01


def test_a_posterior_of_one_parameter_is_that_found_by_quadrature():
    screened = np.array(COUNTS["screened"])
    timeline = timeline_with(np.r_[20_000, 20_000, screened] / 100_000, population=100_000)
    model = scipy_model.solve(timeline, Biology(), draws_with())
    false = model["false_positives"][2:]
    true = (model["active_stage1"] + model["active_stage2"])[2:] - false
    grid, tested = np.linspace(0.998, 1, 2001)[:, np.newaxis], screened > 0
    p = (true + false * (1 - grid) / (1 - TYPICAL["specificity"]))[:, tested] / screened[tested]
    cases, size = np.array(COUNTS["active"])[tested], 1 / 4e-4 - 1
    density = stats.betabinom.pmf(cases, screened[tested], p * size, (1 - p) * size).prod(axis=1)
    density *= stats.beta.pdf(grid[:, 0], 7.23, 2.41, 0.998, 0.002)
    expected = np.interp([0.025, 0.5, 0.975], density.cumsum() / density.sum(), grid[:, 0])

    summary = fit_place(site_with(rules=ONLY_SPECIFICITY), "humans").summary
    found = summary.loc[0, ["q025", "median", "q975"]].tolist()
    assert found == pytest.approx(expected, abs=0.05 * (expected[2] - expected[0]))


def test_a_profile_that_fixes_everything_is_refused():
    with pytest.raises(InputError, match="nothing to fit"):
        fit_place(site_with(rules={"fixed": TYPICAL}), "humans")


def test_the_same_seed_gives_the_same_fit():
    site = site_with()
    first, again, other = (fit_place(site, "humans", seed, 100, 1) for seed in (1, 1, 2))
    assert len(first.draws) == 100
    assert first.draws.equals(again.draws)
    assert first.predicted.equals(again.predicted)
    assert not first.draws.equals(other.draws)


def test_predicted_counts_have_beta_binomial_noise():
    counts = reported(np.full(100_000, 40.0), np.array(20_000), 4e-4, np.random.default_rng(0))
    expected = stats.betabinom(20_000, 0.002 * 2499, 0.998 * 2499)
    assert counts.mean() == pytest.approx(expected.mean(), rel=0.01)
    assert counts.var() == pytest.approx(expected.var(), rel=0.03)


def test_intervals_cover_the_truth_behind_simulated_data_with_imputed_years():
    table = calibration.ranks(10, calibration.BLANK_YEARS)
    assert table["converged"].all()
    assert len(table) == 10 * 14
    # Three standard errors for 140 intervals.
    assert table["in_95"].mean() >= 0.95 - 0.055
    assert table["in_50"].mean() == pytest.approx(0.5, abs=0.127)
    # Returning the prior would cover too, so the data must also have narrowed it.
    widths = (table["q975"] - table["q025"]).groupby(table["parameter"]).median()
    assert widths["R0"] < 0.5 * (1.369 - 1.003)
    assert widths["screened_2007"] < 0.5 * 3.66 * 28_000
