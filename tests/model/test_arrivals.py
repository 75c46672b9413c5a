import numpy as np
import pytest

from ghat_engine.model import timeline as rows
from ghat_engine.model.arrivals import expected_found
from ghat_engine.model.parameters import Biology
from ghat_engine.model.timeline import PERFECT, Outside
from tests.model.situations import draws_with, timeline_with
from tests.model.test_stochastic import simulate


@pytest.mark.parametrize(
    ("setting", "error"),
    [
        ({}, 0.02),
        ({"coverage": [0.2, 0.5, 0, 0, 2.0, 0.1, 0.3, 0]}, 0.02),
        ({"passive": [0, 0, 1, 1, 2, 2, 0, 1], "lapse": [0, 0, 0, 0.5, 1, 0, 0, 0]}, 0.02),
        # In a run, those who have arrived grow with the population. In a fit they do not.
        ({"growth": 0.03}, 0.06),
    ],
)
def test_the_imported_cases_that_a_fit_expects_are_the_means_of_runs(setting, error):
    """A fit takes each year's flow into stage 2 as even, which shows most in the first year."""
    outside = Outside(0, np.array([3, 2, 0, 0, 1, 4, 1, 1]), expected=5)
    timeline = timeline_with(**setting, specificity=PERFECT, outside=outside)
    draws = draws_with(R0=1, importation=20)
    _, out = simulate(timeline, draws, 10_000)
    expected = expected_found(timeline.calendar, Biology(), draws)[:, :, 0]
    found = out[:4].mean(axis=2)
    assert found == pytest.approx(expected, rel=error + 0.04)
    assert found.sum(axis=1) == pytest.approx(expected.sum(axis=1), rel=error)
    assert not rows.local_cases(out).any()


def test_arrivals_do_not_prolong_a_chain_that_has_left_only_a_few_infected_tsetse():
    timeline = timeline_with(years=3, outside=Outside(certain=np.array([10, 0, 0])))
    start = np.zeros((1, rows.STATE_SIZE))
    start[0, rows.FLY_I] = 1e-11
    runs, out = simulate(timeline, draws_with(), 200, start=start)
    assert (runs["last_transmission"] == 1999).all()
    assert np.array_equal(runs["reintroduced"] > 0, out[rows.INFECTIONS].any(axis=0))
    assert np.mean(runs["reintroduced"] > 0) > 0.5
