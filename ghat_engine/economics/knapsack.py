"""One option for each place, with the least total loss inside some limits.

The linear relaxation prices each limit. An option that is worse than its place's best, at those
prices, by more than a known answer is above the relaxation's bound cannot be in the optimum. So
`milp` is given only the few options that remain in doubt.

For a few places the answer is exact. For more, the search ends once the answer is proved to be
within a tolerance of the best: far closer than the losses themselves are known.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from ghat_engine.errors import InputError, Message
from ghat_engine.model.parameters import Array

EXACT_UP_TO = 12  # Places.
TOLERANCE = 1e-3  # As a share of the loss that lifting every limit would avoid.
_FIRST_IN_DOUBT = 16
_ROUNDING = 1e-12  # Relative, in a sum of floats.
_MOST_SECONDS = 60
_OPTIMAL, _INFEASIBLE = 0, 2


class Knapsack(NamedTuple):
    places: Array  # Each option's, numbered from 0.
    loss: Array
    uses: Array  # [limit, option]
    limits: Array

    def among(self, options: Array) -> "Knapsack":
        return Knapsack(
            self.places[options], self.loss[options], self.uses[:, options], self.limits
        )

    @property
    def membership(self) -> sparse.csr_array:
        count = len(self.places)
        return sparse.csr_array((np.ones(count), (self.places, np.arange(count))))


def undominated(k: Knapsack) -> Array:
    """Whatever the limits. Of options that are the same in everything, the first stays."""
    figures, order = np.vstack([k.loss, k.uses]), np.argsort(k.places, kind="stable")
    kept = []
    for own in np.split(order, np.cumsum(np.bincount(k.places))[:-1]):
        gain = figures[:, np.newaxis, own] - figures[:, own, np.newaxis]  # [figure, rival, option]
        better = (gain > 0).any(axis=0) | (own[:, np.newaxis] < own)
        kept.append(own[~((gain >= 0).all(axis=0) & better).any(axis=0)])
    return np.sort(np.concatenate(kept))


def _least_in_place(k: Knapsack, values: Array) -> Array:
    least = np.full(k.places.max() + 1, np.inf)
    np.minimum.at(least, k.places, values)
    return least


def _rescaled(k: Knapsack) -> Knapsack:
    """Measured from each place's least, in units that suit the solver's tolerances."""
    floors = np.array([_least_in_place(k, row) for row in (k.loss, *k.uses)])
    extra = np.vstack([k.loss, k.uses]) - floors[:, k.places]
    room = k.limits + _ROUNDING * np.abs(k.limits) - floors[1:].sum(axis=1)
    units = np.maximum(extra.max(axis=1), 1e-30) / 1000
    extra /= units[:, np.newaxis]
    return Knapsack(k.places, extra[0], extra[1:], np.clip(room / units[1:], -1, 1e9))


def _by_milp(k: Knapsack, bound: float, allowed: float) -> Array | None:
    settled = np.bincount(k.places)[k.places] == 1
    room, free = k.limits - k.uses[:, settled].sum(axis=1), np.flatnonzero(~settled)
    if not len(free):
        return np.flatnonzero(settled) if (room >= 0).all() else None
    own = k.among(free)._replace(places=np.unique(k.places[free], return_inverse=True)[1])
    rules = [
        optimize.LinearConstraint(own.membership, 1, 1),
        optimize.LinearConstraint(own.uses, ub=room),
    ]
    # The solver's gap is a share of its own objective, which leaves out the settled places.
    share = allowed / max(bound - k.loss[settled].sum() + allowed, allowed, 1e-30)
    while True:
        found = optimize.milp(
            own.loss,
            integrality=1,
            bounds=(0, 1),
            constraints=rules,
            options={"mip_rel_gap": share, "time_limit": _MOST_SECONDS, "presolve": False},
        )
        if found.status == _INFEASIBLE:
            return None
        if found.status != _OPTIMAL:
            raise InputError(
                Message("No plan was proved best within a minute. Remove a limit, or pin zones.")
            )
        taken = found.x > 0.5
        if (own.uses[:, taken].sum(axis=1) <= room).all():
            return np.union1d(np.flatnonzero(settled), free[taken])
        # It fitted only within the solver's tolerance.
        rules.append(optimize.LinearConstraint(taken.astype(float), ub=taken.sum() - 1))


def solve(problem: Knapsack, tolerance: float = TOLERANCE) -> Array | None:
    """The positions of the chosen options, or None if no choice keeps to the limits.

    It is quicker among the `undominated` options alone, and ties then go to the first.
    """
    k = _rescaled(problem)
    best = np.flatnonzero(k.loss == 0)
    best = best[np.unique(k.places[best], return_index=True)[1]]
    if (k.uses[:, best].sum(axis=1) <= k.limits).all():
        return np.sort(best)
    if (k.limits < 0).any():
        return None
    # An option that breaks a limit by itself would only weaken the relaxation.
    possible = np.flatnonzero((k.uses <= k.limits[:, np.newaxis]).all(axis=0))
    if len(np.unique(k.places[possible])) < len(best):
        return None
    k = k.among(possible)
    most = np.array([-_least_in_place(k, -row).sum() for row in k.uses])
    k = k._replace(uses=k.uses[most > k.limits], limits=k.limits[most > k.limits])
    if (prices := _prices(k)) is None:
        return None
    priced = k.loss + prices @ k.uses
    least = _least_in_place(k, priced)
    regret, bound = priced - least[k.places], least.sum() - prices @ k.limits
    allowed = tolerance * max(bound, 0) * (len(least) > EXACT_UP_TO)

    ranked, count = np.sort(regret), len(least) + _FIRST_IN_DOUBT
    while True:
        kept = np.flatnonzero(regret <= ranked[min(count, len(ranked)) - 1])
        found = _by_milp(k.among(kept), bound, allowed)
        gap = np.inf if found is None else k.loss[kept[found]].sum() - bound
        needed = int(np.searchsorted(ranked, gap - allowed + 1e-9, "right"))
        if needed <= len(kept):
            return None if found is None else possible[kept[found]]
        count = min(needed, len(least) + 4 * (len(kept) - len(least)))


def _prices(k: Knapsack) -> Array | None:
    """Of each limit, in the linear relaxation. None if even that has no solution."""
    relaxed = optimize.linprog(
        k.loss,
        k.uses,
        k.limits,
        k.membership,
        np.ones(k.places.max() + 1),
        options={"presolve": False},
    )
    if relaxed.status == _INFEASIBLE:
        return None
    if relaxed.status != _OPTIMAL:
        return np.zeros(len(k.limits))
    return np.maximum(-relaxed.ineqlin.marginals, 0)
