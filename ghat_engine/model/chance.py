"""Random numbers for the stochastic solver.

Every year of every run has its own stream. So results do not depend on threads, strategies meet
the same luck, and a run can be stopped at any year's end and resumed. NumPy's generators cannot be
reseeded inside a kernel, hence SplitMix64 (Steele, Lea and Flood, 2014).
"""

import math

import numpy as np

from ghat_engine.files import digest
from ghat_engine.model.jit import helper, inlined
from ghat_engine.model.parameters import Array, Record

# `wait` is the hazard left to pass before the next event of any kind.
STREAM = np.dtype([("counter", np.uint64), ("wait", np.float64)], align=True)

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MANY_EVENTS = 16.0  # Above this mean, a count is leapt rather than found event by event.
_CERTAIN = 50.0  # A hazard that nobody escapes.

_LAYERS = 256
_TAIL = 7.697117470131050  # Where the base layer ends, for 256 layers of equal area.


def _layer_widths() -> Array:
    area = (_TAIL + 1) * math.exp(-_TAIL)
    widths = [_TAIL + 1, _TAIL]
    while len(widths) < _LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.exp(-_WIDTHS)


def seed_for(*labels: object) -> int:
    """A seed that depends on every label: the study's seed, a place, a purpose."""
    return int(digest(labels)[:15], 16)


@inlined
def _mixed(x: np.uint64) -> np.uint64:
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inlined
def _bits(stream: Record) -> np.uint64:
    stream.counter += _GOLDEN
    return _mixed(stream.counter)


@inlined
def _fraction(bits: np.uint64) -> float:
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@inlined
def uniform(stream: Record) -> float:
    return _fraction(_bits(stream))


@helper
def _exponential_beyond_core(stream: Record, layer: int, x: float) -> float:
    while True:
        if layer == 0:
            return _TAIL - math.log1p(-uniform(stream))
        low, high = _HEIGHTS[layer], _HEIGHTS[layer + 1]
        if low + uniform(stream) * (high - low) < math.exp(-x):
            return x
        bits = _bits(stream)
        layer = int(np.int64(bits & np.uint64(_LAYERS - 1)))
        x = _fraction(bits) * _WIDTHS[layer]
        if x < _WIDTHS[layer + 1]:
            return x


@inlined
def exponential(stream: Record) -> float:
    """By the ziggurat (Marsaglia and Tsang, 2000), which nearly always avoids a logarithm."""
    bits = _bits(stream)
    layer = int(np.int64(bits & np.uint64(_LAYERS - 1)))
    x = _fraction(bits) * _WIDTHS[layer]
    return x if x < _WIDTHS[layer + 1] else _exponential_beyond_core(stream, layer, x)


@inlined
def restart(stream: Record, seed: int, run: int, year: int) -> None:
    run_key = _mixed(_mixed(np.uint64(seed)) + np.uint64(run) * _GOLDEN)
    stream.counter = _mixed(run_key + np.uint64(year) * _GOLDEN)
    stream.wait = exponential(stream)


@inlined
def _normal(stream: Record) -> float:
    while True:
        size = exponential(stream)
        if 2 * exponential(stream) > (size - 1) ** 2:
            return math.copysign(size, uniform(stream) - 0.5)


@inlined
def hazard_of(chance: float) -> float:
    return -math.log1p(-chance) if chance < 1 else _CERTAIN


@inlined
def round_at_random(stream: Record, value: float) -> float:
    return float(math.floor(value + uniform(stream)))


@helper
def _one_by_one(stream: Record, people: float, hazard: float) -> float:
    """An exact binomial count, at the cost of one random number per event and none otherwise.

    People stand in a line, each taking up `hazard` of it. Events fall on it as a Poisson process.
    """
    count, wait = 0.0, stream.wait
    while wait < people * hazard:
        count += 1
        people -= min(np.floor(wait / hazard) + 1, people)
        wait = exponential(stream)
    stream.wait = wait - people * hazard
    return count


@helper
def _leap(stream: Record, people: float, hazard: float) -> float:
    """A binomial count with the right mean, variance and skew, at a cost that does not grow."""
    chance = -math.expm1(-hazard)
    variance = people * chance * (1 - chance)
    if variance < _MANY_EVENTS / 3:
        if chance > 0.5:
            return people - _one_by_one(stream, people, -math.log(chance))
        return _one_by_one(stream, people, hazard)
    z = _normal(stream)
    spread = math.sqrt(variance - 1 / 12)  # Rounding adds the twelfth back.
    count = people * chance + spread * z + (1 - 2 * chance) * (z * z - 1) / 6
    return min(max(np.floor(count + 0.5), 0.0), people)


@inlined
def passes_quietly(stream: Record, hazard: float) -> bool:
    """Skip a total hazard in one go, if `events` would have found nothing in any part of it."""
    if hazard <= stream.wait and hazard <= _MANY_EVENTS:
        stream.wait -= hazard
        return True
    return False


@inlined
def events(stream: Record, people: float, hazard: float) -> float:
    """How many of `people` meet an event, when each does with chance 1 − exp(−hazard)."""
    if passes_quietly(stream, people * hazard):
        return 0.0
    if people * hazard > _MANY_EVENTS:
        return _leap(stream, people, hazard)
    return _one_by_one(stream, people, hazard)
