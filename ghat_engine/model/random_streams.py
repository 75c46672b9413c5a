"""Random counts for many runs at once, each run in a lane.

A random number is a hash of the seed, the run, the year and what it decides. So results do not
depend on threads, a run can be resumed at any year's end, and strategies share their numbers.
Counts come by inversion, so from the same numbers a lower risk never gives more events.

Loops over lanes have no branches and stay in single precision, so that they use vector
instructions. That is why constants are wrapped, and why exp and log are written as series.
"""

import math

import numpy as np

from ghat_engine.files import digest
from ghat_engine.model.jit import fused, helper, inlined, single
from ghat_engine.model.parameters import Array, Record

Keys = tuple[np.uint32, np.uint32]  # Of one run in one year.

LANES = 32
ROW = (np.float32, (LANES,))
STREAMS = np.dtype(
    [("keys", np.uint32, (2, LANES))]
    + [(name, *ROW) for name in ("variate", "count", "tail", "term", "odds")],
    align=True,
)

ZERO, HALF, ONE, TWO = map(single, (0, 0.5, 1, 2))
TINY = single(1e-18)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MANY = single(10)  # Above this mean, a count is leapt rather than found term by term.
_NEGLIGIBLE = single(1e-9)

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
def uniform(keys: Keys, slot: int) -> float:
    """Above 0, and finest near it, where rare events are decided. Each `slot` gives another."""
    word = np.uint32
    x = word(keys[0] + word(word(slot) * word(0x9E3779B9)))
    x = word(word(x ^ (x >> word(16))) * word(0x85EBCA6B))
    x = word(word(x ^ (x >> word(13)) ^ keys[1]) * word(0xC2B2AE35))
    x = word(word(x ^ (x >> word(16))) * word(0x85EBCA6B))
    x = word(word(x ^ (x >> word(13))) * word(0xC2B2AE35))
    return min((single(np.int32(x >> word(1))) + HALF) * single(2.0**-31), single(1 - 2.0**-24))


@inlined
def normal(keys: Keys, slot: int) -> float:
    """Box and Muller's. It takes two slots."""
    angle = 2 * math.pi * uniform(keys, slot + 1)
    return math.sqrt(-2 * math.log(uniform(keys, slot))) * math.cos(angle)


@inlined
def variate_of(streams: Record, lane: int, slot: int) -> float:
    return uniform((streams.keys[0, lane], streams.keys[1, lane]), slot)


@inlined
def _none_and_some(trials: float, chance: float) -> tuple[float, float]:
    """(1 − chance)^trials and its complement, each to full precision, for a mean up to `_MANY`."""
    s = chance / (TWO - chance)
    square = max(s * s, TINY)
    series = fused(square, single(1 / 13), single(1 / 11))
    for n in (9, 7, 5, 3, 1):
        series = fused(square, series, single(1 / n))
    x = min(trials * s * series * single(2 / 32), HALF)  # The hazard, over 32.
    some = ONE
    for n in (7, 6, 5, 4, 3, 2):
        some = fused(some, x * single(-1 / n), ONE)
    some *= x
    none = ONE - some
    for _ in range(5):
        some, none = fused(some, none, some), none * none
    return none, some


@inlined
def _leap(trials: float, chance: float, variate: float) -> float:
    """A count with the binomial's mean, variance and skew."""
    low, high = variate, ONE - variate
    for _ in range(3):
        low, high = np.sqrt(low), np.sqrt(high)
    t = high - low
    z = t * (_LINEAR - _CUBIC * t * t)
    variance = trials * chance * (ONE - chance) - single(1 / 12)  # Rounding adds this back.
    skew = (ONE - TWO * chance) * (z * z - ONE) * single(1 / 6)
    count = trials * chance + np.sqrt(max(variance, ZERO)) * z + skew
    return min(max(np.floor(count + HALF), ZERO), trials)


@helper
def binomial(streams: Record, slot: int, trials: Array, chances: Array) -> None:
    """Set `streams.count` to how many of each lane's `trials` meet an event."""
    possible = np.int32(0)
    for lane in range(LANES):
        streams.variate[lane], streams.count[lane] = variate_of(streams, lane, slot), ZERO
        possible = np.int32(
            possible | (streams.variate[lane] <= TWO * trials[lane] * chances[lane])
        )
    if not possible:
        return

    # Where the chance is over a half, it is those who escape that are counted.
    large = np.int32(0)
    for lane in range(LANES):
        flipped = chances[lane] > HALF
        chance = ONE - chances[lane] if flipped else chances[lane]
        streams.variate[lane] = ONE - streams.variate[lane] if flipped else streams.variate[lane]
        none, some = _none_and_some(trials[lane], chance)
        many = trials[lane] * chance > _MANY
        streams.term[lane], streams.tail[lane] = ZERO if many else none, some
        streams.odds[lane] = chance / (ONE - chance)
        large = np.int32(large | many)

    # `term` is the chance of exactly k events, and `tail` of more.
    k, going = ZERO, np.int32(1)
    while going:
        going, share = np.int32(0), ONE / (k + ONE)
        for lane in range(LANES):
            more = (streams.variate[lane] < streams.tail[lane]) & (streams.term[lane] > _NEGLIGIBLE)
            term = streams.term[lane] * (trials[lane] - k) * streams.odds[lane] * share
            streams.term[lane] = term if more else ZERO
            streams.tail[lane] -= term
            streams.count[lane] += ONE if more else ZERO
            going = np.int32(going | more)
        k += ONE

    if large:
        for lane in range(LANES):
            chance = min(chances[lane], ONE - chances[lane])
            leapt = _leap(trials[lane], chance, streams.variate[lane])
            streams.count[lane] = leapt if trials[lane] * chance > _MANY else streams.count[lane]
    for lane in range(LANES):
        count = min(streams.count[lane], trials[lane])
        streams.count[lane] = trials[lane] - count if chances[lane] > HALF else count
