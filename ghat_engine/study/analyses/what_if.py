"""A scenario beside the status quo, in one place or summed over several."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Annotated, Any, Protocol

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from ghat_engine.economics.comparison import SUMMED
from ghat_engine.economics.shared_uncertainty import chance_of_all
from ghat_engine.economics.tariff import ACTIVITIES
from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.catalogue import STATUS_QUO, beside_status_quo
from ghat_engine.planning.parameter_changes import in_words, meaning
from ghat_engine.planning.strategy import Strategy
from ghat_engine.planning.summaries import INTERVAL, quantiles
from ghat_engine.study.analyses.analysis import PREVIEW, Analysis, Checkpoint, Task
from ghat_engine.study.importing.own_strategies import check_costable
from ghat_engine.study.store.correlations import SHARING, correlation_in
from ghat_engine.study.store.recipes import as_served, costing_recipe, projection_recipe
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import Criteria
from ghat_engine.study.tables.goal import elimination
from ghat_engine.study.tables.national import provenance
from ghat_engine.study.tables.uncertain_tools import marked_tools, strategy_cautions
from ghat_engine.study.tables.versions import marked_earlier

_KEYS = {"totals": ["strategy"], "yearly": ["strategy", "year"], "zones": ["strategy", "place"]}
TABLES = tuple(_KEYS)
MOST_SCENARIOS = 6
QUICK_RUNS = 1000  # For a first answer, while the rest are under way.
_YEARLY = ["cases", "deaths", "new_infections"]
_MEANS = [*SUMMED, *ACTIVITIES, "extra_cost", "dalys_averted"]


class WhatIfOptions(Criteria):
    strategies: Annotated[tuple[Strategy, ...], Field(min_length=1, max_length=MOST_SCENARIOS)]

    @field_validator("strategies")
    @classmethod
    def _can_be_costed(cls, strategies: tuple[Strategy, ...]) -> tuple[Strategy, ...]:
        for strategy in strategies:
            check_costable(strategy)
        return strategies


class Scenarios(Protocol):
    """The options of any analysis that runs strategies beside the status quo."""

    @property
    def strategies(self) -> tuple[Strategy, ...]: ...

    def within(self, study: Study) -> Criteria: ...


def scenario_cautions(study: Study, scenarios: Sequence[Strategy]) -> list[Message]:
    """What their new tools and changed parameters mean. Each thing is said once."""
    found = {str(each): each for each in strategy_cautions(study, scenarios)}
    for scenario in scenarios:
        if scenario.parameters:
            first, *rest = meaning(scenario.parameters, scenario.start or study.analysis_year)
            found |= {str(each): each for each in (first.at(scenario.name), *rest)}
    return list(found.values())


def marked_scenarios(
    study: Study, rows: pd.DataFrame, scenarios: Sequence[Strategy]
) -> pd.DataFrame:
    """Each row names its new tools, and the parameters that were changed without a refit."""
    rows = marked_tools(study, rows, scenarios)
    if not (texts := {x.name: in_words(x.parameters) for x in scenarios if x.parameters}):
        return rows
    return rows.assign(changed_parameters=[texts.get(name, "") for name in rows["strategy"]])


def quick(study: Study) -> Study:
    runs = min(QUICK_RUNS, study.settings.runs)
    return study.remember("quick", lambda: study.with_settings(runs=runs))


def _ending(ends: list[pd.DataFrame], name: str, correlations: Array) -> dict[str, Any]:
    chances = np.array([each[f"p_{name}"] for each in ends])
    return {f"zones_{name}": chances.sum(axis=0), f"p_{name}": chance_of_all(chances, correlations)}


def compare(
    study: Study, sites: Sequence[Site], scenario: Strategy, criteria: Criteria
) -> dict[str, pd.DataFrame] | None:
    """None until every place has been run. Costs are left out unless every place has them."""
    criteria, goal = criteria.within(study), study.settings.goal_year
    projections, costings, earlier = [], [], []
    for site in sites:
        pair = beside_status_quo(scenario, as_served(study, site), study.analysis_year)
        recipes = projection_recipe(study, site, pair), costing_recipe(study, site, pair)
        projection = study.load(recipes[0])
        if projection is None:
            return None
        projections.append(projection)
        costings.append(study.load(recipes[1], ["totals", "runs", SHARING]))
        earlier += [site.place.name] * any(map(study.is_earlier, recipes))
    if not projections:
        return None

    names = [STATUS_QUO, scenario.name]
    converged = [each.about["converged"] for each in projections]
    about = provenance(
        pd.DataFrame({"converged": converged, "source": [s.place.source for s in sites]})
    )
    ends = [elimination(each, goal) for each in projections]
    correlations = np.array([*map(correlation_in, costings)])
    totals: dict[str, Any] = {"strategy": names, "zones": len(sites), "runs": study.settings.runs}
    totals |= _ending(ends, "eot_2030", correlations)
    if len(sites) == 1:
        totals |= dict(ends[0].filter(like="eot_year").items())
    if all(costings):
        totals |= _costs([each for each in costings if each], criteria)
    totals |= {"goal_year": goal} | _ending(ends, "eot_goal", correlations)
    zones = [
        _difference(site, scenario.name, end, costing, criteria)
        | {"converged": sound, "source": site.place.source}
        for site, end, costing, sound in zip(sites, ends, costings, converged, strict=True)
    ]
    return {
        "zones": marked_earlier(pd.DataFrame(zones).assign(runs=study.settings.runs), earlier),
        "totals": marked_earlier(pd.DataFrame(totals).assign(**about), earlier),
        "yearly": marked_earlier(
            _yearly(projections, names, correlations).assign(**about), earlier
        ),
    }


def _difference(
    site: Site, name: str, ends: pd.DataFrame, costing: Result | None, criteria: Criteria
) -> dict[str, Any]:
    """What the scenario changes in one place. Without costs, only its chances are known."""
    before, after = (round(float(each), 6) for each in ends["p_eot_goal"])
    row = {"place": site.place.name, "coordination": site.place.coordination, "strategy": name}
    chances = {"p_eot_status_quo": before, "p_eot_goal": after}
    means = dict.fromkeys(("cases", "deaths", "dalys", "cost"), np.nan)
    if costing:
        totals = criteria.on_basis(costing.tables["totals"])
        means = {x: float(np.diff(totals[x].to_numpy(float))[0]) for x in means}
    return {
        **row,
        "goal_year": ends["goal_year"].iat[0],
        **chances,
        "extra_p_eot": round(after - before, 6),
        **{f"extra_{x}": change for x, change in means.items()},
        **criteria.model_dump(include={"horizon", "discounted"}),
    }


def best_so_far(
    study: Study, sites: Sequence[Site], scenarios: Sequence[Strategy], criteria: Criteria
) -> dict[str, pd.DataFrame] | None:
    """Several scenarios and the status quo: from all the runs, or else from the first few."""
    for each in (study, quick(study)):
        compared = (compare(each, sites, scenario, criteria) for scenario in scenarios)
        found = list(takewhile(bool, compared))
        if found and len(found) == len(scenarios):
            joined = {name: pd.concat(x[name] for x in found if x) for name in TABLES}
            return {
                name: marked_scenarios(study, rows.drop_duplicates(_KEYS[name]), scenarios)
                for name, rows in joined.items()
            }
    return None


def _yearly(projections: list[Result], names: list[str], correlations: Array) -> pd.DataFrame:
    """`p_eot` is the chance that transmission has ended in every place."""
    tables = [each.tables["yearly"] for each in projections]
    first = max(each["year"].min() for each in tables)
    tables = [each[each["year"] >= first].reset_index(drop=True) for each in tables]
    rows = tables[0][["year"]].join(sum(each[_YEARLY] for each in tables))
    rows.insert(0, "strategy", np.repeat(names, len(rows) // len(names)))
    chances = np.array([each["p_eot"] for each in tables])
    rows = rows.assign(zones_eot=chances.sum(axis=0), p_eot=chance_of_all(chances, correlations))
    return rows.join(tables[0].filter(regex="_q")) if len(tables) == 1 else rows


def _costs(costings: list[Result], criteria: Criteria) -> dict[str, Any]:
    tables = [criteria.on_basis(each.tables["totals"]) for each in costings]
    columns = {name: sum(each[name].to_numpy() for each in tables) for name in _MEANS}
    if len(tables) == 1:
        ranged = [*SUMMED, "extra_cost", "dalys_averted"]
        ends = [f"{name}_{end}" for name in ranged for end in ("q025", "q975")]
        columns |= {name: tables[0][name].to_numpy() for name in ends}
    else:
        shape = len(SUMMED), len(costings[0].tables["totals"]), -1
        summed = np.sum([each.tables["runs"].to_numpy(float).T for each in costings], axis=0)
        runs = dict(zip(SUMMED, summed.reshape(shape)[:, tables[0].index], strict=True))
        runs["extra_cost"] = runs["cost"] - runs["cost"][0]
        runs["dalys_averted"] = runs["dalys"][0] - runs["dalys"]
        for name, values in runs.items():
            columns[f"{name}_q025"], columns[f"{name}_q975"] = quantiles(values, INTERVAL)
    return columns | criteria.model_dump(include={"horizon", "discounted"})


def plan(study: Study, sites: Sequence[Site], asked: Scenarios) -> list[Task]:
    asked.within(study).objectives(study)  # Refuses what could not be read, before any work.
    stages = [PREVIEW, "full"] if study.settings.runs > QUICK_RUNS else ["full"]
    return [Task(site.place.name, stage) for stage in stages for site in sites]


def perform(
    study: Study, _: Sequence[Site], asked: Scenarios, task: Task, checkpoint: Checkpoint
) -> None:
    from ghat_engine.study.steps import pipeline

    study = quick(study) if task.stage == PREVIEW else study
    (site,) = study.select(task.place)
    for strategy in asked.strategies:
        pair = beside_status_quo(strategy, as_served(study, site), study.analysis_year)
        pipeline.project(study, site, pair, checkpoint=checkpoint)


def _read(
    study: Study, sites: Sequence[Site], asked: WhatIfOptions, name: str
) -> pd.DataFrame | None:
    found = best_so_far(study, sites, asked.strategies, asked)
    return found[name] if found else None


WHAT_IF: Analysis[WhatIfOptions] = Analysis(
    "what-if",
    "Strategies beside the status quo. Its tables give the best answer so far.",
    WhatIfOptions,
    TABLES,
    plan,
    perform,
    _read,
    urgent=True,
    when_reading=tuple(Criteria.model_fields),
)
