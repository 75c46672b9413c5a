"""A village's stationary distribution, under rates that never change."""

import math

import numpy as np
from scipy.sparse.linalg import splu

from ghat_engine.model.parameters import Array
from ghat_engine.villages.chain import LOST_MASS, Chain, Shape

# Tails fall geometrically, so what lies past an edge is a few times what lies on it.
_EDGE_MASS = LOST_MASS / 100


def _mean_field(chain: Chain, psi: float, importation: float) -> list[float]:
    """Roughly where equations 2 and 3 come to rest."""
    infected, removal = [float(each) for each in chain.groups], chain.removal_rate(psi)
    for _ in range(100):
        rates = chain.transmission.infection_rates(*(n / chain.population for n in infected))
        infected = [
            people * (rate + importation) / (rate + importation + removal)
            for people, rate in zip(chain.groups, rates, strict=True)
        ]
    return infected


def _solve(chain: Chain, shape: Shape, psi: float, importation: float, likely: int) -> Array:
    """G·p = 0. Draining one state makes G invertible, and refilling it leaves p as it was."""
    matrix = chain.generator(shape, psi, importation, closed=True)
    matrix[likely, likely] *= 2
    inflow = np.zeros(matrix.shape[0])
    inflow[likely] = matrix[likely, likely]
    # Columns are diagonally dominant, so no pivoting need spoil the ordering.
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    p = factors.solve(inflow)
    return np.maximum(p / p.sum(), 0).reshape(shape)


def stationary(chain: Chain, psi: float, importation: float) -> Array:
    """Truncated where less than `LOST_MASS` lies beyond."""
    if importation == 0:
        return np.ones((1, 1))  # Infection dies out in the end, and nothing brings it back.
    centre = _mean_field(chain, psi, importation)
    margins = [spread * math.sqrt(n) + 14 for spread, n in zip((20, 15), centre, strict=True)]
    while True:
        shape = chain.within_limits(*(int(n + m) for n, m in zip(centre, margins, strict=True)))
        p = _solve(chain, shape, psi, importation, int(centre[0]) * shape[1] + int(centre[1]))
        edges = p[-1].sum(), p[:, -1].sum()
        short = [g for g in range(2) if edges[g] > _EDGE_MASS and shape[g] <= chain.groups[g]]
        if not short:
            return p
        margins = [margin * (1.4 if g in short else 1.1) for g, margin in enumerate(margins)]
