import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ghat_engine.economics import information

DRAW = np.arange(40_000) % 4000


def normal_loss(mean, sd):
    """The value of knowing a normal net benefit before deciding whether to take it."""
    z = abs(mean) / sd
    return sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))


@pytest.fixture
def case():
    """A net benefit of 1 + 3a + 4b, with luck as large as both together."""
    rng = np.random.default_rng(0)
    values = pd.DataFrame(
        {name: stats.norm.ppf((rng.permutation(4000) + 0.5) / 4000) for name in "abc"}
    )
    extra = (1 + 3 * values["a"] + 4 * values["b"]).to_numpy()[DRAW] + rng.normal(0, 5, len(DRAW))
    return values, np.column_stack([0 * extra, extra])


@pytest.mark.parametrize(("known", "sd"), [("abc", 5), ("a", 3), ("b", 4)])
def test_values_agree_with_the_closed_form_in_spite_of_luck(known, sd, case):
    values, benefit = case
    found = information.value_of_knowing(
        benefit, information.curved(values[list(known)])[DRAW], DRAW
    )
    assert found.mean == pytest.approx(normal_loss(1, sd), abs=3 * found.error)
    assert found.error < 0.06


def test_the_usual_estimate_counts_luck_as_knowledge(case):
    assert information.hindsight_value(case[1]) == pytest.approx(normal_loss(1, 50**0.5), rel=0.03)


def test_luck_alone_is_worth_nothing_however_many_features_there_are():
    rng = np.random.default_rng(1)
    benefit = rng.normal(0, 5, (len(DRAW), 2))
    features = [information.others_mean(benefit.T, DRAW).T, rng.normal(size=(4000, 100))[DRAW]]
    found = information.value_of_knowing(benefit, np.hstack(features), DRAW)
    assert found.mean < 3 * found.error < 0.05 * information.hindsight_value(benefit)


def test_the_other_runs_of_a_draw_reveal_what_no_smooth_function_does():
    rng = np.random.default_rng(2)
    extra = rng.normal(0, 5, 4000)[DRAW] + rng.normal(0, 2, len(DRAW))
    features = information.others_mean(extra[np.newaxis], DRAW).T
    found = information.value_of_knowing(np.column_stack([0 * extra, extra]), features, DRAW)
    assert found.mean == pytest.approx(normal_loss(0, 5), abs=3 * found.error)


def test_swings_are_the_means_of_a_normal_s_outer_fifths(case):
    values, benefit = case
    rows = information.swings(benefit[:, 1], {"all": values.iloc[DRAW]})
    tail = stats.norm.pdf(stats.norm.ppf(0.8)) / 0.2
    assert rows["when_high"].tolist() == pytest.approx([3 * tail, 4 * tail, 0], abs=0.5)
    assert rows["when_low"].tolist() == pytest.approx([-3 * tail, -4 * tail, 0], abs=0.5)
