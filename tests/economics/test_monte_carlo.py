"""The reported errors against the spread of many independent imitations of a fit and its runs."""

from types import SimpleNamespace

import numpy as np
import pytest

from ghat_engine.economics.monte_carlo import error_tables
from ghat_engine.planning.initial_conditions import Ancestry

SETS, DRAWS, RUNS, YEAR = 150, 500, 2000, 2030


def imitation(rng, of_fit, weight_error, known=True):
    """Two strategies' difference in loss and in chance, and the errors reported for them."""
    animals = round(DRAWS * (0.5 + weight_error * rng.standard_normal()))
    ancestors = rng.integers(SETS, size=DRAWS) + SETS * (np.arange(DRAWS) < animals)
    with_animals = np.arange(2 * SETS) >= SETS
    burden = (of_fit * rng.standard_normal(2 * SETS) + 2 * with_animals)[np.resize(ancestors, RUNS)]
    burden = burden + rng.standard_normal(RUNS)
    shared = 10 * rng.standard_normal(RUNS)  # As prices are.
    totals = {
        "a": {"cost": [shared + burden], "dalys": [burden]},
        "b": {"cost": [shared], "dalys": [burden / 2]},
    }
    last = {"a": np.where(burden < 0, YEAR - 1, YEAR), "b": np.where(burden < 1, YEAR - 1, 2060)}
    ancestry = Ancestry(ancestors, with_animals, weight_error)
    if not known:
        ancestry = Ancestry(np.arange(RUNS), np.zeros(RUNS, bool))
    appraisals = {name: SimpleNamespace(totals=each) for name, each in totals.items()}
    tables = error_tables(appraisals, last, 2040, ancestry)
    cost, both, dalys = tables["errors"].iloc[1]
    chances = tables["chance-errors"]["p_eot"].to_numpy().reshape(2, 2, -1)[0, :, YEAR - 2000]
    means = [3 * burden.mean(), (burden < 0).mean(), ((burden >= 0) & (burden < 1)).mean()]
    return means, [np.sqrt(cost + 2 * 4 * both + 4**2 * dalys), *chances]  # At 4 a DALY.


def reported_over_actual(*settings):
    rng = np.random.default_rng(0)
    means, errors = zip(*(imitation(rng, *settings) for _ in range(400)), strict=True)
    return np.mean(errors, axis=0) / np.std(means, axis=0)


@pytest.mark.parametrize(("of_fit", "weight_error"), [(0, 0), (2, 0), (0, 0.05), (1, 0.03)])
def test_errors_cover_the_runs_the_fit_and_the_weight_of_the_variants(of_fit, weight_error):
    assert reported_over_actual(of_fit, weight_error) == pytest.approx(1, abs=0.12)


def test_taking_the_runs_as_independent_would_miss_most_of_the_error():
    assert reported_over_actual(2, 0, False)[0] < 0.4
