"""Logarithms of factorials and their ratios, for the likelihoods."""

import math

from ghat_engine.model.jit import inlined

_STIRLING_FROM = 10  # Where the series is good to 1e-12.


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
def log_choose(n: float, k: float) -> float:
    k = min(k, n - k)
    return log_rising(n - k + 1, k) - log_rising(1.0, k) if k > 0 else 0.0
