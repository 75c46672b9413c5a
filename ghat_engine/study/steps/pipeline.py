"""The steps that fill a study, one place at a time. Each does nothing if its result is current."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ghat_engine.economics.monte_carlo import error_tables
from ghat_engine.inference.site import VARIANTS, Site
from ghat_engine.model.parameters import Array
from ghat_engine.model.random_streams import seed_for
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.projection import (
    deterministic_outcomes,
    opening_year,
    run_history,
    stochastic_outcomes,
)
from ghat_engine.planning.strategy import GOAL_YEAR, Strategy
from ghat_engine.planning.summaries import SUMMARIES, curves_table, elimination_table
from ghat_engine.study.steps.costing import Ledger
from ghat_engine.study.steps.coverage_range import Changes, repeated_runs, reruns
from ghat_engine.study.steps.fitting import Checkpoint, carry_on, fit, initial_conditions_of
from ghat_engine.study.steps.histories import history_of
from ghat_engine.study.steps.refining import is_worth_refining, refine
from ghat_engine.study.store.recipes import (
    as_served,
    costing_recipe,
    coverage_recipe,
    is_refined,
    may_refine,
    posterior_keys,
    projection_recipe,
    strategies_for,
    usual_in,
    variants_recipe,
)
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.store.tools_in_use import algorithms_in

_RUNS_PER_VARIANT = 4000


def runs_seed(study: Study, site: Site) -> int:
    """The seed of a place's stochastic runs, which every strategy shares."""
    return seed_for(study.settings.seed, site.place.name, "runs")


def outcomes(
    study: Study,
    initial: InitialConditions,
    strategies: Sequence[Strategy],
    deterministic: bool,
    last_year: int,
    only: Array | None = None,
    histories: dict[int, Array] | None = None,
) -> Iterator[Outcome]:
    """Of every run, or `only` of the stochastic runs at these positions.

    Calls with the same `initial` may share `histories`, so that each is read or made once.
    """
    latest = max(last_year, study.settings.last_year)
    site, year = initial.site, study.analysis_year
    plans = [plan_for(x, site, year, latest, algorithms_in(study, site, x)) for x in strategies]
    initial = initial.back_to(opening_year(initial, plans))
    if deterministic:
        return deterministic_outcomes(initial, plans, last_year)
    seed, opening = runs_seed(study, initial.site), opening_year(initial, plans)
    histories = {} if histories is None else histories
    if opening not in histories:
        histories[opening] = history_of(study, initial, opening, seed)
    history = histories[opening] if only is None else histories[opening][only]
    return stochastic_outcomes(initial, plans, history, seed, last_year)


