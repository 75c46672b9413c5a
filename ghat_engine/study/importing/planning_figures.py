"""Each place's planning figures: showing them, and changing them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ghat_engine.economics.activity import costing_needs
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.planning import BREAKS_IN_CONTROL, Planning
from ghat_engine.inputs.scenario import MOST_SCREENINGS, too_many_screened
from ghat_engine.inputs.tables.cells import Kind
from ghat_engine.inputs.tables.reader import Column, capped, read_table
from ghat_engine.planning.catalogue import offered_as, standard_names, status_quo
from ghat_engine.planning.levels import control_coverages, screening_levels
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.recipes import comparator, outcome_recipes, strategies_for
from ghat_engine.study.store.studies import Study, change_study, open_study

Edits = Mapping[str, Mapping[str, Any]]  # By place. A figure of None undoes an earlier edit.

_HEADERS: dict[str, tuple[Kind, tuple[str, ...]]] = {
    "screened_mean": ("count", ("mean screening", "dépistage moyen")),
    "screened_intensified": ("count", ("intensified screening", "dépistage intensifié")),
    "clinics": ("count", ("cliniques", "centres de santé", "structures")),
    "vc_targeted_km": ("number", ("targeted km", "km ciblés")),
    "vc_full_km": ("number", ("full km", "km complets")),
    "vc_targeted_km2": ("number", ("targeted area", "surface ciblée")),
    "vc_full_km2": ("number", ("full area", "surface complète")),
    "vc_targeted_coverage": ("share", ("targeted coverage", "couverture ciblée")),
    "vc_full_coverage": ("share", ("full coverage", "couverture complète")),
    "vc_pauses": ("text", ()),
    "vc_case_coverage": ("share", ()),
    "vc_reduction": ("share", ()),
    "status_quo": ("text", ("statu quo",)),
    "perfect_specificity_from": ("year", ()),
}
_FULL = ("vc_full_km", "vc_full_km2", "vc_full_coverage")
_COLUMNS = (
    Column("place", "text", ("zone", "health zone", "lieu", "zone de santé"), True, True, True),
    *(Column(name, *_HEADERS.get(name, ("number", ()))) for name in Planning.model_fields),
    # The exported table has these, which say where its figures came from.
    *(Column(name, "text") for name in ("edited", "assumed", "needs", "source")),
)
KINDS = {each.name: each.kind for each in _COLUMNS if each.name in Planning.model_fields}


def figures_of(study: Study, site: Site) -> dict[str, Any]:
    """The figures that the strategies use, with defaults filled in.

    While an earlier version's projection is served, they are the defaults that it used.
    """
    levels, coverages = (
        screening_levels(site, study.analysis_year),
        control_coverages(site),
    )
    usual, recipes = status_quo(site, study.analysis_year), outcome_recipes(study, site)
    if recipes and study.is_earlier(recipes[0]) and (then := study.load(recipes[0], ())):
        used, year = then.about["inputs"], study.analysis_year
        starts = sorted({each.get("start") or year for each in used["strategies"]})
        levels, coverages = used["levels"][starts.index(year)], used["coverages"]
        usual = comparator(study, site, [each.get("name") for each in used["strategies"]])
    return site.figures.model_dump() | {
        "screened_mean": levels["mean"],
        "screened_intensified": levels["intensified"],
        **{f"vc_{level}_coverage": share for level, share in coverages.items()},
        "status_quo": usual,
    }


def planning_table(study: Study, site: Site) -> pd.DataFrame:
    figures = figures_of(study, site)
    coverages = ("vc_targeted_coverage", "vc_full_coverage")
    assumed = [*site.assumed.given(), *(x for x in coverages if getattr(site.planning, x) is None)]
    # Full control that is stated as less than targeted control is taken to equal it.
    stated = site.planning.given()
    assumed += [x for x in _FULL if stated.get(x, figures[x]) != figures[x]]
    notes = {
        "edited": " ".join(site.place.edited.given()),
        "assumed": " ".join(assumed),
        "needs": str(costing_needs(site, strategies_for(study, site)) or ""),
    }
    kinds = {"count": "Float64", "year": "Int64", "text": "str"}
    types = {c.name: kinds.get(c.kind, "Float64") for c in _COLUMNS if c.name in figures}
    return pd.DataFrame([figures | notes]).astype(types | {"clinics": "Int64"})


def read_edits(path: Path, study: Study) -> tuple[Edits, list[Message]]:
    """The figures of a file that differ from those in use. A blank changes nothing."""
    table = read_table(path, _COLUMNS)
    names = [name for name in Planning.model_fields if name in table.rows]
    if not names:
        problem = Message(
            "It has no planning figure. Expected columns such as: {columns}.",
            columns=", ".join(list(_HEADERS)[:5]),
        )
        raise InputError(problem.at(path.name))
    edits: dict[str, dict[str, Any]] = {}
    problems: list[Message] = []
    for n, row in enumerate(table.rows.to_dict("records")):
        try:
            (site,) = study.select(row["place"])
            if site.place.name in edits:
                raise InputError(Message("This place is in an earlier row too. Remove one."))
            given = {name: row[name] for name in names if row[name] != "" and pd.notna(row[name])}
            current = figures_of(study, site)
            edits[site.place.name] = {k: v for k, v in given.items() if v != current[k]}
            with_figures(site, edits[site.place.name])
        except InputError as error:
            problems += error.at(table.where(n)).problems
    if problems:
        raise InputError(*capped(problems))
    return edits, table.notes


def with_figures(site: Site, figures: Mapping[str, Any]) -> Site:
    edited = Planning.check(site.place.edited.given() | dict(figures))
    changed = replace(site, place=site.place.model_copy(update={"edited": edited}))
    if figures.keys() & {"vc_start", *BREAKS_IN_CONTROL}:
        changed.planning.check_control()
    if figures.get("status_quo") and offered_as(changed, edited.status_quo) is None:
        expected = Message("Expected {choices}.", choices=", ".join(standard_names(changed)))
        raise InputError(expected.at("status_quo"))
    most = MOST_SCREENINGS * site.reference_population
    if (screened := max(edited.screened_mean or 0, edited.screened_intensified or 0)) > most:
        raise InputError(too_many_screened(screened, site.reference_population))
    return changed


def edit_planning(study: str, edits: Edits) -> Study:
    def change(before: Contents) -> Contents:
        current = open_study(study)
        places = {place.name: place for place in before.places}
        for name, figures in edits.items():
            (site,) = current.select(name)
            try:
                places[site.place.name] = with_figures(site, figures).place
            except InputError as error:
                raise error.at(site.place.name) from None
        return before.model_copy(update={"places": tuple(places.values())})

    return change_study(study, change)


def assumed_warning(sites: Sequence[Site]) -> Message | None:
    if not (names := [site.place.name for site in sites if site.assumed.given()]):
        return None
    return Message(
        "Costs in {names} rest on planning figures that were assumed, by scaling the DRC's to the "
        "population. They are listed under assumed in: ghat export planning",
        names=first_few(names),
    )
