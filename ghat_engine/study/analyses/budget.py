"""Where a fixed budget should go: one strategy for each place."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from ghat_engine.economics.knapsack import Knapsack, solve
from ghat_engine.economics.tariff import ACTIVITIES
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.model.parameters import Array
from ghat_engine.planning.strategy import GOAL_YEAR
from ghat_engine.study.store.settings import PlanYear
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables import national
from ghat_engine.study.tables.criteria import Criteria, StudyYears
from ghat_engine.study.tables.versions import made_earlier, marked_earlier

ANSWERS = ("plan", "summary", "curve")
MOST_DOLLARS = 1e13
NEXT_DOLLARS = 1e6
_CURVE_POINTS = 16
_YEARLY = {"yearly": list(ACTIVITIES), "teams": ["teams"], "km": ["bank_km"]}

Amount = Annotated[float, Field(ge=0, le=MOST_DOLLARS)]


class Constraints(StudyYears):
    """Everything but the total. The three limits hold for the mean in every year, undiscounted."""

    goal: Literal["dalys", "eot"] = "dalys"
    by: PlanYear = GOAL_YEAR  # Unless stated, `within` makes it the study's goal year.
    yearly: Amount | None = None
    teams: Amount | None = None
    km: Amount | None = None  # Of river bank with targets.
    pins: dict[str, str] = Field(default_factory=dict)  # A strategy for each pinned place.

    def within(self, study: Study) -> "Constraints":
        if "by" not in self.model_fields_set:
            return self.model_copy(update={"by": study.settings.goal_year})
        if self.by > (last := study.settings.last_year):
            raise InputError(Message("Expected at most {limit}.", limit=last).at("by"))
        return self


class _Total(Form):
    total: Amount


class Allocator:
    """Answers for any total, from the stored costs of some places."""

    def __init__(
        self, study: Study, sites: Sequence[Site], criteria: Criteria, constraints: Constraints
    ):
        self._study, self._criteria, self._constraints = study, criteria, constraints
        every = criteria.on_basis(national.all_options(study, sites)).reset_index(drop=True)
        self._earlier = made_earlier(study, sites)
        if every.empty:
            raise InputError(Message("No zone has been costed to this horizon yet."))
        every = every.assign(p_eot=national.chance_by(every, constraints.by), pinned=False)
        self._usual = every[every["status_quo"]]
        for name, strategy in constraints.pins.items():
            own = every["place"] == study.select(name)[0].place.name
            if not own.any():
                raise InputError(Message("It is not among the zones that are costed.").at(name))
            if strategy == "status-quo":
                strategy = every["strategy"][own & every["status_quo"]].iat[0]
            if strategy not in set(choices := every["strategy"][own]):
                raise InputError(
                    Message("Expected {choices}.", choices=", ".join(choices)).at(name)
                )
            every = every.assign(pinned=every["pinned"] | own)
            every = every[~own | (every["strategy"] == strategy)]
        # The status quo first, so that it wins an exact tie.
        self.options = every.sort_values("status_quo", ascending=False, kind="stable")

    def _yearly(self, columns: list[str]) -> Array:
        """As [year, option], up to the horizon."""
        years = self._criteria.horizon + 1 - self._study.analysis_year
        pairs = zip(self.options["place"], self.options["strategy"], strict=True)
        places = {name: national.yearly_use(self._study, name) for name in self._usual["place"]}
        used = [places[place][strategy] for place, strategy in pairs]
        return np.array([sum(each[name][:years] for name in columns) for each in used], float).T

    @cached_property
    def _problem(self) -> Knapsack:
        """Its first limit is the total."""
        rows, constraints = self.options, self._constraints
        uses, limits = [rows["cost"].to_numpy(float)], [math.inf]
        for name, columns in _YEARLY.items():
            if (limit := getattr(constraints, name)) is not None:
                uses += list(yearly := self._yearly(columns))
                limits += [limit] * len(yearly)
        loss = (rows["dalys"] if constraints.goal == "dalys" else -rows["p_eot"]).to_numpy(float)
        return Knapsack(pd.factorize(rows["place"])[0], loss, np.array(uses), np.array(limits))

    def _within(self, total: float, loss: Array | None = None) -> Array | None:
        k = self._problem
        limits = np.r_[min(total, MOST_DOLLARS), k.limits[1:]]
        return solve(k._replace(limits=limits, loss=k.loss if loss is None else loss))

    @cached_property
    def span(self) -> tuple[int, int]:
        """The least total that would do, and that past which more buys nothing."""
        cost = self._problem.uses[0]
        if (cheapest := self._within(math.inf, cost)) is None:
            raise InputError(*self._unmet())
        best = self._within(math.inf)
        return math.ceil(cost[cheapest].sum()), math.ceil(cost[best].sum())

    def _unmet(self) -> list[Message]:
        """No plan uses less in its busiest year than if each place took its least in that year."""
        problems = []
        for name, columns in _YEARLY.items():
            if (limit := getattr(self._constraints, name)) is not None:
                least = pd.DataFrame(self._yearly(columns).T).groupby(self._problem.places).min()
                if (needed := least.sum().max()) > limit:
                    text = Message(
                        "This limit is too low. Any plan needs at least {least:,.2f}.",
                        least=math.ceil(100 * needed) / 100,
                    )
                    problems.append(text.at(name))
        return problems or [Message("No plan keeps to all of these limits. Raise or remove one.")]

    def picks(self, total: float) -> pd.DataFrame:
        total = _Total.check({"total": total}).total
        if (chosen := self._within(total)) is None:
            raise InputError(
                Message(
                    "This budget is too small. The least that would do is {least:d} US dollars.",
                    least=self.span[0],
                )
            )
        return self.options.iloc[chosen].sort_index()

    def plan(self, total: float) -> pd.DataFrame:
        columns = ["place", "strategy", "cost", "dalys", "p_eot", "status_quo", "pinned"]
        rows = self.picks(total)[[*columns, "converged", "source"]]
        return marked_earlier(
            rows.astype({"p_eot": np.float32}).reset_index(drop=True), self._earlier
        )

    def _sums(self, plan: str, total: float, picks: pd.DataFrame) -> dict[str, Any]:
        sums = {name: picks[name].sum() for name in ("cost", "dalys", "deaths")}
        sums |= {"zones_eot": picks["p_eot"].sum(), "by": self._constraints.by, "zones": len(picks)}
        changed = {"zones_changed": int((~picks["status_quo"].to_numpy(bool)).sum())}
        return {"plan": plan, "total": total} | sums | changed | national.provenance(picks)

    def _after_status_quo(self, rows: list[dict[str, Any]]) -> pd.DataFrame:
        usual = self._sums("status-quo", math.nan, self._usual)
        return marked_earlier(pd.DataFrame([usual, *rows]), self._earlier)

    def summary(self, total: float) -> pd.DataFrame:
        """The status quo, this budget, and a million dollars more."""
        totals = {"budget": total, "next-million": min(total + NEXT_DOLLARS, MOST_DOLLARS)}
        rows = [self._sums(name, each, self.picks(each)) for name, each in totals.items()]
        return self._after_status_quo(rows)

    @cached_property
    def curve(self) -> pd.DataFrame:
        """Its totals crowd towards the least, where each dollar buys most."""
        least, most = self.span
        totals = np.unique(np.ceil(least + (most - least) * np.linspace(0, 1, _CURVE_POINTS) ** 2))
        rows = [self._sums("budget", each, self.picks(each)) for each in totals]
        return self._after_status_quo(rows)


def allocator(
    study: Study, sites: Sequence[Site], criteria: Criteria, constraints: Constraints
) -> Allocator:
    """Kept, so that a slider pays for one answer at a time."""
    criteria, constraints = criteria.within(study), constraints.within(study)
    label = ("budget", criteria.horizon, criteria.discounted, constraints.model_dump_json())
    return study.until_changed(
        (*label, *(site.place.name for site in sites)),
        lambda: Allocator(study, sites, criteria, constraints),
    )
