import numpy as np
import pytest

from ghat_engine.planning.conditioning import Report, condition, degenerate
from ghat_engine.planning.initial_conditions import fitted_conditions
from ghat_engine.planning.projection import run_history
from ghat_engine.planning.stopping import stopping_tables
from tests.planning import histories
from tests.planning.histories import SCREENED, YEARS, prior_draws, site_of

DRAWS = prior_draws(1000, np.random.default_rng(5))
FADING = [3, 2, 2, 1, 1, 0, 1, 0, 0, 1, 0, 0, 0, 0]


def conditions_with(passive):
    return fitted_conditions(site_of([2, 1, 1] + [0] * 11, passive), DRAWS)


@pytest.mark.parametrize("noisy", [False, True])
def test_the_chances_of_every_report_add_up_to_one(noisy):
    detected, people = np.array([0, 1, 2.2, 9]), np.array([5000])
    total = sum(np.exp(Report(n, detected, people, 4e-4).log_chance(noisy)) for n in range(200))
    assert total == pytest.approx(1)


def test_no_run_is_extinct_in_a_year_that_reported_a_case():
    initial = conditions_with([*FADING[:-1], 1])
    assert (run_history(initial, YEARS.stop, 2000, 0)["last_infected"] < YEARS[-1]).any()
    runs = condition(initial, YEARS.stop, 2000, 0).runs
    assert (runs["last_infected"] == YEARS[-1]).all()
    assert (runs["quiet_years"] == 0).all()


def test_cessation_starts_from_the_quiet_years_that_were_reported():
    runs = condition(conditions_with(FADING), YEARS.stop, 2000, 0).runs
    assert set(runs["quiet_years"]) == {4}
    assert set(runs["last_case"]) == {YEARS[-5]}


def test_the_chance_that_it_has_ended_is_calibrated_on_simulated_histories():
    sites, last_years = zip(*histories.histories(100, 0), strict=True)
    chances = np.array([histories.chance_ended(s, DRAWS, 1000, n) for n, s in enumerate(sites)])
    ended = np.array(last_years) < YEARS.stop
    bands = histories.calibration(chances, ended)
    assert (bands["histories"] >= 10).all()
    assert (bands["z"].abs() < 3).all()
    assert np.mean((chances - ended) ** 2) < ended.var() / 2  # The data tell the histories apart.


def test_quiet_years_and_effort_add_confidence_and_stopping_adds_risk():
    initial = conditions_with([3, 2, 2, 1, 1, 2, 1, 2, 1, 1, 2, 1, 0, 1])
    filtered = condition(initial, YEARS.stop, 5000, 0)
    assert not degenerate(filtered.health)
    usual, intense = (stopping_tables(initial, filtered, x, 0) for x in (SCREENED, 3 * SCREENED))
    rising = usual["quiet-years"]["p_ended"]
    assert rising[0] == usual["ended"]["p_ended"][0]
    assert rising.is_monotonic_increasing
    assert intense["quiet-years"]["p_ended"][4] > rising[4]
    carry_on, stop = intense["resurgence"].itertuples()
    assert stop.p_resurgence > carry_on.p_resurgence
    assert stop.deaths > carry_on.deaths


def test_data_that_no_run_could_give_are_flagged():
    initial = conditions_with([1] + [0] * 12 + [400])
    assert degenerate(condition(initial, YEARS.stop, 2000, 0).health)
