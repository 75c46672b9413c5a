"""When does each strategy meet WHO's criteria, and has transmission really ended by then?"""

from collections.abc import Sequence

import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.place import zeros_warning
from ghat_engine.planning.indicators import YEARS
from ghat_engine.planning.who_criteria import criteria_tables
from ghat_engine.study.analyses.analysis import Checkpoint, place_by_place
from ghat_engine.study.store.recipes import (
    in_years,
    is_conditioned,
    projection_recipe,
    strategies_for,
)
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.settings import Runs
from ghat_engine.study.store.studies import Study

TABLES = ("years", "chances")
USUAL_RUNS = 2000  # They give a chance with a standard error of 1.1 points at most.


class WhoCriteriaOptions(Form):
    runs: Runs | None = None  # By default, the first 2,000 of the study's.


def _runs(study: Study, asked: WhoCriteriaOptions) -> int:
    """Never so few that a posterior draw is left out which the study's own runs have."""
    return asked.runs or min(study.settings.runs, max(USUAL_RUNS, study.settings.draws))


def criteria_recipe(study: Study, site: Site, asked: WhoCriteriaOptions | None = None) -> Recipe:
    projection, asked = projection_recipe(study, site), asked or WhoCriteriaOptions()
    inputs = {"place": site.place.name, "source": site.place.source}
    inputs |= {"projection": projection.key}
    recipe = projection.leading_to(
        "criteria", {**inputs, "runs": _runs(study, asked)}, runs=asked.runs
    )
    return in_years(study, recipe, "goal_year")


def _compute(study: Study, site: Site, asked: WhoCriteriaOptions, checkpoint: Checkpoint) -> Result:
    from ghat_engine.study.steps import fitting, pipeline

    initial, converged = fitting.initial_conditions_of(study, site, checkpoint=checkpoint)
    runs, settings, parts = _runs(study, asked), study.settings, []
    # A run's random numbers go by its number, so these are the projection's own first runs.
    fewer = study.remember(("with runs", runs), lambda: study.with_settings(runs=runs))
    strategies = strategies_for(study, site)
    for outcome in pipeline.outcomes(fewer, initial, strategies, False, settings.last_year):
        checkpoint()
        parts.append(criteria_tables(site, outcome, settings.goal_year))
    tables = {name: pd.concat(part[name] for part in parts) for name in TABLES}
    return Result({"converged": converged}, tables)


def _with_whole_counts(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.astype({"runs_judged": "Int64"})


def criteria_cautions(study: Study, sites: Sequence[Site], rows: pd.DataFrame) -> list[Message]:
    """What a reader must know of the table `years`."""
    found = [zeros_warning(x) for x in sorted({s.place.doubtful_zeros or () for s in sites}) if x]
    if short := list(rows["place"][rows["known_years"] < YEARS].unique()):
        text = Message(
            "Cases are not known for all of the last five years in {names}. A criterion needs "
            "five known years, so it may in truth be met sooner there.",
            names=first_few(short),
        )
        found.append(text)
    if any(
        site.method == "published" and not (site.place.release or is_conditioned(study, site))
        for site in sites
    ):
        text = Message(
            "These runs are not matched to the reported cases, so they take no account of a recent "
            "spell without any. Where cases are few, match them (--conditioned)."
        )
        found.append(text)
    return found


WHO_CRITERIA = place_by_place(
    "who-criteria",
    "When each strategy meets WHO's two criteria of elimination.",
    WhoCriteriaOptions,
    criteria_recipe,
    _compute,
    TABLES,
    derived={"years": ("years", _with_whole_counts)},
    has_runs=True,
)
