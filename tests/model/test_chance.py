import numpy as np
import pytest
from scipy import stats

from ghat_engine.model import chance
from ghat_engine.model.jit import kernel

UNIFORM, EXPONENTIAL, ROUNDED, EVENTS, FIRST_OF_RUN, FIRST_OF_YEAR = range(6)
LEVEL = 0.001


@kernel
def _fill(out, streams, kind, people, hazard):
    stream = streams[0]
    chance.restart(stream, 1, 0, 0)
    for n in range(len(out)):
        if kind == FIRST_OF_RUN:
            chance.restart(stream, 1, n, 2000)
        if kind == FIRST_OF_YEAR:
            chance.restart(stream, 1, 0, n)
        if kind == EXPONENTIAL:
            out[n] = chance.exponential(stream)
        elif kind == ROUNDED:
            out[n] = chance.round_at_random(stream, people)
        elif kind == EVENTS:
            out[n] = chance.events(stream, people, hazard)
        else:
            out[n] = chance.uniform(stream)


def drawn(kind, count=100_000, people=0.0, hazard=0.0):
    out = np.empty(count)
    _fill(out, np.zeros(1, chance.STREAM), kind, float(people), float(hazard))
    return out


@pytest.mark.parametrize("kind", [UNIFORM, FIRST_OF_RUN, FIRST_OF_YEAR])
def test_numbers_are_uniform_and_unrelated_within_and_across_streams(kind):
    numbers = drawn(kind)
    assert stats.kstest(numbers, stats.uniform.cdf).pvalue > LEVEL
    assert stats.pearsonr(numbers[1:], numbers[:-1]).pvalue > LEVEL


def test_the_ziggurat_is_exponential_out_into_its_tail():
    numbers = drawn(EXPONENTIAL, 2_000_000)
    edges = np.concatenate([np.linspace(0, 0.1, 20), np.linspace(0.15, 11, 200), [np.inf]])
    expected = len(numbers) * np.diff(stats.expon.cdf(edges))
    assert stats.chisquare(np.histogram(numbers, edges)[0], expected).pvalue > LEVEL
    assert stats.kstest(numbers[numbers > 7.7] - 7.7, stats.expon.cdf).pvalue > LEVEL


def test_rounding_at_random_keeps_the_mean():
    numbers = drawn(ROUNDED, people=2.3)
    assert set(numbers) == {2, 3}
    assert stats.binomtest(int((numbers == 3).sum()), len(numbers), 0.3).pvalue > LEVEL


@pytest.mark.parametrize(
    ("people", "hazard"), [(1, 0.7), (5, 1.3), (12, 1.3), (20, 2.4), (400, 0.03), (10**6, 1e-7)]
)
def test_few_events_are_exactly_binomial_and_independent(people, hazard):
    counts = drawn(EVENTS, people=people, hazard=hazard)
    binomial = stats.binom(people, -np.expm1(-hazard))
    edges = [-1, *np.unique(binomial.ppf(np.linspace(0.001, 0.999, 200)))[:-1] + 0.5, people + 1]
    expected = len(counts) * np.diff(binomial.cdf(edges))
    assert stats.chisquare(np.histogram(counts, edges)[0], expected).pvalue > LEVEL
    assert stats.pearsonr(counts[1:], counts[:-1]).pvalue > LEVEL


@pytest.mark.parametrize(("people", "hazard"), [(30, 1.3), (70, 2.4), (600, 0.03), (10**6, 0.002)])
def test_many_events_are_within_half_a_percent_of_binomial(people, hazard):
    counts = np.sort(drawn(EVENTS, 400_000, people, hazard))
    binomial, values = stats.binom(people, -np.expm1(-hazard)), np.unique(counts)
    shares = np.searchsorted(counts, values, side="right") / len(counts)
    assert shares == pytest.approx(binomial.cdf(values), abs=0.005)
    assert counts.mean() == pytest.approx(binomial.mean(), abs=0.01 * binomial.std())
    assert counts.var() == pytest.approx(binomial.var(), rel=0.01)


@pytest.mark.parametrize(("people", "hazard", "count"), [(0, 1, 0), (9, 0, 0), (9, 50, 9)])
def test_impossible_events_never_happen_and_certain_ones_always(people, hazard, count):
    assert set(drawn(EVENTS, 1000, people, hazard)) == {count}


def test_a_seed_depends_on_every_label():
    labels = [(0, "Boto", "fit"), (1, "Boto", "fit"), (0, "Bota", "fit"), (0, "Boto", "project")]
    assert len({chance.seed_for(*each) for each in [*labels, labels[0]]}) == len(labels)
