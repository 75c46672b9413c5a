"""Logarithms, and those of factorials and their ratios, for the likelihoods."""

import math

import numpy as np

from ghat_engine.model.jit import helper, inlined
from ghat_engine.model.simd import Vector, anywhere, fused, reinterpreted

_STIRLING_FROM = 10  # Where the series is good to 1e-12.
# Bits of doubles.
_ROOT_HALF, _ONE, _TWO_TO_52 = np.array([math.sqrt(0.5), 1, 2**52]).view(np.uint64)
_FRACTION = np.uint64(2**52 - 1)


@inlined
def logs(x: Vector) -> Vector:
    """Of positive, finite doubles, to their full precision."""
    # x is a power of two times a number between √½ and √2, whose log is 2 artanh(s).
    bits = reinterpreted(x) + (_ONE - _ROOT_HALF)
    power = reinterpreted((bits >> 52) | _TWO_TO_52) - (2.0**52 + 1023)
    rest = reinterpreted((bits & _FRACTION) + _ROOT_HALF)
    s = (rest - 1) / (rest + 1)
    series = fused(s * s, 2 / 19, 2 / 17)
    for n in range(15, 0, -2):
        series = fused(s * s, series, 2 / n)
    return fused(power, math.log(2), s * series)


@inlined
def _stirling(x: float) -> float:
    """log Γ(x), less a constant."""
    inverse = 1 / x
    square = inverse * inverse
    series = 1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))
    return (x - 0.5) * math.log(x) - x + inverse * series


@inlined
def log_rising(x: float, count: float) -> float:
    """log Γ(x + count) − log Γ(x), for a whole count. It is quicker than two lgammas."""
    product = 1.0
    while count > 0 and (x < _STIRLING_FROM or count < _STIRLING_FROM):
        product, x, count = product * x, x + 1, count - 1
    result = math.log(product) if product != 1 else 0.0
    if count > 0:
        result += _stirling(x + count) - _stirling(x)
    return result


@inlined
def _stirlings(x: Vector) -> Vector:
    inverse = 1 / x
    square = inverse * inverse
    series = 1 / 12 - square * (1 / 360 - square * (1 / 1260 - square * (1 / 1680)))
    return (x - 0.5) * logs(x) - x + inverse * series


@helper
def log_risings(x: Vector, count: Vector) -> Vector:
    """`log_rising` of each lane."""
    end = x + count
    if not anywhere(x < _STIRLING_FROM):
        return _stirlings(end) - _stirlings(x)
    below, above = x, end
    for n in range(1, _STIRLING_FROM):
        below, above = below * (x + n), above * (end + n)
    return _stirlings(end + _STIRLING_FROM) - _stirlings(x + _STIRLING_FROM) + logs(below / above)


@inlined
def log_choose(n: float, k: float) -> float:
    k = min(k, n - k)
    return log_rising(n - k + 1, k) - log_rising(1.0, k) if k > 0 else 0.0
