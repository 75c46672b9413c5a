"""The best option for each place within some limits, or what stands in the way."""

import math
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import lru_cache

import numpy as np

from ghat_engine.economics.knapsack import TOLERANCE, Knapsack, solve, undominated
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.model.parameters import Array
from ghat_engine.planning.catalogue import STATUS_QUO
from ghat_engine.study.analyses.budget.menu import Menu, menu_of
from ghat_engine.study.analyses.budget.terms import LIMITS, MONEY, MOST_DOLLARS, Terms
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import Criteria

_YEARLY = {"yearly": "spending", "teams": "teams", "km": "bank_km"}
_PRECISION = 1e-3  # Of the least amount that would do, as a share of it.
_WIDER_TOLERANCE = 0.02  # Teams and kilometres make a proof far slower.
_Limits = tuple[tuple[str, float], ...]


def _rounded_up(name: str, amount: float) -> float:
    return math.ceil(amount) if name in MONEY else math.ceil(100 * amount) / 100


class Allocator:
    """For one goal and set of pins, under any limits. A plan is its options' rows in the menu."""

    def __init__(self, study: Study, menu: Menu, terms: Terms) -> None:
        self.menu, self._goal, rows = menu, terms.goal, menu.rows
        self.usual = np.flatnonzero(rows["status_quo"])
        self.loss = -menu.p_eot(terms.by) if terms.goal == "eot" else rows[terms.goal].to_numpy()
        self.pinned = np.zeros(len(rows), bool)
        self.allowed = rows["standard"].to_numpy() | (not terms.strategies_only)
        if terms.keep_clinics:
            clinics = rows["clinics"].fillna(0).to_numpy()
            self.allowed &= clinics == clinics[self.usual][menu.places]
        for name, strategy in terms.pins.items():
            own = (rows["place"] == study.select(name)[0].place.name).to_numpy()
            self.pinned |= own
            self.allowed = np.where(own, self._pin(name, own, strategy), self.allowed)
        self._reduced = lru_cache(maxsize=16)(self._reduce)
        self._solved = lru_cache(maxsize=256)(self._solve)

    def _pin(self, place: str, own: Array, strategy: str) -> Array:
        rows = self.menu.rows
        if not own.any():
            raise InputError(Message("It is not among the zones that are costed.").at(place))
        named = rows["status_quo"] if strategy == STATUS_QUO else rows["strategy"] == strategy
        if not (found := own & named.to_numpy()).any():
            names = list(rows["strategy"][own])
            nearest = get_close_matches(strategy, names, 3, 0.5) or names[:6]
            problem = Message(
                'It has no option "{name}". The nearest are {nearest}. `ghat options` lists all.',
                name=strategy[:80],
                nearest=", ".join(nearest),
            )
            raise InputError(problem.at(place))
        return found

    def uses(self, name: str) -> Array:
        """Of a limit, as [option, year]. The total has one column."""
        if name == "total":
            return self.menu.rows["cost"].to_numpy()[:, np.newaxis]
        return self.menu.yearly[_YEARLY[name]]

    def used(self, name: str, plan: Array) -> float:
        """In the plan's busiest year."""
        return float(self.uses(name)[plan].sum(axis=0).max())

    def _reduce(self, names: tuple[str, ...], cheapest: bool) -> tuple[Array, Knapsack]:
        # The status quo comes first, so that it wins an exact tie. Then cost decides one.
        cost, places = self.uses("total").T, self.menu.places
        order = np.lexsort((cost[0], ~self.menu.rows["status_quo"].to_numpy()))
        order = order[self.allowed[order]]
        uses = np.vstack([self.uses(name).T for name in names])
        whole = Knapsack(places, cost[0] if cheapest else self.loss, uses, np.zeros(len(uses)))
        useful = order[undominated(whole.among(order))]
        return useful, whole.among(useful)

    def _solve(self, limits: _Limits, cheapest: bool) -> Array | None:
        given = {"total": MOST_DOLLARS} | dict(limits)
        useful, problem = self._reduced(tuple(given), cheapest)
        each = np.repeat(list(given.values()), [self.uses(name).shape[1] for name in given])
        tolerance = TOLERANCE if given.keys() <= set(MONEY) else _WIDER_TOLERANCE
        found = solve(problem._replace(limits=each), tolerance)
        return None if found is None else np.sort(useful[found])

    def best(self, limits: dict[str, float], cheapest: bool = False) -> Array | None:
        return self._solved(tuple((x, limits[x]) for x in LIMITS if x in limits), cheapest)

    def floor(self, name: str) -> float:
        """No plan uses less in its busiest year than if each place took its least in that year."""
        places, uses = self.menu.places[self.allowed], self.uses(name)[self.allowed]
        return float(
            np.minimum.reduceat(uses, np.unique(places, return_index=True)[1]).sum(0).max()
        )

    def _least(self, name: str, plan_at: Callable[[float], Array | None]) -> float | None:
        """The least of a limit at which there is a plan, by bisection."""
        if (plan := plan_at(MOST_DOLLARS)) is None:
            return None
        low, high = _rounded_up(name, self.floor(name)), _rounded_up(name, self.used(name, plan))
        trial = low
        while high - low > max(_PRECISION * high, _rounded_up(name, 1e-9)) or trial == low < high:
            if (plan := plan_at(trial)) is None:
                low = trial
            else:
                high = _rounded_up(name, self.used(name, plan))
            trial = (low + high) / 2
        return high

    def least(self, name: str, limits: dict[str, float]) -> float | None:
        """Of one limit, with the others as they are. None if no amount of it would do."""
        if name == "total":
            plan = self.best(limits | {name: MOST_DOLLARS}, cheapest=True)
            return None if plan is None else math.ceil(self.used(name, plan))
        return self._least(name, lambda amount: self.best(limits | {name: amount}, cheapest=True))

    def _conflicts(self, limits: dict[str, float]) -> list[Message]:
        alone = {x: least for x in limits if (least := self.least(x, {}) or 0) > limits[x]}
        found = [_too_low(name, least) for name, least in alone.items()]
        if not alone:
            raised = {name: self.least(name, limits) for name in limits}
            found = [Message("No plan keeps to all of these limits together.")] + [
                Message(
                    "With the other limits as they are, the least that would do is {least:,.2f}.",
                    least=least,
                ).at(name)
                for name, least in raised.items()
                if least is not None
            ]
        pins = np.flatnonzero(self.pinned & self.allowed)
        for name in alone or limits:
            taken = self.uses(name)[pins].max(axis=1, initial=0)
            if taken.any():
                places = self.menu.rows["place"].to_numpy()[pins[np.argsort(-taken)]]
                text = Message(
                    "Pinned zones take {amount:,.2f} of it, most first: {names}.",
                    amount=self.used(name, pins),
                    names=first_few(list(places[: np.count_nonzero(taken)])),
                )
                found.append(text.at(name))
        return found

    def plan(self, terms: Terms) -> Array:
        if (found := self.best(terms.limits)) is None:
            raise InputError(*self._conflicts(terms.limits))
        return found

    def settled(self, terms: Terms) -> Terms:
        """With the least money in place of a goal to reach."""
        if terms.reach is None:
            return terms
        sign, limits, name = -1 if self._goal == "eot" else 1, terms.limits, terms.least
        allowed, most = sign * terms.reach + 1e-9, limits.get(name, MOST_DOLLARS)
        if (nearest := float(self.loss[self.plan(terms)].sum())) > allowed:
            problem = Message(
                "No plan reaches this. The nearest that would do is {nearest:,.2f}.",
                nearest=sign * math.ceil(100 * nearest) / 100,
            )
            raise InputError(problem.at("reach"))

        def plan_at(amount: float) -> Array | None:
            plan = self.best(limits | {name: min(amount, most)})
            return plan if plan is not None and self.loss[plan].sum() <= allowed else None

        least = self._least(name, plan_at) or 0
        # Where the search ends short of the very best plan, the amount must allow for that.
        while plan_at(least) is None:
            least = math.ceil(least * (1 + _PRECISION / 4) + 1)
        return terms.but(reach=None, **{name: float(min(least, most))})


def _too_low(name: str, least: float) -> Message:
    if name == "total":
        return Message(
            "This budget is too small. The least that would do is {least:d} US dollars.",
            least=int(least),
        )
    text = Message("This limit is too low. Any plan needs at least {least:,.2f}.", least=least)
    return text.at(name)


def allocator(study: Study, sites: Sequence[Site], criteria: Criteria, terms: Terms) -> Allocator:
    """Kept, so that a slider pays for one answer at a time."""
    criteria, terms = criteria.within(study), terms.within(study)
    aim = terms.model_dump_json(include={"goal", "by", "pins", "strategies_only", "keep_clinics"})
    return study.until_changed(
        ("budget", criteria.horizon, criteria.discounted, aim, *(x.place.name for x in sites)),
        lambda: Allocator(study, menu_of(study, sites, criteria), terms),
    )
