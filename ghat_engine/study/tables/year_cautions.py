"""What a reader must know of a study's years and tools before relying on its plans."""

from collections.abc import Sequence

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.planning.catalogue import drops_targets
from ghat_engine.planning.reactions import reaction
from ghat_engine.study.store.clock import this_year
from ghat_engine.study.store.recipes import as_served, usual_in
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.uncertain_tools import tool_cautions

_LONGEST_GAP = 3  # Years between the data and the plan, as in the published analysis.
_MOST_NAMES = 3


def _named(sites: Sequence[Site]) -> Message | str:
    return first_few([site.place.name for site in sites], _MOST_NAMES)


def _of_years(study: Study, sites: Sequence[Site]) -> list[Message]:
    year, goal, found = study.analysis_year, study.settings.goal_year, []
    if year < this_year():
        text = Message(
            "The planning year, {year}, has passed: these strategies start in the past.", year=year
        )
        found.append(text)
    if overlapping := [site for site in sites if site.data_end > year]:
        text = Message(
            "The planning year, {year}, is not after the data of {names}, which reach {last}. "
            "Strategies replace what really happened from {year} on.",
            year=year,
            names=_named(overlapping),
            last=max(site.data_end for site in overlapping) - 1,
        )
        found.append(text)
    if old := [site for site in sites if year - site.data_end > _LONGEST_GAP]:
        text = Message(
            "The planning year, {year}, lies far beyond the data of {names}, which end by {last}. "
            "Activities are assumed to carry on in between. Import the later years if you can.",
            year=year,
            names=_named(old),
            last=max(site.data_end for site in old) - 1,
        )
        found.append(text)
    if goal < year:
        text = Message(
            "The goal year, {goal}, is before the planning year, {year}, so no strategy can help "
            "to reach it.",
            goal=goal,
            year=year,
        )
        found.append(text)
    if later := [site for site in sites if site.planning.control_changes_after(year)]:
        text = Message(
            "Vector control in {names} is set to end, pause or restart after the start of {year}. "
            "Strategies replace it from then on, and do not follow those dates.",
            names=_named(later),
            year=year,
        )
        found.append(text)
    return found


def year_cautions(study: Study, sites: Sequence[Site]) -> list[Message]:
    year, found = study.analysis_year, _of_years(study, sites)
    usual = ((x, reaction(as_served(study, x), usual_in(study, x), year)) for x in sites)
    if risen := [site for site, reacts in usual if reacts and reacts.is_due]:
        text = Message(
            "Cases have leapt in {names}: the last year passed the trigger, so every strategy "
            "there begins with a response.",
            names=_named(risen),
        )
        found.insert(0, text)
    if dropped := [x for x in sites if x.method == "published" and drops_targets(x, year)]:
        text = Message(
            "The status quo of {names} is the paper's, which stops the tsetse targets that are "
            "there today. To keep them, set it among the planning figures.",
            names=_named(dropped),
        )
        found.append(text)
    unused = study.contents.endgame.model_fields_set - {"follow_up_people", "follow_up_years"}
    closed = [x for x in sites if x.method == "published" and (unused or x.planning.importation)]
    if closed and not study.settings.conditioned:
        text = Message(
            "The published method has no response and no importation, so your figures for them do "
            "nothing in {names}.",
            names=_named(closed),
        )
        found.append(text)
    return found + tool_cautions(study)


def settings_cautions(study: Study) -> list[Message]:
    """The same for all its places, and the horizons that are of no use."""
    found, year = _of_years(study, study.select()) + tool_cautions(study), study.analysis_year
    if past := [str(each) for each in study.settings.horizons if each < year]:
        text = Message(
            "Horizons before the planning year are left out: {years}.", years=", ".join(past)
        )
        found.append(text)
    return found
