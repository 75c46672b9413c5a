"""Simulated villages, for the example and the benchmark. The real lists are not public."""

import numpy as np

from ghat_engine.villages.zone import Village, Zone

# Kwamouth in 2000–2018 (Davis et al.): the share of years with a visit, and a visit's coverage.
_YEARS, _VISITED, _COVERAGE = range(2000, 2019), 0.234, 0.686


def simulated_zone(count: int = 60, population: int = 24_000, largest: int = 3000) -> Zone:
    """Log-normal sizes, with more visits to larger villages. The defaults give the example."""
    rng = np.random.default_rng(2021)
    weights = np.sort(rng.lognormal(0, 0.9, count - 1))[::-1]
    others = 1 + rng.multinomial(population - largest - count + 1, weights / weights.sum())
    sizes = np.array([largest, *others])
    chances = _VISITED * sizes**0.3 / np.mean(sizes**0.3)
    villages = [
        Village(
            name=f"Simulated {number:0{len(str(count))}}",
            population=int(size),
            screened={
                year: round(size * 0.9 * rng.beta(5 * _COVERAGE, 5 * (0.9 - _COVERAGE)))
                for year in _YEARS
                if rng.random() < chance
            },
        )
        for number, (size, chance) in enumerate(zip(sizes, chances, strict=True), 1)
    ]
    return Zone(villages=tuple(villages), source="simulated")
