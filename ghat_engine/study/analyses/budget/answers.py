"""A budget's plan, as tables.

`cost`, `dalys` and `deaths` are the figures by which the plan was chosen. Choosing among many noisy
figures favours the lucky ones, so the `fresh_` columns say what to expect.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.economics.tariff import ACTIVITIES
from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.model.parameters import Array
from ghat_engine.planning.options import Activities
from ghat_engine.study.analyses.budget.allocator import allocator
from ghat_engine.study.analyses.budget.cuts import CUTS, Alike
from ghat_engine.study.analyses.budget.menu import FRESH, Menu
from ghat_engine.study.analyses.budget.options import TOTALS
from ghat_engine.study.analyses.budget.spending import spending_of
from ghat_engine.study.analyses.budget.terms import MONEY, MOST_DOLLARS, Terms
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables import national
from ghat_engine.study.tables.criteria import Criteria
from ghat_engine.study.tables.uncertain_tools import marked_tools
from ghat_engine.study.tables.versions import made_earlier, marked_earlier

ANSWERS = ("plan", "summary", "curve", "spending", "cuts", "cut-zones")
NEXT_DOLLARS = 1e6
_CURVE_POINTS = 12

CLINICS_ASSUMED = Message(
    "It is assumed that closing a share of a zone's clinics loses that share of its passive "
    "detection, and that a new clinic finds half as much as an existing one."
)
_UNSEEN = Message(
    "No case would be seen there, so elimination could not be verified, and no outbreak would get "
    "a response. The model counts nothing for verifying it. See the Surveillance page."
)


def described(menu: Menu, options: Array, by: int) -> pd.DataFrame:
    """A row for each of these options."""
    rows = menu.rows.iloc[options].reset_index(drop=True)
    spending, fresh = menu.yearly["spending"][options], rows["judged"]
    rows = rows.assign(
        p_eot=menu.p_eot(by)[options].astype(np.float32),
        first_year_cost=spending[:, 0],
        dearest_year_cost=spending.max(axis=1),
        fresh_p_eot=np.where(fresh, menu.p_eot(by, True)[options], np.nan).astype(np.float32),
        **{name: rows[name].where(fresh) for name in FRESH},
    )
    columns = ["place", "strategy", "cost", "dalys", "p_eot", "status_quo", "converged", "source"]
    columns += [*Activities._fields, "first_year_cost", "dearest_year_cost", "deaths"]
    return rows[[*columns, *FRESH, "fresh_p_eot", "runs", "coordination"]]


def clinic_cautions(now: pd.DataFrame, then: pd.DataFrame, cut: bool = False) -> list[Message]:
    """From the options of a plan, and those of the status quo."""
    changed = now["clinics"].to_numpy() != then["clinics"].to_numpy()
    count = int((changed & ~now["standard"].to_numpy()).sum())
    text = Message(
        "Zones that open or close clinics: {count}. {assumed} To see how much rests on that, "
        "keep the clinics as they are.",
        count=count,
        assumed=CLINICS_ASSUMED,
    )
    found = [text] if count else []
    if blind := list(now["place"][changed & (now["clinics"] == 0)]):
        zones = {"count": len(blind), "names": first_few(blind)}
        found.append(
            Message("The largest cut closes every clinic in {count} zones: {names}.", **zones)
            if cut
            else Message("This plan closes every clinic in {count} zones: {names}.", **zones)
        )
        found.append(_UNSEEN)
    return found


class Budget:
    """With no money stated, it is what the status quo spends in its dearest year."""

    def __init__(self, study: Study, sites: Sequence[Site], criteria: Criteria, terms: Terms):
        self._allocator = found = allocator(study, sites, criteria, terms)
        self.menu, self._study, self._earlier = found.menu, study, made_earlier(study, sites)
        self.usual_yearly = math.ceil(found.used("yearly", found.usual))
        self._asked = terms.within(study)

    @cached_property
    def terms(self) -> Terms:
        terms = self._allocator.settled(self._asked)
        return terms if terms.limits.keys() & set(MONEY) else terms.but(yearly=self.usual_yearly)

    @property
    def judged(self) -> bool:
        """Whether every place has its whole range of options, and fresh runs."""
        return self.menu.prices is not None

    @cached_property
    def _chosen(self) -> Array:
        return self._allocator.plan(self.terms)

    def span(self, money: str) -> tuple[int, int]:
        """The least that would do, and the amount past which more buys nothing."""
        others = {x: limit for x, limit in self._asked.limits.items() if x != money}
        best = self._allocator.plan(self._asked.but(**{money: None}))
        least = self._allocator.least(money, others) or 0
        return int(least), math.ceil(self._allocator.used(money, best))

    def _marked(self, rows: pd.DataFrame) -> pd.DataFrame:
        return marked_earlier(marked_tools(self._study, rows), self._earlier)

    def plan(self) -> pd.DataFrame:
        rows = described(self.menu, self._chosen, self.terms.by)
        rows.insert(6, "pinned", self._allocator.pinned[self._chosen])
        return self._marked(rows)

    def status_quo(self) -> pd.DataFrame:
        return self._marked(described(self.menu, self._allocator.usual, self._asked.by))

    def cautions(self, cut: bool = False) -> list[Message]:
        """Of the plan, or of the one after the largest cut."""
        plan = list(self._after_cuts.values())[-1] if cut else self._chosen
        now, then = (self.menu.rows.iloc[x] for x in (plan, self._allocator.usual))
        return clinic_cautions(now, then, cut)

    def _sums(
        self, name: str, terms: Terms | None, options: Array, weights: Array | None = None
    ) -> dict[str, Any]:
        menu, by, zones = self.menu, self._asked.by, len(self._allocator.usual)
        weights, rows = np.ones(zones) if weights is None else weights, menu.rows.iloc[options]

        def summed(values: Array) -> Any:
            return np.einsum("o,o...->...", weights, values[options])

        spending, limits = summed(menu.yearly["spending"]), terms.limits if terms else {}
        row = {"plan": name, "total": limits.get("total", math.nan)}
        row |= {x: summed(menu.rows[x].to_numpy()) for x in TOTALS}
        row |= {"zones_eot": summed(menu.p_eot(by)), "by": by, "zones": zones}
        row |= {"zones_changed": round(summed(~menu.rows["status_quo"].to_numpy()))}
        row |= national.provenance(rows) | {"yearly": limits.get("yearly", math.nan)}
        row |= {"dearest_year": menu.years[spending.argmax()], "spending": spending.max()}
        row |= {f"{x}_a_year": summed(menu.yearly[x]).mean() for x in ACTIVITIES}
        row |= {x: summed(menu.rows[x].to_numpy()) for x in FRESH}
        row |= {"fresh_zones_eot": summed(menu.p_eot(by, True))}
        return row | {
            "fresh_years_to_eot": summed(menu.years_to_eot) / zones,
            "judged": self.judged,
        }

    def _with_intervals(self, name: str, terms: Terms | None, plan: Array) -> dict[str, Any]:
        yearly, (low, high) = spending_of(self.menu, plan, terms.yearly if terms else None)
        dearest = yearly.iloc[yearly["spending"].argmax()]
        ends = {x: dearest[x] for x in ("spending_q025", "spending_q975", "p_over_budget")}
        return self._sums(name, terms, plan) | ends | {"cost_q025": low, "cost_q975": high}

    def summary(self) -> pd.DataFrame:
        """The status quo, this budget, and a million dollars more."""
        terms, money = self.terms, self.terms.money
        more = terms.but(**{money: min(terms.limits[money] + NEXT_DOLLARS, MOST_DOLLARS)})
        plans = (
            ("status-quo", None, self._allocator.usual),
            ("budget", terms, self._chosen),
            ("next-million", more, self._allocator.plan(more)),
        )
        return self._marked(pd.DataFrame(self._with_intervals(*each) for each in plans))

    def spending(self) -> pd.DataFrame:
        plans = {"status-quo": self._allocator.usual, "budget": self._chosen}
        about = national.provenance(self.menu.rows)
        parts = [
            spending_of(self.menu, plan, self.terms.yearly)[0].assign(plan=name, **about)
            for name, plan in plans.items()
        ]
        rows = pd.concat(parts, ignore_index=True)
        return self._marked(rows[["plan", *rows.columns.drop("plan")]])

    def curve(self) -> pd.DataFrame:
        """Its amounts crowd towards the least, where each dollar buys most."""
        least, most = self.span(money := self.terms.money)
        amounts = np.unique(np.ceil(least + (most - least) * np.linspace(0, 1, _CURVE_POINTS) ** 2))
        each = (self.terms.but(**{money: float(amount)}) for amount in amounts)
        rows = [self._sums("budget", terms, self._allocator.plan(terms)) for terms in each]
        return self._marked(
            pd.DataFrame([self._sums("status-quo", None, self._allocator.usual), *rows])
        )

    @cached_property
    def _after_cuts(self) -> dict[float, Array]:
        """A cut that the pins or the options leave no room for is left out."""
        chosen = self._chosen
        plans = {cut: self._allocator.best(self.terms.scaled(1 - cut).limits) for cut in CUTS}
        if not (found := {cut: plan for cut, plan in plans.items() if plan is not None}):
            self._allocator.plan(self.terms.scaled(1 - CUTS[0]))  # Which says why.
        return {0.0: chosen} | found

    def cuts(self) -> pd.DataFrame:
        """Each cut where it does least harm, and everywhere alike, against the uncut plan."""
        alike = Alike(self._allocator, self._chosen, self.terms.money)
        rows = [self._sums("status-quo", None, self._allocator.usual) | {"cut": math.nan}]
        for cut, plan in self._after_cuts.items():
            terms = self.terms.scaled(1 - cut)
            rows.append(self._sums("best", terms, plan) | {"cut": cut})
            if cut:
                rows.append(self._sums("alike", terms, *alike.within(terms)) | {"cut": cut})
        found = pd.DataFrame(rows)
        for name, column in (
            ("extra_deaths", "fresh_deaths"),
            ("years_later", "fresh_years_to_eot"),
        ):
            found[name] = found[column] - found[column].iat[1]
        first = ["plan", "cut", "extra_deaths", "years_later"]
        return self._marked(found[[*first, *found.columns.drop(first)]])

    def cut_zones(self) -> pd.DataFrame:
        """Where each cut should fall. `saved` is the mean for a year, undiscounted."""
        menu, before, parts = self.menu, self._chosen, []
        spent, deaths = menu.yearly["spending"].mean(axis=1), menu.rows["fresh_deaths"].to_numpy()
        for cut, plan in list(self._after_cuts.items())[1:]:
            changes = {
                "cut": cut,
                "before": menu.rows["strategy"].to_numpy()[before],
                "saved": spent[before] - spent[plan],
                "extra_deaths": deaths[plan] - deaths[before],
                "years_later": menu.years_to_eot[plan] - menu.years_to_eot[before],
            }
            rows = described(menu, plan, self.terms.by).assign(**changes)
            first = ["place", "cut", "before", "strategy", "saved", "extra_deaths", "years_later"]
            parts.append(rows[[*first, *rows.columns.drop(first)]])
        return self._marked(pd.concat(parts, ignore_index=True))

    def table(self, name: str) -> pd.DataFrame:
        rows: pd.DataFrame = getattr(self, name.replace("-", "_"))()
        return rows
