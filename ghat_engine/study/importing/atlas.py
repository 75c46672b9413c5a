"""Bringing Atlas records and populations into a study. No record is ever dropped."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.geography.placing import NONE, UNPLACED, Gazetteer, place_records
from ghat_engine.geography.schematic import schematic_zones
from ghat_engine.inference.profile import Profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.atlas import STAGES, WHERE, read_populations, read_records
from ghat_engine.inputs.cases import POPULATION_GROWTH, Cases
from ghat_engine.inputs.names import plain_key
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.inputs.zones import zone_index
from ghat_engine.study.importing.cases import CaseImport, places_from
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.layers import area_place, load_layer, zones_index
from ghat_engine.study.store.studies import Study, change_study, folders_of, study_to_change

LEVELS = ("zone", "area")
_PUBLISHED_POPULATION_YEAR = 2023
_NO_AREAS = pd.DataFrame({"name": [], "shape": [], "zone_row": []}).astype(
    {"name": "str", "zone_row": int}
)
_NO_LOCALITIES = pd.DataFrame({"longitude": [], "latitude": []})


def gazetteer(study: Study) -> Gazetteer:
    """Without boundaries, the DRC's zones are known by name alone."""
    zones, areas, localities = (
        load_layer(study, kind) for kind in ("zones", "areas", "localities")
    )
    zones = schematic_zones() if zones is None else zones
    index = zones_index(zones)
    if areas is not None:
        rows = [index.find(*names) for names in zip(areas["zone"], areas["province"], strict=True)]
        areas = (
            areas.assign(zone_row=rows).dropna().astype({"zone_row": int}).reset_index(drop=True)
        )
    return Gazetteer(
        zones,
        index,
        _NO_AREAS if areas is None else areas,
        _NO_LOCALITIES if localities is None else localities,
    )


def audit(records: pd.DataFrame, known: Gazetteer, level: str) -> pd.DataFrame:
    """The records, with where each was placed and by which step, or why it was not."""
    where = [*WHERE, "latitude", "longitude"]
    codes = records.groupby(where, sort=False, dropna=False).ngroup().to_numpy()
    distinct = records[where].iloc[np.unique(codes, return_index=True)[1]].reset_index(drop=True)
    placed = place_records(distinct, known)

    # Zones of one name in different provinces stay apart.
    names, provinces = known.zones["name"].replace("", "(unnamed)"), known.zones["province"]
    names = names.where(~names.duplicated(keep=False), names + " (" + provinces + ")")
    zone, area = (
        np.append(x.to_numpy(object), "")[placed[c]]
        for c, x in (("zone", names), ("area", known.areas["name"]))
    )
    lost = placed["zone"].to_numpy() == NONE
    place = zone if level == "zone" else np.where(lost, "", list(map(area_place, zone, area)))
    hints = {
        name: " / ".join(known.zone_names.suggest(name))
        for name in distinct["health_zone"][lost].unique()
        if name
    }
    columns = {
        "place": place,
        "placed_zone": zone,
        "placed_area": area,
        "placed_province": np.append(provinces.to_numpy(object), "")[placed["zone"]],
        "step": placed["step"].astype("str"),
        "near_spellings": np.where(
            lost, [hints.get(name, "") for name in distinct["health_zone"]], ""
        ),
    }
    return records.join(pd.DataFrame(columns, dtype="str").iloc[codes].reset_index(drop=True))


def yearly_totals(placed: pd.DataFrame) -> pd.DataFrame:
    """As a case table. A year without a record had no screening and no case."""
    active, cases = placed["screening_type"] == "active", placed[list(STAGES)].sum(axis=1)
    counts = {"screened": placed["people_screened"] * active}
    for name, own in (("active", active), ("passive", ~active)):
        counts |= {name: cases * own} | {f"{name}_{s}": placed[s] * own for s in STAGES[:2]}
    totals = pd.DataFrame(counts).groupby([placed["place"], placed["year"]]).sum()
    names = [name for name in totals.index.unique("place") if name]
    years = range(placed["year"].min(), placed["year"].max() + 1)
    every = pd.MultiIndex.from_product([names, years], names=["place", "year"])
    return totals.reindex(every, fill_value=0.0).reset_index()


def placement_summary(placed: pd.DataFrame) -> pd.DataFrame:
    counts = placed.assign(records=1, cases=placed[list(STAGES)].sum(axis=1))
    columns = ["records", "cases", "people_screened"]
    rows = counts.groupby(["step", "source"])[columns].sum().astype(int).reset_index()
    order = rows["step"].str.extract(r"(\d+)")[0].astype(float).argsort(kind="stable")
    return rows.iloc[order][["step", *columns, "source"]]


