"""Plans that a programme has adopted: the chosen strategies, frozen with all that led to them."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.planning.options import Activities
from ghat_engine.planning.strategy import Name, Strategy
from ghat_engine.study.analyses import work_plan
from ghat_engine.study.analyses.budget.options import further_plan
from ghat_engine.study.analyses.budget.terms import Terms
from ghat_engine.study.steps.batch import for_each
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.recipes import (
    current_keys,
    is_conditioned,
    posterior_keys,
    projection_recipe,
    strategies_for,
)
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study, change_study, open_study
from ghat_engine.study.tables.activities import DOING
from ghat_engine.study.tables.catalogue import result_table, why_missing
from ghat_engine.study.tables.criteria import Criteria
from ghat_engine.study.tables.versions import made_earlier

USUAL_OBJECTIVE = "wtp-500"
_REMADE = Message("Its fits are no longer stored, so a new review fits its data by today's model.")
_EARLIER = Message(
    "This plan rests on the fits of an earlier version of ghat. It stays as it was adopted, so "
    "today's advice can differ for that reason alone."
)
_FORECAST = ["strategy", "year", "cases", "cases_q025", "cases_q975", "new_infections", "p_eot"]


class _Named(Form):
    name: Name


@dataclass(frozen=True)
class AdoptedPlan:
    name: str
    key: str
    stored: Result
    then: Study  # As it was when the plan was adopted.

    @cached_property
    def criteria(self) -> Criteria:
        return Criteria.check(self.stored.about["criteria"])

    @cached_property
    def budget(self) -> Terms | None:
        """If it was chosen for a budget, and not under an objective."""
        return (given := self.stored.about.get("budget")) and Terms.check(given)

    def strategy(self, place: str) -> Strategy:
        return Strategy.check(self.stored.about["places"][place]["strategy"])

    def fits(self, place: str) -> tuple[Study, Site, dict[str, str]]:
        """The keys of those behind its runs, with the study and place as they saw them."""
        then, about = self.then, self.stored.about["places"][place]
        if not is_conditioned(then, then.sites[place]):
            return then, then.sites[place], about["posteriors"]
        site = (then := then.stochastic()).sites[place].under_papers_rules
        # The first plans did not note which they were.
        keys = about.get("conditioned") or posterior_keys(then.as_it_was(), site)
        return then, site, keys or dict.fromkeys(about["posteriors"], "")

    @cached_property
    def earlier(self) -> list[str]:
        """The places whose fits, on which the plan rests, this version would not have made."""
        fits = {place: self.fits(place) for place in self.stored.about["places"]}
        return [place for place, own in fits.items() if own[2] != current_keys(*own)]

    def cautions(self) -> list[Message]:
        keys = (key for place in self.earlier for key in self.fits(place)[2].values())
        are_kept = all(map(self.then.path_of, keys))
        return [_EARLIER, *[_REMADE] * (not are_kept)] if self.earlier else []

    @cached_property
    def correlations(self) -> dict[str, float]:
        """Each place's correlation with the others, as it was when the plan was adopted."""
        zones = self.stored.tables.get("zones", self.stored.tables["choices"])
        return dict(zip(zones["place"], work_plan.correlations_in(zones), strict=True))

    def site_then(self, now: Site) -> Site | None:
        """The place as it was, under whatever name it had. None if the plan does not cover it."""
        covered, place = self.stored.about["places"], now.place
        # A former name may since have gone to a namesake, whose province tells them apart.
        former = (self.then.sites[x] for x in (place.name, *place.spellings) if x in covered)
        provinces = {"", place.province, *(each.province for each in place.aliases)}
        same = (x for x in former if x.place.name == place.name or x.place.province in provinces)
        return next(same, None)

    def in_full(self) -> work_plan.WorkPlan:
        """The first plans kept only their choices. The rest is read from the results then."""
        tables = self.stored.tables
        if all(name in tables for name in work_plan.TABLES):
            frozen = (tables[name] for name in work_plan.TABLES)
            return work_plan.WorkPlan(self.then, self.criteria, self.budget, *frozen)
        choices = tables["choices"]
        pins = dict(zip(choices["place"], choices["strategy"], strict=True))
        terms = self.budget and self.budget.but(pins=pins, reach=None)
        for study in (self.then, self.then.as_it_was()):
            with suppress(InputError):
                found = _in_full(study, study.select(pins), self.criteria, terms)
                same = ["place", "strategy", "cost", "dalys"]
                if found.zones[same].to_numpy().tolist() == choices[same].to_numpy().tolist():
                    return replace(found, terms=self.budget, zones=found.zones.assign(**choices))
        text = Message(
            "This plan kept only its choices, and the results behind them are no longer stored, "
            "so its yearly budget is unknown."
        )
        raise InputError(text.at(self.name))


def _in_full(
    study: Study, sites: Sequence[Site], criteria: Criteria, budget: Terms | None
) -> work_plan.WorkPlan:
    if budget:
        return work_plan.for_budget(study, sites, criteria, budget)
    return work_plan.for_objective(study, sites, criteria)


