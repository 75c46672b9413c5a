"""Which recommendations would change, if tsetse targets covered fewer cases or more."""

import numpy as np
import pandas as pd

from ghat_engine.economics.objectives import Objective, best_rows
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.levels import COVERAGE_ENDS
from ghat_engine.study.store.recipes import coverage_recipe, outcome_keys
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.columns import Columns, objects
from ghat_engine.study.tables.offers import CURVE, More, Offers, is_costed

DEPENDS = "depends_on_coverage"  # Blank where the place was run without the check.
FLIPS_TO = {end: f"at_{end}_coverage" for end in COVERAGE_ENDS}
_MEASURES = ["cost", "dalys", "p_eot", "p_eot_ever"]
_TOTALS = ("cost", "dalys", "cost_error", "dalys_error")
_LABELS = ("coverage", "strategy", "horizon", "discounted")
_STORED = {"totals": (*_LABELS, *_TOTALS), "endings": ("year", "gained", "lost")}
_ENDS = list(COVERAGE_ENDS)
_BETTER = np.array([-1, -1, 1, 1])
_STANDARD_ERRORS = 2


def _changes(study: Study, site: Site | None, options: Columns) -> Columns:
    """What each end of the range does to each option, as [end, change or its error, …].

    `totals_change` ends in cost and DALYs, and `chances_change` in years. A place is `checked`
    only if that was done with the costs that are served.
    """
    count, years = len(options["place"]), CURVE[study.settings.last_year >= CURVE]
    totals, unmoved = np.zeros((count, len(_ENDS), 2, 2)), np.zeros((len(_ENDS), 2, len(years)))
    chances: dict[str, Array] = {}
    checked, names = False, options["strategy"].tolist()
    if site and is_costed(options):
        stored = study.load_columns(coverage_recipe(study, site), _STORED)
        checked = stored is not None and stored.about["costing"] == outcome_keys(study, site)[-1]
    if checked and stored and stored.tables:
        changes, endings = stored.tables["totals"], stored.tables["endings"]
        bases = zip(names, options["horizon"].tolist(), options["discounted"].tolist(), strict=True)
        rows = {each: n for n, each in enumerate(bases)}
        labels = list(zip(*(changes[x].tolist() for x in _LABELS), strict=True))
        values = np.transpose([changes[x] for x in _TOTALS]).reshape(-1, 2, 2)
        row, side = np.array([(rows.get(x[1:], -1), _ENDS.index(x[0])) for x in labels]).T
        totals[row[row >= 0], side[row >= 0]] = values[row >= 0]
        reruns = dict.fromkeys(label[:2] for label in labels)
        gained, lost = (endings[x].reshape(len(reruns), -1) for x in ("gained", "lost"))
        moved = np.stack([gained - lost, np.sqrt(gained + lost)], axis=1) / stored.about["runs"]
        moved = moved.take(years - endings["year"][0], axis=2, mode="clip")
        for (end, name), own in zip(reruns, moved, strict=True):
            chances.setdefault(name, unmoved.copy())[_ENDS.index(end)] = own
    return {
        "checked": np.full(count, checked),
        "totals_change": totals,
        "chances_change": objects([chances.get(name, unmoved) for name in names]),
    }


COVERAGE_CHANGES = More(_changes, coverage_recipe, _STORED)


def flips(offers: Offers, best: Array, objective: Objective) -> Columns:
    """What each of the `best` options gives way to at either end of the range, or else a blank.

    A flip counts only if it survives moving every change, by two standard errors, in favour of
    the pick. So the noise of the reruns alone does not make one.
    """
    options = offers.under(objective)
    found = {column: np.full(len(best), "", object) for column in FLIPS_TO.values()}
    depends = np.zeros(len(best), bool)
    if len(offers):
        years = np.array([objective.year, offers.last_year]) - CURVE[0]
        chances = offers.stacked("chances_change")[..., years]
        changes = np.concatenate([options["totals_change"], chances], axis=-1)
        favour = np.where(best[offers.places] == np.arange(len(offers)), 1, -1)
        change, error = changes.transpose(2, 3, 1, 0)  # Each as [measure, end, option].
        moved = np.array([options[name] for name in _MEASURES])[:, np.newaxis] + change
        doubted = moved + _STANDARD_ERRORS * np.outer(_BETTER, favour)[:, np.newaxis] * error
        # Every end, with and without the doubt, is chosen at once as places of its own.
        values = np.concatenate([moved, doubted], axis=1)
        trials = np.arange(values.shape[1])[:, np.newaxis]
        rows = dict(zip(_MEASURES, values.reshape(len(_MEASURES), -1), strict=True))
        rows["status_quo"] = np.tile(options["status_quo"], len(trials))
        picked, _ = best_rows(rows, objective, (offers.places + len(best) * trials).ravel())
        choices = (picked % len(offers)).reshape(2, len(_ENDS), -1)
        for column, then, in_doubt in zip(found.values(), *choices, strict=True):
            flipped = (then != best) & (in_doubt != best)
            column[flipped] = options["strategy"][then[flipped]]
            depends |= flipped
    return {DEPENDS: pd.arrays.BooleanArray(depends, ~options["checked"][best]), **found}