def _populations(rows: pd.DataFrame, study: Study, level: str) -> pd.DataFrame:
    """The rows with those that the study has for their places, or else the published ones."""
    own, parts = {plain_key(name): site for name, site in study.sites.items()}, []
    for (name, province), years in rows.groupby(["place", "province"], sort=False)["year"]:
        site, zone = own.get(plain_key(name)), zone_index().find(name, province)
        if site and "population" in site.place.counts:
            parts.append(site.population(years.to_numpy()))
        else:
            people = zone.population_2023 if zone and level == "zone" else np.nan
            parts.append(
                people * (1 + POPULATION_GROWTH) ** (years.to_numpy() - _PUBLISHED_POPULATION_YEAR)
            )
    return rows.assign(population=np.round(np.concatenate(parts)))


def read_atlas(
    path: Path,
    name: str,
    level: str,
    profile: str | Path | Profile | None,
    coordination: str | None,
) -> tuple[CaseImport, pd.DataFrame]:
    """The places that the records add up to, and the audit of every record."""
    study = Study(name, study_to_change(name), folders_of(name))
    if level not in LEVELS:
        raise InputError(Message("Expected {choices}.", choices=", ".join(LEVELS)).at("level"))
    if level == "area" and "areas" not in study.contents.layers:
        raise InputError(Message("Import the boundaries of the health areas first."))
    records, notes = read_records(path)
    placed = audit(records, gazetteer(study), level)
    if "zones" not in study.contents.layers:
        notes.append(
            Message(
                "The study has no boundaries, so records are placed by their zone's name alone."
            )
        )
    lost = placed[placed["step"] == UNPLACED]
    if len(lost) == len(placed):
        raise InputError(*notes, Message("No record could be placed in a zone.").at(path.name))

    firsts = placed.drop_duplicates("place").set_index("place")
    zones = (
        zone_index().find(*names) for names in firsts[["placed_zone", "placed_province"]].to_numpy()
    )
    about = pd.DataFrame(
        {
            "province": firsts["placed_province"],
            "coordination": [z.coordination if z else "" for z in zones],
        }
    )
    rows = (
        yearly_totals(placed)
        .join(about, "place")
        .assign(simulated=records["source"].iat[0] == "simulated")
    )
    # A place that the study has under another spelling is the same place.
    spelt = {site.place.zone: name for name, site in study.sites.items() if site.place.zone}
    found = {
        name: zone_index().find(name, province) for name, province in about["province"].items()
    }
    renamed = {name: spelt[z.name] for name, z in found.items() if z and z.name in spelt}
    renamed = {old: new for old, new in renamed.items() if old != new}
    for each in (rows, placed):
        each["place"] = each["place"].replace(renamed)
    imported = places_from(Cases(_populations(rows, study, level), notes), profile, coordination)

    unknown = (placed["screening_type"] == "active") & placed["people_screened"].isna()
    if unknown.any():
        notes = [
            Message(
                "Active records with no number screened, counted as 0: {count}.",
                count=int(unknown.sum()),
            )
        ]
        imported = replace(imported, notes=notes + imported.notes)
    summary = Message(
        "Placed {placed:,} of {records:,} records. The table “unplaced” keeps the other {lost:,}, "
        "with {cases:,} cases and {screened:,} people screened.",
        placed=len(placed) - len(lost),
        records=len(placed),
        lost=len(lost),
        cases=int(lost[list(STAGES)].sum().sum()),
        screened=int(lost["people_screened"].sum()),
    )
    return replace(imported, notes=[*imported.notes, summary]), placed


def records_table(table: str, study: Study, sites: Sequence[Site]) -> pd.DataFrame:
    """`records` is the audit, `unplaced` its rows with no place, and `placement` its totals."""
    placed = load_layer(study, "records")
    if placed is None:
        raise InputError(Message("This study has no Atlas records."))
    if table == "unplaced":
        return placed[placed["step"] == UNPLACED].reset_index(drop=True)
    if len(sites) < len(study.sites):
        placed = placed[placed["place"].isin([site.place.name for site in sites])]
    return placed if table == "records" else placement_summary(placed)


def read_new_populations(path: Path, study: Study) -> tuple[list[Place], list[Message]]:
    table, people, problems = read_populations(path), dict[str, dict[int, float]](), list[Message]()
    for name, rows in table.rows.groupby("place", sort=False):
        try:
            (site,) = study.select(str(name))
            if site.place.release:
                raise InputError(Message("A published posterior keeps its own population."))
            people.setdefault(site.place.name, {}).update(
                zip(rows["year"].astype(int), rows["population"], strict=True)
            )
        except InputError as error:
            problems += error.at(table.where(rows.index[0])).problems
    if problems:
        raise InputError(*capped(problems))
    places = [study.sites[name].place.with_population(years) for name, years in people.items()]
    return places, [
        *table.notes,
        Message("Places with a new population: {count}.", count=len(places)),
    ]


def save_populations(study: str, places: Sequence[Place]) -> Study:
    def change(before: Contents) -> Contents:
        new = {each.name: each.model_dump(include={"years", "counts"}) for each in places}
        changed = tuple(each.model_copy(update=new.get(each.name, {})) for each in before.places)
        return before.model_copy(update={"places": changed})

    return change_study(study, change)
