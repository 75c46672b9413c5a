"""Which recommendations have changed since a plan was adopted, and what changed them."""

from collections.abc import Sequence

import pandas as pd

from ghat_engine.errors import InputError
from ghat_engine.inference.site import Site
from ghat_engine.study.analyses.adopted_plans import AdoptedPlan
from ghat_engine.study.analyses.budget.answers import Budget
from ghat_engine.study.analyses.budget.menu import untried
from ghat_engine.study.analyses.budget.options import OPTIONS, NoOptions
from ghat_engine.study.analyses.budget.terms import Terms
from ghat_engine.study.store import user_inputs
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables import national
from ghat_engine.study.tables.criteria import Criteria, horizons_of

DATA, SETTINGS, BOTH = "data", "settings", "data and settings"
NAME, VERSION = "new name", "version of ghat"  # A name picks the random numbers.
OTHERS = "other zones"  # Which share its budget.
_DATA = ("name", "years", "counts", "traps", "source", "release")


def _for_the_same_budget(
    study: Study, plan: AdoptedPlan, terms: Terms, criteria: Criteria
) -> dict[str, str]:
    """Places share the money, so there is no advice until all of them have been run."""
    former = {x.place.name: then.place.name for x in study.select() if (then := plan.site_then(x))}
    sites = study.select(former) if former else []
    able = OPTIONS.able(study, sites, NoOptions())
    if not sites or len(able) < len(sites) or (untried(study, sites) and not terms.strategies_only):
        return {}
    pins = {plan.then.select(name)[0].place.name: option for name, option in terms.pins.items()}
    pins = {now: pins[then] for now, then in former.items() if then in pins}
    try:
        rows = Budget(study, sites, criteria, terms.but(pins=pins)).plan()
    except InputError as error:
        raise error.at(plan.name) from None
    return dict(zip(rows["place"], rows["strategy"], strict=True))


def _advice(study: Study, sites: Sequence[Site], plan: AdoptedPlan) -> dict[str, str]:
    """Under the plan's objective, and to its horizon if the study still has that."""
    kept = plan.criteria.horizon in horizons_of(study)
    criteria = plan.criteria if kept else Criteria(discounted=plan.criteria.discounted)
    if plan.budget:
        return _for_the_same_budget(study, plan, plan.budget, criteria)
    rows = national.chosen(study, sites, criteria, plan.criteria.objectives(plan.then)[0])
    return dict(zip(rows["place"], rows["strategy"], strict=True))


def with_new_data_only(study: Study, site: Site, plan: AdoptedPlan) -> Study:
    """The place with today's data, and everything else as it was when the plan was adopted."""

    def make() -> Study:
        then = plan.site_then(site) or site
        place = then.place.model_copy(update={name: getattr(site.place, name) for name in _DATA})
        contents = plan.then.contents.model_copy(update={"places": (place,)})
        return Study(study.name, contents, study.folders)

    return study.remember(("new data only", plan.key, site.place.name), make)


def _settings(study: Study, site: Site) -> object:
    """With planning figures, costs, own strategies and the profile."""
    settings = study.settings.model_dump() | {"analysis_year": study.analysis_year}
    own = study.contents.strategies, study.contents.costs, user_inputs.of_data(study, site)["rules"]
    return settings, site.planning.given(), own, site.endgame, site.place.effort


def _differences(study: Study, site: Site, plan: AdoptedPlan) -> str:
    then, between = plan.site_then(site) or site, with_new_data_only(study, site, plan)
    data = any(getattr(then.place, x) != getattr(site.place, x) for x in _DATA[1:])
    settings = _settings(between, between.select()[0]) != _settings(study, site)
    if data or settings:
        return BOTH if data and settings else DATA if data else SETTINGS
    if plan.budget:
        return OTHERS
    return VERSION if then.place.name == site.place.name else NAME


def needs_a_trial(study: Study, site: Site, plan: AdoptedPlan) -> bool:
    """Whether only a run with the new data alone can tell what changed the place's advice."""
    if plan.budget:
        return False
    then, now = plan.site_then(site), _advice(study, [site], plan).get(site.place.name)
    changed = then is not None and now not in (None, plan.strategy(then.place.name).name)
    return changed and _differences(study, site, plan) == BOTH


def changes_table(study: Study, sites: Sequence[Site], plan: AdoptedPlan) -> pd.DataFrame:
    """`now` is blank for a place that has not been run with its present data and figures."""
    advice, rows = _advice(study, sites, plan), []
    for site in sites:
        if (then := plan.site_then(site)) is None:
            continue
        name, cause = site.place.name, ""
        adopted, now = plan.strategy(then.place.name).name, advice.get(name, "")
        changed = now not in ("", adopted)
        if changed and (cause := _differences(study, site, plan)) == BOTH and not plan.budget:
            between = with_new_data_only(study, site, plan)
            alone = _advice(between, between.select(), plan).get(name, "")
            cause = {now: DATA, adopted: SETTINGS}.get(alone, BOTH)
        rows.append((name, adopted, now, changed, cause, site.place.source))
    return pd.DataFrame(rows, columns=["place", "adopted", "now", "changed", "cause", "source"])
