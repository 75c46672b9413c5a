"""What sets off each place's response, and how likely each strategy is to need one."""

import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.planning.reactions import Reaction, reaction
from ghat_engine.study.store.recipes import comparator, projection_recipe, strategies_for
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import Criteria

NO_RESPONSE = Message("Only this version's runs by the stochastic method have a response.")


def in_words(reacts: Reaction | None) -> Message:
    if reacts is None:
        return Message("No response to a rise in cases is planned.")
    given = {"cases": reacts.cases, "people": reacts.screened, "years": reacts.years}
    if reacts.is_due:
        return Message(
            "Its last year passed the trigger, so the plan begins with a response, for at least "
            "{years} years. After that, {cases:,} local cases in a year set off another.",
            years=reacts.years,
            cases=reacts.cases,
        )
    if reacts.targets is None:
        return Message(
            "If a year has {cases:,} local cases or more, respond from the next year, for at least "
            "{years} years: screen {people:,.0f} people a year, and test in every clinic.",
            **given,
        )
    return Message(
        "If a year has {cases:,} local cases or more, respond from the next year, for at least "
        "{years} years: screen {people:,.0f} people a year, test in every clinic, and set tsetse "
        "targets.",
        **given,
    )


def response_table(study: Study, site: Site, criteria: Criteria) -> pd.DataFrame | None:
    """The chances are of its happening by the horizon."""
    result = study.load(projection_recipe(study, site), ["yearly"])
    if result is None or "p_response" not in (yearly := result.tables["yearly"]):
        return None
    rows = yearly[yearly["year"] == criteria.horizon].reset_index(drop=True)
    strategies, year = strategies_for(study, site), study.analysis_year
    reactions = {each.name: reaction(site, each, each.start or year) for each in strategies}
    own = list(map(reactions.get, rows["strategy"]))
    return rows[["strategy", "p_response", "p_reintroduction"]].assign(
        status_quo=rows["strategy"] == comparator(study, site, list(rows["strategy"])),
        horizon=criteria.horizon,
        trigger_cases=pd.array([each and each.cases for each in own], "Int64"),
        trigger=[str(in_words(each)) for each in own],
        converged=result.about["converged"],
    )
