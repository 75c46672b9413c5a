from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ghat_engine.inference.particles import effective
from ghat_engine.inference.site import VARIANTS
from ghat_engine.inference.stochastic_fit import fit_stochastic
from ghat_engine.model import stochastic
from ghat_engine.model.timeline import reported_cases
from ghat_engine.planning.future import future
from ghat_engine.planning.projection import run_history
from tests.inference.brute_force import ill, weighted_runs
from tests.inference.histories import calibration, fitted, histories, ranks, site_of

SMALL = {"people": 5000, "screened": 1500}
CLOSED = {"importation": 0.0}
FADING = {"active": [1, 0, 0, 0], "passive": [1, 0, 0, 0]}
STRAY = {"active": [0, 0, 0, 0], "passive": [0, 0, 1, 0]}
ZONES = {
    "fading": (FADING, CLOSED),
    "staged, with a late case": (
        {"active": [1, 0, 0], "active_stage1": [1, 0, 0], "active_stage2": [0, 0, 0]}
        | {"passive": [0, 0, 1], "passive_stage1": [0, 0, 0], "passive_stage2": [0, 0, 1]},
        CLOSED,
    ),
    "with false positives": (
        {"active": [2, 1, 1], "passive": [1, 0, 0]},
        CLOSED | {"specificity": 0.9993},
    ),
    "with a yearly drift": (FADING, CLOSED | {"drift_sd": 0.3}),
    "with a leap": ({"active": [0, 4], "passive": [0, 0]}, CLOSED | {"outbreak_chance": 0.3}),
    "with a stray case": (STRAY, {}),
    "with a marked case": (STRAY | {"imported": [0, 0, 1, 0]}, {}),
    "with an arrival a year": ({"active": [0, 0, 0], "passive": [1, 0, 1]}, {"importation": 1.0}),
}
SELDOM_MATCHED = ("with a leap", "with a marked case")  # Brute force needs twice the runs.
NOISY_STRAYS = pytest.mark.xfail(
    raises=AssertionError,
    strict=True,
    reason="A fit gives strays the overdispersion of local cases, where brute force counts them "
    "exactly. Its log evidence is then 0.19 higher, against 0.04 with no overdispersion.",
)


def quantities(values, runs):
    now, names = ill(runs, "low", "high"), ["eta_post", "active_overdispersion", "importation"]
    logs = np.log(values[[name for name in names if values[name].nunique() > 1]].astype(float))
    return (
        values[["R0", "k1", "early_fall"]].join(logs).assign(ill=now, nobody=now == 0).astype(float)
    )


@pytest.mark.parametrize(
    "zone", [pytest.param(x, marks=[NOISY_STRAYS] * (x == "with an arrival a year")) for x in ZONES]
)
def test_it_agrees_with_brute_force_within_monte_carlo_error(zone):
    counts, more = ZONES[zone]
    site = site_of(counts, 1.008, **SMALL, **more)
    count = 800_000 if zone in SELDOM_MATCHED else 400_000
    values, runs, weights = weighted_runs(site, "humans", count, 1)
    exact, size = quantities(values, runs), effective(weights)
    means = np.average(exact, 0, weights)
    spread = np.sqrt(np.average((exact - means) ** 2, 0, weights))

    fit = fit_stochastic(site, "humans", draws=4000, least_draws=2000)
    error = np.sqrt(1 / size + 1 / fit.summary["ess"].iloc[0] + 1 / 4000)
    gaps = (quantities(fit.draws, fit.runs).mean() - means) / spread
    assert error < 0.06
    assert gaps.abs().max() < 3.5 * error
    assert fit.evidence.log_value == pytest.approx(np.log(weights.mean()), abs=3.5 * error)


def test_no_run_is_free_of_infection_before_a_case_that_cannot_be_false():
    quiet = [1, *[0] * 11]
    late_stage = {"active_stage1": [None] * 12 + [0], "active_stage2": [None] * 12 + [1]}
    for counts in (
        {"active": [0] * 13, "passive": [*quiet, 1]},
        {"active": [*quiet, 1], "passive": [0] * 13} | late_stage,
    ):
        closed = site_of(counts, specificity=0.9999, importation=0.0)
        for site in (closed, site_of(counts | {"imported": [0] * 13}, specificity=0.9999)):
            assert (fit_stochastic(site, "humans").runs["last_infected"] == site.data_end - 1).all()
    # One that may be a false positive proves nothing.
    site = site_of(
        {"active": [*quiet, 1], "passive": [0] * 13}, specificity=0.9999, importation=0.0
    )
    assert (fit_stochastic(site, "humans").runs["last_infected"] < site.data_end - 1).mean() > 0.5


