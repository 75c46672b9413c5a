"""Random counts for many runs at once, each run in a lane.

A random number is a hash of the seed, the run, the year and what it decides. So results do not
depend on threads, a run can be resumed at any year's end, and strategies share their numbers.
Counts come by inversion, so from the same numbers a lower risk never gives more events.

Counts are worked out for all lanes at once, in single precision. That is why exp and log are
written as series.
"""

import math

import numpy as np

from ghat_engine.files import digest
from ghat_engine.model.jit import helper, inlined, single
from ghat_engine.model.parameters import Record
from ghat_engine.model.simd import (
    Vector,
    anywhere,
    floor,
    fused,
    load_at,
    sqrt,
    where,
    word,
    word_as_single,
)

Keys = tuple[np.uint32, np.uint32]  # Of one run in one year.

LANES = 32
ROW = (np.float32, (LANES,))
STREAMS = np.dtype([("keys", np.uint32, (2, LANES))], align=True)

TINY = single(1e-18)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MANY = 10  # Above this mean, a count is leapt rather than found term by term.
_NEGLIGIBLE = 1e-9
_ROUNDING = 1e-4  # Of a mean. Far more than any error in a tail.

# Tukey's lambda distribution at 1/8 needs only square roots. With its tails trimmed by a cubic, and
# scaled to unit variance, it is within 0.001 of the normal.
_TRIM = 0.003


def _tukey_coefficients() -> tuple[float, float]:
    variate = (np.arange(100_000) + 0.5) / 100_000
    t = (1 - variate) ** 0.125 - variate**0.125
    spread = np.std(t * (1 - _TRIM * t**2 / t.var()))
    return single(1 / spread), single(_TRIM / t.var() / spread)


_LINEAR, _CUBIC = _tukey_coefficients()


def seed_for(*labels: object) -> int:
    """A seed that depends on every label: the study's seed, a place, a purpose."""
    return int(digest(labels)[:15], 16)


@inlined
def _mixed(x: np.uint64) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014)."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inlined
def keys_for(seed: int, run: int, year: int) -> Keys:
    run_key = _mixed(_mixed(np.uint64(seed)) + np.uint64(run) * _GOLDEN)
    key = _mixed(run_key + np.uint64(year) * _GOLDEN)
    return np.uint32(key), np.uint32(key >> np.uint64(32))


@inlined
def uniform(keys: Keys | tuple[Vector, Vector], slot: int) -> Vector:
    """Above 0, and finest near it, where rare events are decided. Each `slot` gives another."""
    x = word(keys[0] + word(word(slot) * word(0x9E3779B9)))
    x = word(word(x ^ (x >> 16)) * word(0x85EBCA6B))
    x = word(word(x ^ (x >> 13) ^ keys[1]) * word(0xC2B2AE35))
    x = word(word(x ^ (x >> 16)) * word(0x85EBCA6B))
    x = word(word(x ^ (x >> 13)) * word(0xC2B2AE35))
    scaled = (word_as_single(word(x >> 1)) + single(0.5)) * single(2.0**-31)
    return min(scaled, single(1 - 2.0**-24))


@inlined
def normal(keys: Keys, slot: int) -> float:
    """Box and Muller's. It takes two slots."""
    angle = 2 * math.pi * uniform(keys, slot + 1)
    return math.sqrt(-2 * math.log(uniform(keys, slot))) * math.cos(angle)


@inlined
def variates(streams: Record, slot: int) -> Vector:
    return uniform((load_at(streams.keys, 0, 0), load_at(streams.keys, 1, 0)), slot)


@inlined
def _none_and_some(trials: Vector, chance: Vector) -> tuple[Vector, Vector]:
    """(1 − chance)^trials and its complement, each to full precision, for a mean up to `_MANY`."""
    s = chance / (2 - chance)
    square = max(s * s, TINY)
    series = fused(square, 1 / 13, 1 / 11)
    for n in range(9, 0, -2):
        series = fused(square, series, 1 / n)
    x = min(trials * s * series * (2 / 32), 0.5)  # The hazard, over 32.
    some = x * (-1 / 7) + 1
    for n in range(6, 1, -1):
        some = fused(some, x * (-1 / n), 1)
    some *= x
    none = 1 - some
    for _ in range(5):
        some, none = fused(some, none, some), none * none
    return none, some


@inlined
def _leap(trials: Vector, chance: Vector, variate: Vector) -> Vector:
    """A count with the binomial's mean, variance and skew."""
    t = sqrt(sqrt(sqrt(1 - variate))) - sqrt(sqrt(sqrt(variate)))
    z = t * (_LINEAR - _CUBIC * t * t)
    variance = trials * chance * (1 - chance) - 1 / 12  # Rounding adds this back.
    skew = (1 - 2 * chance) * (z * z - 1) * (1 / 6)
    count = trials * chance + sqrt(max(variance, 0)) * z + skew
    return min(max(floor(count + 0.5), 0), trials)


@helper
def _inverted(trials: Vector, chances: Vector, variate: Vector) -> Vector:
    # Where the chance is over a half, it is those who escape that are counted.
    chance, variate = min(chances, 1 - chances), where(chances > 0.5, 1 - variate, variate)
    # `term` is the chance of exactly k events, and `tail` of more.
    term, tail = _none_and_some(trials, chance)
    term = where((variate < tail) & (trials * chance <= _MANY), term, 0)
    count, odds, k, going = 0 * trials, chance / (1 - chance), single(0), True
    while going:
        count += where(term > 0, 1, 0)
        term = term * (trials - k) * odds * (single(1) / (k + single(1)))
        tail, k = tail - term, k + single(1)
        more = (variate < tail) & (term > _NEGLIGIBLE)
        term, going = where(more, term, 0), anywhere(more)
    if anywhere(trials * chance > _MANY):
        count = where(trials * chance > _MANY, _leap(trials, chance, variate), count)
    count = min(count, trials)
    return where(chances > 0.5, trials - count, count)


@helper
def binomial(streams: Record, slot: int, trials: Vector, chance: Vector) -> Vector:
    """How many of each lane's `trials` meet an event."""
    variate, mean = variates(streams, slot), trials * chance
    # Mostly, Bonferroni's bounds settle it: the chance of any event is at most the mean and at
    # least the mean less the pairs expected, and the chance of two is at most those pairs.
    margin = _ROUNDING * mean
    pairs = fused(0.5 * mean, mean - chance, margin)
    some = variate <= mean + margin
    if anywhere(some & (max(pairs - variate, variate + pairs - mean) > 0)):
        return _inverted(trials, chance, variate)
    return where(some, 1, 0)
