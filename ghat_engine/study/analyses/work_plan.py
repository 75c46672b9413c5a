"""A plan in full: what each zone does, what that needs in every year, and what it adds up to."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ghat_engine.economics.tariff import ACTIVITIES, RESOURCES, TOOL_RESOURCES
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.model.parameters import Array
from ghat_engine.planning.catalogue import STATUS_QUO
from ghat_engine.study.analyses.budget.answers import Budget
from ghat_engine.study.analyses.budget.menu import Menu
from ghat_engine.study.analyses.budget.options import YEARLY, further_plan
from ghat_engine.study.analyses.budget.terms import Terms
from ghat_engine.study.steps.batch import for_each
from ghat_engine.study.store.correlations import correlations_of
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables import national
from ghat_engine.study.tables.activities import summed, with_activities
from ghat_engine.study.tables.catalogue import result_table, why_missing
from ghat_engine.study.tables.concentration import count_interval
from ghat_engine.study.tables.criteria import EVERYWHERE, Criteria

TABLES = ("zones", "usual", "yearly", "totals")
_NEEDS = (*RESOURCES, *TOOL_RESOURCES, *ACTIVITIES)


@dataclass(frozen=True)
class WorkPlan:
    study: Study
    criteria: Criteria
    terms: Terms | None  # If it is the best plan for a budget, and not an objective's.
    zones: pd.DataFrame  # Each one's choice, what that does, and its means. `p_eot` is by `by`.
    usual: pd.DataFrame  # The same under the status quo.
    # Each zone's means in each year, undiscounted. Where `run_briefly`, the supplies are rougher.
    yearly: pd.DataFrame
    totals: pd.DataFrame  # Of the status quo and then the plan, with any intervals that are known.

    @property
    def sites(self) -> list[Site]:
        return [self.study.sites[name] for name in self.zones["place"]]

    @property
    def by(self) -> int:
        return self.terms.by if self.terms else self.criteria.objectives(self.study)[0].year

    @property
    def by_year(self) -> pd.DataFrame:
        columns = [*_NEEDS, "cost", "status_quo_cost"]
        return self.yearly.groupby("year", as_index=False)[columns].sum()

    def only(self, places: Collection[str]) -> Self:
        """The part of it that lies in these places. Its costs and health have no intervals."""
        if set(self.zones["place"]) <= set(places):
            return self
        zones, usual, yearly = (
            rows[rows["place"].isin(places)].reset_index(drop=True)
            for rows in (self.zones, self.usual, self.yearly)
        )
        totals = pd.DataFrame([_sums(usual, usual), _sums(zones, usual)])
        return replace(self, zones=zones, usual=usual, yearly=yearly, totals=totals)


def _expected(zones: pd.DataFrame, name: str) -> Array:
    """On fresh runs, where there are any."""
    return zones.get(f"fresh_{name}", zones[name]).fillna(zones[name]).to_numpy(float)


def correlations_in(zones: pd.DataFrame) -> Array:
    """A plan keeps those that it was made with. An earlier version's zones are independent."""
    return zones.reindex(columns=["correlation"], fill_value=0.0).to_numpy(float).ravel()


def _with_correlations(study: Study, zones: pd.DataFrame) -> pd.DataFrame:
    found = correlations_of(study, zones["place"])
    return zones.assign(correlation=found) if found.any() else zones


def _sums(zones: pd.DataFrame, usual: pd.DataFrame) -> dict[str, Any]:
    chances, dalys = _expected(zones, "p_eot"), _expected(zones, "dalys").sum()
    low, high = count_interval(chances, correlations_in(zones))
    return {
        "zones": len(zones),
        "zones_changed": int((~zones["status_quo"]).sum()),
        "zones_falling_short": int(np.sum(zones.get("falls_short", 0))),
        "zones_near_tie": int(np.sum(zones.get("near_tie", 0))),
        "cost": zones["cost"].sum(),
        "dalys": dalys,
        "deaths": _expected(zones, "deaths").sum(),
        "extra_cost": zones["cost"].sum() - usual["cost"].sum(),
        "dalys_averted": _expected(usual, "dalys").sum() - dalys,
        **{"zones_eot": chances.sum(), "zones_eot_q025": low, "zones_eot_q975": high},
        **summed(zones),
    }


def _nothing_costed(study: Study, sites: Sequence[Site]) -> InputError:
    reasons = [why_missing(study, x, "outcomes").at(x.place.name) for x in sites]
    remedy = Message('There is nothing to show. Try: ghat run --study "{name}"', name=study.name)
    return InputError(*capped(reasons), remedy)


