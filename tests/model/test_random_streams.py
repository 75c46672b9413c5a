import numpy as np
import pytest
from scipy import stats

from ghat_engine.model import random_streams as chance
from ghat_engine.model.jit import kernel
from ghat_engine.model.random_streams import LANES
from ghat_engine.model.simd import load, store

LEVEL = 0.001


@kernel
def _uniforms(runs, years, slots):
    out = np.empty(len(runs))
    for n in range(len(out)):
        out[n] = chance.uniform(chance.keys_for(1, runs[n], years[n]), slots[n])
    return out


@kernel
def _counts(dices, trials, chances):
    """Each lane is a run, and each row a slot."""
    streams, out = dices[0], np.empty(trials.shape, np.float32)
    for lane in range(LANES):
        streams.keys[0, lane], streams.keys[1, lane] = chance.keys_for(1, lane, 2000)
    for slot in range(len(out)):
        store(out[slot], chance.binomial(streams, slot, load(trials[slot]), load(chances[slot])))
    return out


def drawn(people, hazard, count=100_000):
    shape = (count // LANES, LANES)
    given = (
        np.broadcast_to(x, shape).astype(np.float32, order="C")
        for x in (people, -np.expm1(-hazard))
    )
    return _counts(np.zeros(1, chance.STREAMS), *given).ravel().astype(float)


@pytest.mark.parametrize("varied", range(3), ids=["runs", "years", "slots"])
def test_numbers_are_uniform_and_unrelated_within_and_across_runs(varied):
    labels = np.ones((3, 400_000), np.int64)
    labels[varied] = np.arange(400_000)
    numbers = _uniforms(*labels)
    assert stats.kstest(numbers, stats.uniform.cdf).pvalue > LEVEL
    for lag in (1, 2, 16, 48):
        pairs = np.histogram2d(numbers[lag:], numbers[:-lag], 20, [(0, 1), (0, 1)])[0]
        assert stats.chi2_contingency(pairs).pvalue > LEVEL


@pytest.mark.parametrize(
    ("people", "hazard"),
    [(1, 0.7), (5, 1.3), (12, 1.3), (20, 0.69), (20, 2.4), (330, 0.03), (10**6, 1e-7)],
)
def test_few_events_are_exactly_binomial_and_independent(people, hazard):
    counts = drawn(people, hazard)
    binomial = stats.binom(people, -np.expm1(-hazard))
    edges = [-1, *np.unique(binomial.ppf(np.linspace(0.001, 0.999, 200)))[:-1] + 0.5, people + 1]
    expected = len(counts) * np.diff(binomial.cdf(edges))
    assert stats.chisquare(np.histogram(counts, edges)[0], expected).pvalue > LEVEL
    assert stats.pearsonr(counts[LANES:], counts[:-LANES]).pvalue > LEVEL


def test_a_very_rare_event_keeps_its_chance():
    counts = drawn(200_000, 1e-10, 8_000_000)
    assert stats.binomtest(int(counts.sum()), len(counts), 2e-5).pvalue > LEVEL


@pytest.mark.parametrize(
    ("people", "hazard"),
    [(30, 1.3), (21, 0.69), (70, 2.4), (340, 0.03), (600, 0.03), (10**6, 0.002)],
)
def test_many_events_are_within_half_a_percent_of_binomial(people, hazard):
    counts = np.sort(drawn(people, hazard, 400_000))
    binomial, values = stats.binom(people, -np.expm1(-hazard)), np.unique(counts)
    shares = np.searchsorted(counts, values, side="right") / len(counts)
    assert shares == pytest.approx(binomial.cdf(values), abs=0.005)
    assert counts.mean() == pytest.approx(binomial.mean(), abs=0.01 * binomial.std())
    assert counts.var() == pytest.approx(binomial.var(), rel=0.01)


@pytest.mark.parametrize(("people", "hazard", "count"), [(0, 1, 0), (9, 0, 0), (9, 50, 9)])
def test_impossible_events_never_happen_and_certain_ones_always(people, hazard, count):
    assert set(drawn(people, hazard, 1000)) == {count}


def test_a_seed_depends_on_every_label():
    labels = [(0, "Boto", "fit"), (1, "Boto", "fit"), (0, "Bota", "fit"), (0, "Boto", "project")]
    assert len({chance.seed_for(*each) for each in [*labels, labels[0]]}) == len(labels)


def test_from_the_same_random_numbers_a_lower_risk_gives_no_more_events():
    counts = [drawn(50, hazard) for hazard in (0.001, 0.01, 0.1, 0.5, 1.0, 3.0)]
    assert (np.diff(counts, axis=0) >= 0).all()


def test_a_lane_is_not_affected_by_its_neighbours():
    crowded = drawn(np.where(np.arange(LANES) == 0, 3, 5000), 0.02)
    assert crowded[::LANES].tolist() == drawn(3, 0.02)[::LANES].tolist()