def project(
    study: Study,
    site: Site,
    strategies: Sequence[Strategy] | None = None,
    deterministic: bool = False,
    last_year: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> Result:
    """The projection. Its runs are costed in passing if they can be, against the status quo.

    Whenever the study's own strategies are costed, they are tried at other coverages too.
    """
    strategies = list(strategies or strategies_for(study, site))
    last_year = last_year or study.settings.last_year
    is_usual = strategies == strategies_for(study, site)
    if deterministic or last_year != study.settings.last_year or not is_usual:
        settle(study, site, checkpoint)
    recipe = projection_recipe(study, site, strategies, deterministic, last_year)
    usual = usual_in(study, site)
    costable = not deterministic and last_year == study.settings.last_year and usual in strategies
    costing = costing_recipe(study, site, strategies) if costable else None
    result = study.reusable(recipe)
    if result and (costing is None or _is_costed(study, site, costing)):
        return result

    initial, converged = initial_conditions_of(study, site, checkpoint=checkpoint)
    ledger, parts = Ledger(study, site) if costing else None, []
    last_years, histories = {}, dict[int, Array]()
    for outcome in outcomes(study, initial, strategies, deterministic, last_year, None, histories):
        checkpoint()
        parts.append({name: summary(outcome) for name, summary in SUMMARIES.items()})
        if ledger:
            ledger.add(outcome)
            last_years[outcome.plan.strategy.name] = outcome.last_transmission.copy()
    if costing and ledger:
        about = {"converged": converged, "comparator": usual.name}
        costed = Result(about, ledger.tables(usual.name))
        if is_usual:
            if initial.ancestry and site.method == "stochastic":
                errors = error_tables(ledger.appraisals, last_years, last_year, initial.ancestry)
                costed.tables.update(errors)
                # A fit that did not converge has had all the work that it is allowed.
                if (
                    converged
                    and may_refine(study, site)
                    and not is_refined(study, site)
                    and is_worth_refining(
                        study, costed, ledger.appraisals, last_years, initial.ancestry
                    )
                    and refine(study, site, checkpoint)
                ):
                    return project(study, site, checkpoint=checkpoint)
            tried = _try_coverages(study, initial, ledger, last_years, histories, checkpoint)
            tried.about["costing"] = costing.saved_as
            study.save(coverage_recipe(study, site), tried)
            about["coverages_tried"] = True
        study.save(costing, costed)
    tables = {name: pd.concat(part[name] for part in parts) for name in SUMMARIES}
    result = Result({"converged": converged}, tables)
    study.save(recipe, result)
    return result


def settle(study: Study, site: Site, checkpoint: Checkpoint = carry_on) -> None:
    """Find out which fits the place's runs set out from. Call it before making a recipe of runs."""
    if may_refine(study, site):
        project(study, site, checkpoint=checkpoint)


def _is_costed(study: Study, site: Site, costing: Recipe) -> bool:
    """Costs from before other coverages were tried are whole without that."""
    stored = study.reusable(costing, ())
    if stored and stored.about.get("coverages_tried"):
        stored = study.reusable(coverage_recipe(study, site), ())
    return stored is not None


def _try_coverages(
    study: Study,
    initial: InitialConditions,
    ledger: Ledger,
    last_years: dict[str, Array],
    histories: dict[int, Array],
    checkpoint: Checkpoint,
) -> Result:
    site, settings = study.sites[initial.site.place.name], study.settings
    picked = repeated_runs(settings.runs, runs_seed(study, site))
    changes = Changes(ledger, last_years, picked)
    if pairs := reruns(site, strategies_for(study, site)):
        ends, moved = zip(*pairs, strict=True)
        found = outcomes(study, initial, moved, False, settings.last_year, picked, histories)
        for end, outcome in zip(ends, found, strict=True):
            checkpoint()
            changes.add(end, outcome)
    return Result({"runs": len(picked)}, changes.tables())


def run(study: Study, site: Site, checkpoint: Checkpoint = carry_on) -> None:
    """Fit, project and cost whatever is out of date."""
    for variant in VARIANTS:
        if site.why_not_fitted(variant) is None:
            fit(study, site, variant, checkpoint)
    if site.place.release or posterior_keys(study, site):
        project(study, site, checkpoint=checkpoint)
    if len(posterior_keys(study, site)) == len(VARIANTS):
        _compare_variants(study, site)


def _compare_variants(study: Study, site: Site) -> None:
    """What animals would mean for elimination, however little weight the ensemble gives them."""
    recipe = variants_recipe(study, site)
    stored = study.reusable(recipe, ["eot-curves"])
    # One that was stored without its curves says nothing of another goal.
    if stored and (stored.tables or study.settings.goal_year == GOAL_YEAR):
        return
    year, last_year = study.analysis_year, study.settings.last_year
    runs = min(study.settings.runs, _RUNS_PER_VARIANT)
    plans = [plan_for(usual_in(study, site), as_served(study, site), year, last_year)]
    seed, rows, curves = runs_seed(study, site), [], []
    for variant in VARIANTS:
        initial, _ = initial_conditions_of(
            study, site, {variant: posterior_keys(study, site)[variant]}
        )
        initial = initial.back_to(opening_year(initial, plans))
        history = run_history(initial, opening_year(initial, plans), runs, seed)
        (outcome,) = stochastic_outcomes(initial, plans, history, seed, last_year)
        rows.append(elimination_table(outcome).assign(variant=variant))
        curves.append(curves_table(outcome).assign(variant=variant))
    tables = {
        "variants": pd.concat(rows)[["variant", "p_eot_2030"]],
        "eot-curves": pd.concat(curves)[["variant", "year", "p_eot"]],
    }
    study.save(recipe, Result({}, tables))