def _yearly(
    study: Study,
    criteria: Criteria,
    usual: pd.DataFrame,
    chosen: Mapping[str, str],
    further: Mapping[str, Mapping[str, Array]],
) -> pd.DataFrame:
    """`further` has the needs of those places whose choice is not among the study's strategies."""
    years, parts = np.arange(study.analysis_year, criteria.horizon + 1), []
    for place, today in zip(usual["place"], usual["strategy"], strict=True):
        stored = national.yearly_use(study, place)
        used = further.get(place) or stored[chosen[place]]
        columns = [used.get(name, 0.0 * years) for name in _NEEDS]
        columns.append(np.sum([stored[today][name] for name in ACTIVITIES], axis=0))
        parts.append(np.column_stack([each[: len(years)] for each in columns]))
    rows = pd.DataFrame(np.concatenate(parts), columns=[*_NEEDS, "status_quo_cost"])
    rows.insert(0, "year", np.tile(years, len(usual)))
    rows.insert(0, "place", np.repeat(usual["place"].to_numpy(), len(years)))
    return rows.assign(
        cost=rows[list(ACTIVITIES)].sum(axis=1), run_briefly=rows["place"].isin(list(further))
    )


def _intervals(
    study: Study, sites: Sequence[Site], criteria: Criteria, picks: pd.DataFrame
) -> dict[str, Any]:
    """Its row of `totals`. One zone's intervals are those of all its runs, as in its own tables."""
    rows = result_table(study, "totals", sites, criteria)
    found = rows[rows["area"] == EVERYWHERE].iloc[0].to_dict()
    if len(picks) == 1:
        own = result_table(study, "outcomes", sites, criteria).set_index("strategy")
        found |= own.loc[picks["strategy"].iat[0]].filter(regex="_q(025|975)$").to_dict()
    return found


def for_objective(study: Study, sites: Sequence[Site], criteria: Criteria) -> WorkPlan:
    criteria = criteria.within(study)
    today = criteria.model_copy(update={"objective": STATUS_QUO})
    zones = result_table(study, "decisions", sites, criteria)
    if zones.empty:
        raise _nothing_costed(study, sites)
    usual = result_table(study, "decisions", sites, today)
    picks = national.chosen(study, sites, today, today.objectives(study)[0])
    usual["p_eot"] = national.chance_by(picks, criteria.objectives(study)[0].year)
    zones, usual = (_with_correlations(study, x) for x in (zones, usual))
    chosen = dict(zip(zones["place"], zones["strategy"], strict=True))
    totals = [_sums(usual, usual), _sums(zones, usual) | _intervals(study, sites, criteria, zones)]
    yearly = _yearly(study, criteria, usual, chosen, {})
    return WorkPlan(study, criteria, None, zones, usual, yearly, pd.DataFrame(totals))


def _needs_of_option(study: Study, site: Site, menu: Menu, name: str) -> dict[str, Array]:
    """Its stored costs, teams and km, with the other supplies from a brief run."""

    def run() -> dict[str, Array]:
        from ghat_engine.study.analyses.budget.trials import supplies  # Which loads the solvers.

        if (plan := further_plan(study, site, name)) is None:
            raise InputError(Message("It has not been run with its current fit and figures."))
        return supplies(study, site, plan)

    place = site.place.name
    (row,) = np.flatnonzero((menu.rows["place"] == place) & (menu.rows["strategy"] == name))
    stored = {each: menu.yearly[each][row] for each in YEARLY}
    if not menu.yearly["spending"][row].any():  # What costs nothing uses nothing.
        return stored
    return study.read_once(("supplies", place, name), run) | stored


def for_budget(study: Study, sites: Sequence[Site], criteria: Criteria, terms: Terms) -> WorkPlan:
    criteria = criteria.within(study)
    if criteria.on_basis(national.all_options(study, sites)).empty:
        raise _nothing_costed(study, sites)
    answer = Budget(study, sites, criteria, terms)
    zones, usual = (with_activities(study, x) for x in (answer.plan(), answer.status_quo()))
    zones, usual = (_with_correlations(study, x) for x in (zones, usual))
    chosen = dict(zip(zones["place"], zones["strategy"], strict=True))
    done = for_each(
        [study.sites[x] for x in chosen if chosen[x] not in national.yearly_use(study, x)],
        lambda site, _: _needs_of_option(study, site, answer.menu, chosen[site.place.name]),
    )
    yearly = _yearly(study, criteria, usual, chosen, {site.place.name: x for site, x in done})
    money = answer.summary().filter(regex="^(cost_q|spending|dearest_year)").to_dict("records")
    totals = pd.DataFrame([_sums(usual, usual) | money[0], _sums(zones, usual) | money[1]])
    return WorkPlan(study, criteria, answer.terms, zones, usual, yearly, totals)