def test_a_year_that_no_run_explains_is_not_skipped_and_the_fit_is_flagged():
    quiet = {"active": [0] * 6, "passive": [1, 0, 0, 0, 0, 0]}
    fits = [
        fit_stochastic(site_of(counts, importation=0.0), "humans", most_batches=2, least_draws=5000)
        for counts in (quiet, quiet | {"passive": [1, 0, 0, 0, 0, 400]})
    ]
    assert fits[1].evidence.log_value < fits[0].evidence.log_value - 10
    assert (fits[1].runs["last_infected"] == 2009).all()
    assert not fits[1].converged


def test_the_same_seed_gives_the_same_histories_at_any_year():
    site = site_of(FADING, **SMALL)
    last, earlier = (fit_stochastic(site, "humans", states_at=year) for year in (None, 2006))
    pd.testing.assert_frame_equal(last.draws, earlier.draws)
    since = last.paths["new_infections"][2006 - site.first_year :].sum(axis=0) > 0
    assert (
        last.runs["last_transmission"][~since] == earlier.runs["last_transmission"][~since]
    ).all()
    assert (earlier.runs["last_transmission"] < 2006).all()
    assert (last.runs["last_transmission"][since] >= 2006).all()


def test_without_drift_only_outbreaks_change_transmission():
    site = replace(site_of(FADING, **SMALL, drift_sd=0.3), drift=False)
    fit = fit_stochastic(site, "humans")
    assert not {"drift_sd", "early_fall"} & set(fit.draws)
    assert {"active_overdispersion", "passive_overdispersion", "outbreak_chance"} <= set(fit.draws)


def test_there_is_a_yearly_drift_only_where_the_profile_speaks_of_one():
    def sizes(**fixed):
        site = site_of(FADING, **SMALL, **fixed)
        return fit_stochastic(site, "humans").draws["drift_sd"]

    assert (sizes() == 0).all()
    assert (sizes(drift_sd=0.25) == 0.25).all()
    assert sizes(drift_correlation=0.5).std() > 0.05


def test_the_forecast_rises_after_a_leap_unless_outbreaks_are_ruled_out():
    counts = {"active": [3, 2, 1, 2, 1, 1, 1, 1, 20], "passive": [3, 2, 2, 1, 1, 1, 1, 1, 16]}

    def next_two_years(**fixed):
        site = site_of(counts, 1.05, people=100_000, screened=25_000, **fixed)
        initial, converged = fitted(site, "stochastic")
        years = range(site.data_end, site.data_end + 2)
        runs, timeline = run_history(initial, years[0], 4000, 1), future(initial, None, years[-1])
        timeline.calendar.screened[:, -2:] = 25_000
        out = stochastic.advance(runs, timeline, site.biology, initial.draws, years, 1)
        return reported_cases(out).mean(), converged

    cases, converged = next_two_years()
    assert converged
    assert 0.5 < cases / 36 < 1.5  # After real leaps, the median is 0.74.
    assert next_two_years(outbreak_chance=0.0)[0] < cases / 2


def test_it_is_calibrated_on_simulated_histories():
    """A small sample of what `benchmarks.stochastic_calibration` measures."""
    truths, rng = histories(16, 0), np.random.default_rng(0)
    found = [ranks(each, fitted(each.site, "stochastic")[0], rng, 1000) for each in truths]
    inside = pd.DataFrame([row for row, _ in found]).stack().between(0.025, 0.975)
    assert inside.mean() > 0.9
    bands = calibration([chance for _, chance in found], [each.ended for each in truths])
    assert bands["z"].abs().max() < 3


def test_stray_cases_alone_are_no_strong_evidence_for_animals():
    """Under the profile's own prior for R0, which lets a place begin with next to no infection."""
    counts = {"active": [0] * 20, "passive": [int(n in (3, 10, 17)) for n in range(20)]}
    site = site_of(counts, most_r0=None, people=100_000)
    humans, animals = (fit_stochastic(site, variant) for variant in VARIANTS)
    assert not site.why_not_fitted("animals")
    assert humans.converged
    assert animals.converged
    assert animals.evidence.log_value - humans.evidence.log_value < np.log(10)
