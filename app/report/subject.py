"""What a report is about: one plan, in some places, and how its parts are named."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from app import labels
from app.language import Currency, Translator, translator_for
from ghat_engine.economics.objectives import Objective
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.study.analyses.adopted_plans import AdoptedPlan, adopted_plan
from ghat_engine.study.analyses.budget.terms import Terms
from ghat_engine.study.analyses.work_plan import WorkPlan, for_budget, for_objective
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import Criteria


@dataclass(frozen=True)
class Subject:
    plan: WorkPlan
    sites: Sequence[Site]  # Those asked for, of which the plan may lack some.
    language: str
    adopted: AdoptedPlan | None = None

    @classmethod
    def chosen(
        cls,
        study: Study,
        sites: Sequence[Site],
        criteria: Criteria,
        terms: Terms | None,
        language: str,
    ) -> "Subject":
        if terms:
            return cls(for_budget(study, sites, criteria, terms), sites, language)
        return cls(for_objective(study, sites, criteria), sites, language)

    @classmethod
    def frozen(
        cls, study: Study, sites: Sequence[Site], name: str | None, language: str
    ) -> "Subject":
        """`sites` are today's, whatever they were called then. With no `name`, it is the latest."""
        adopted = adopted_plan(study, name)
        whole = adopted.in_full()
        if len(sites) == len(study.sites):
            return cls(whole, whole.study.select(), language, adopted)
        names = [then.place.name for site in sites if (then := adopted.site_then(site))]
        if not names:
            asked = first_few([site.place.name for site in sites])
            raise InputError(
                Message("This plan does not cover {names}.", names=asked).at(adopted.name)
            )
        part = cls(whole.only(names), whole.study.select(names), language, adopted)
        lacking = [site for site in sites if not adopted.site_then(site)]
        return replace(part, sites=[*part.sites, *lacking])

    @property
    def study(self) -> Study:
        return self.plan.study

    @cached_property
    def t(self) -> Translator:
        settings = self.study.settings
        currency = Currency(settings.currency, settings.exchange_rate)
        return translator_for(self.language, settings.country, currency)

    @property
    def simulated(self) -> bool:
        return "simulated" in set(self.plan.zones["source"])

    @cached_property
    def left_out(self) -> list[Site]:
        covered = set(self.plan.zones["place"])
        return [site for site in self.sites if site.place.name not in covered]

    @cached_property
    def scope(self) -> dict[str, list[str]]:
        """As the command's options would give it."""
        names = [site.place.name for site in self.sites]
        areas = {site.place.coordination for site in self.sites}
        if set(names) >= set(self.study.sites):
            return {}
        members = {x.name for x in self.study.contents.places if x.coordination in areas}
        if len(names) > 1 and len(areas) == 1 and all(areas) and members <= set(names):
            return {"coordination": list(areas)}
        return {"place": names}

    @property
    def area(self) -> str:
        if len(self.plan.zones) == 1:
            return str(self.plan.zones["place"].iat[0])
        if self.scope:
            (names,) = self.scope.values()
            return self.t.field(first_few(names, 3))
        return self.t("All zones")

    @property
    def objective(self) -> Objective:
        return self.plan.criteria.objectives(self.study)[0]

    @property
    def aim(self) -> str:
        t, terms = self.t, self.plan.terms
        return labels.budget_name(t, terms) if terms else labels.objective_name(t, self.objective)

    @property
    def period(self) -> str:
        return f"{self.study.analysis_year}–{self.plan.criteria.horizon}"

    @property
    def prices(self) -> str:
        return labels.prices(self.t, self.study.settings.price_year)

    @property
    def basis(self) -> str:
        year, discounted = self.study.settings.price_year, self.plan.criteria.discounted
        return labels.basis(self.t, self.period, year, discounted)

    @property
    def source(self) -> str:
        found = set(self.plan.zones["source"])
        lines = (text for source, text in labels.SOURCES.items() if source in found)
        return " ".join(self.t(text, study=self.study.name) for text in lines)
