"""In sentences, how a zone's strategy follows up its cases, and answers a rise in them."""

from app.advice import Row
from app.language import Translator
from ghat_engine.inference.site import Site
from ghat_engine.planning.reactions import reaction
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.activities import strategy_named
from ghat_engine.study.tables.criteria import Criteria
from ghat_engine.study.tables.response import in_words, response_table


def of_zone(t: Translator, study: Study, site: Site, criteria: Criteria, row: Row) -> list[str]:
    """For a row of `decisions`, or of a plan. A budget's further options have no chances."""
    strategy = strategy_named(study, site, row["strategy"])
    if strategy is None or (rows := response_table(study, site, criteria.within(study))) is None:
        return []
    found, figures = [], site.endgame
    if strategy.screening and strategy.screening.level == "follow-up":
        text = t(
            "For each case, screen {people} people a year for {years} years. Teams are taken to "
            "find no more there than elsewhere, which is cautious.",
            people=t.count(figures.follow_up_people),
            years=figures.follow_up_years,
        )
        found.append(text)
    found.append(
        t(in_words(reacts := reaction(site, strategy, strategy.start or study.analysis_year)))
    )
    if arrivals := site.planning.importation:
        found.append(t("At first, {count} infected people arrive a year.", count=t.count(arrivals)))
    for own in rows[rows["strategy"] == strategy.name].itertuples():
        given = {"year": own.horizon, "chance": t.chance(own.p_response)}
        if reacts and not reacts.is_due:
            found.append(t("The chance of needing that by {year} is {chance}.", **given))
        given["chance"] = t.chance(own.p_reintroduction)
        found.append(t("The chance that infection is reintroduced by {year} is {chance}.", **given))
    return found