def _with_forecast(study: Study, site: Site, chosen: str) -> tuple[Strategy, pd.DataFrame]:
    """A further option has no stored forecast, so it is run now, with a tenth of the runs."""
    strategy = next((x for x in strategies_for(study, site) if x.name == chosen), None)
    projection = study.load(projection_recipe(study, site), ["yearly"])
    if strategy and projection:
        yearly = projection.tables["yearly"]
        return strategy, yearly[yearly["strategy"] == chosen]
    plan = further_plan(study, site, chosen)
    if plan is None or projection is None:
        raise InputError(Message("Run it again before adopting a plan."))
    from ghat_engine.study.analyses.budget.trials import forecast

    return plan.strategy, forecast(study, site, plan)


def _frozen(
    study: Study, sites: Sequence[Site], criteria: Criteria, budget: Terms | None
) -> tuple[Recipe, Result]:
    criteria = criteria.within(study)
    choices, terms = result_table(study, "decisions", sites, criteria), {}
    if choices.empty:
        reasons = [why_missing(study, x, "outcomes").at(x.place.name) for x in sites[:5]]
        raise InputError(*reasons, Message("No zone has a recommendation to adopt yet."))
    whole = _in_full(study, sites, criteria, budget)
    if whole.terms:
        choices = whole.zones.drop(columns=[x for x in DOING if x not in Activities._fields])
        terms = {"budget": whole.terms.model_dump(mode="json")}
    chosen = dict(zip(choices["place"], choices["strategy"], strict=True))
    places, forecasts = {}, []
    for site, (strategy, yearly) in for_each(
        study.select(chosen), lambda site, _: _with_forecast(study, site, chosen[site.place.name])
    ):
        name = site.place.name
        places[name] = {"strategy": strategy.given(), "posteriors": posterior_keys(study, site)}
        if is_conditioned(study, site):
            refitted = study.stochastic()
            places[name]["conditioned"] = posterior_keys(refitted, refitted.sites[name])
        forecasts.append(yearly[_FORECAST].assign(place=name))
    # The year is stated, so that the copy does not follow later data.
    contents = study.with_settings(analysis_year=study.analysis_year).contents
    about = {
        "adopted": datetime.now(UTC).isoformat(timespec="seconds"),
        "criteria": criteria.given(),
        "places": places,
        "contents": json.loads(contents.model_copy(update={"plans": {}}).to_json()),
        "earlier_version": bool(made_earlier(study, sites)),
        **terms,
    }
    tables = {"choices": choices, "forecast": pd.concat(forecasts)[["place", *_FORECAST]]}
    tables |= {name: getattr(whole, name) for name in work_plan.TABLES}
    return Recipe("plan", {"frozen": digest(about)}), Result(about, tables)


def adopt_plan(
    study: str,
    name: str,
    criteria: Criteria,
    budget: Terms | None = None,
    places: Sequence[str] | None = None,
) -> AdoptedPlan:
    """The best plan for the `budget`, or else each place's choice under the objective."""
    name = _Named.check({"name": name}).name

    def change(before: Contents) -> Contents:
        if name in before.plans:
            raise InputError(Message('There is already a plan "{name}".', name=name))
        opened = open_study(study)
        recipe, result = _frozen(opened, opened.select(places), criteria, budget)
        opened.save(recipe, result)
        return before.model_copy(update={"plans": before.plans | {name: recipe.key}})

    return adopted_plan(change_study(study, change), name)


def adopted_plan(study: Study, name: str | None = None) -> AdoptedPlan:
    """By default the latest."""
    plans = study.contents.plans
    if not plans:
        raise InputError(Message("This study has no adopted plan. Adopt one first."))
    chosen = list(plans)[-1] if name is None else name
    if chosen not in plans:
        raise InputError(Message("Expected {choices}.", choices=", ".join(plans)).at(chosen[:80]))

    def read() -> AdoptedPlan:
        if (stored := study.load_key(plans[chosen])) is None:
            raise InputError(Message("This plan's file is missing or damaged.").at(chosen))
        then = Study(study.name, Contents.model_validate(stored.about["contents"]), study.folders)
        return AdoptedPlan(chosen, plans[chosen], stored, then)

    return study.read_once(("plan", chosen), read)


def plans_table(study: Study) -> pd.DataFrame:
    columns = ["plan", "adopted", "objective", "start", "zones", "zones_changed", "cost", "source"]
    rows = []
    for plan in (adopted_plan(study, name) for name in study.contents.plans):
        own, about = plan.stored.tables["choices"], plan.stored.about
        objective = "budget" if plan.budget else plan.criteria.objective
        first = plan.name, about["adopted"], objective, plan.then.analysis_year
        sums = len(own), int((~own["status_quo"]).sum()), own["cost"].sum()
        rows.append((*first, *sums, ", ".join(sorted(set(own["source"])))))
    return pd.DataFrame(rows, columns=columns)
