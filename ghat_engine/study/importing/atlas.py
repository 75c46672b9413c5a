"""Bringing Atlas records into a study. None is dropped for want of a place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.geography.placing import NONE, UNPLACED, Gazetteer, place_records
from ghat_engine.geography.schematic import schematic_zones
from ghat_engine.inference.site import Site
from ghat_engine.inputs.atlas import STAGES, WHERE, read_records
from ghat_engine.inputs.case_checks import span_problem
from ghat_engine.inputs.cases import Cases
from ghat_engine.inputs.identity import Identity
from ghat_engine.inputs.periods import spans
from ghat_engine.inputs.place import Mention
from ghat_engine.inputs.provinces import region
from ghat_engine.inputs.zones import zone_index
from ghat_engine.study.importing.cases import CaseImport, ImportOptions, merged
from ghat_engine.study.importing.populations import published_population
from ghat_engine.study.importing.records import among, merge_records, stored_records, yearly_totals
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.layers import area_place, congolese, load_layer, rows_of, zones_index
from ghat_engine.study.store.studies import Study, folders_of, study_to_change

LEVELS = ("zone", "area")
_NO_AREAS = pd.DataFrame({"name": [], "shape": [], "zone_row": []}).astype(
    {"name": "str", "zone_row": int}
)
_NO_LOCALITIES = pd.DataFrame({"longitude": [], "latitude": []})


def _shapes_of(contents: Contents, zones: pd.DataFrame) -> dict[str, int]:
    return rows_of(contents.places if "zones" in contents.layers else congolese(contents), zones)


def _zone_labels(zones: pd.DataFrame) -> pd.Series:
    """Zones of one name in different provinces stay apart."""
    names = zones["name"].replace("", "(unnamed)")
    return names.where(~names.duplicated(keep=False), names + " (" + zones["province"] + ")")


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
    for name, row in _shapes_of(study.contents, zones).items():
        place = study.sites[name].place
        for each in (place.mention, *place.aliases):
            where = region(each.province or place.province, each.country)
            if index.find(each.name, where) is None:
                index.add(row, each.name, province=where)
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

    names, provinces = _zone_labels(known.zones), known.zones["province"]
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


def placement_summary(placed: pd.DataFrame) -> pd.DataFrame:
    counts = placed.assign(records=1, cases=placed[list(STAGES)].sum(axis=1))
    columns = ["records", "cases", "people_screened"]
    rows = counts.groupby(["step", "source"])[columns].sum().astype(int).reset_index()
    order = rows["step"].str.extract(r"(\d+)")[0].astype(float).argsort(kind="stable")
    return rows.iloc[order][["step", *columns, "source"]]


@dataclass(frozen=True)
class AtlasFile:
    """Records that were placed on a study's map. Which places they add to is settled on saving."""

    study: str
    placed: pd.DataFrame
    zones: pd.DataFrame
    level: str
    notes: list[Message]
    summary: Message


def read_atlas(path: Path, name: str, level: str) -> AtlasFile:
    study = Study(name, study_to_change(name), folders_of(name))
    if level not in LEVELS:
        raise InputError(Message("Expected {choices}.", choices=", ".join(LEVELS)).at("level"))
    if level == "area" and "areas" not in study.contents.layers:
        raise InputError(Message("Import the boundaries of the health areas first."))
    (records, notes), known = read_records(path), gazetteer(study)
    placed = audit(records, known, level).assign(level=level)
    if "zones" not in study.contents.layers:
        notes.append(
            Message(
                "The study has no boundaries, so records are placed by their zone's name alone."
            )
        )
    lost = placed[placed["step"] == UNPLACED]
    if named := [x for x in lost["health_zone"].unique() if known.zone_names.find(x) is not None]:
        notes.append(
            Message(
                "Not placed, as their province or country is not that of the zone: records "
                "of {names}.",
                names=", ".join(named[:10]) + ", …" * (len(named) > 10),
            )
        )
    if len(lost) == len(placed):
        raise InputError(*notes, Message("No record could be placed in a zone.").at(path.name))
    unknown = (placed["screening_type"] == "active") & placed["people_screened"].isna()
    if unknown.any():
        notes.append(
            Message(
                "Active records with no number screened, counted as 0: {count}.",
                count=int(unknown.sum()),
            )
        )
    summary = Message(
        "Placed {placed:,} of {records:,} records. The table “unplaced” keeps the other {lost:,}, "
        "with {cases:,} cases and {screened:,} people screened.",
        placed=len(placed) - len(lost),
        records=len(placed),
        lost=len(lost),
        cases=int(lost[list(STAGES)].sum().sum()),
        screened=int(lost["people_screened"].sum()),
    )
    return AtlasFile(name, placed, known.zones, level, notes, summary)


def _mentions(file: AtlasFile, study: Study) -> dict[str, Mention]:
    """By the audit's name for each place. A shape that is one of the study's places means that."""
    labels, placed = _zone_labels(file.zones), file.placed[file.placed["place"] != ""]
    owners = {
        labels.iat[row]: study.sites[name].place.mention
        for name, row in reversed(_shapes_of(study.contents, file.zones).items())
    }
    # Of the countries that a shape's records state, the commonest.
    counted = placed.value_counts(["place", "placed_province", "country"]).reset_index()
    counted = counted.sort_values("country", key=lambda x: x == "", kind="stable")
    found = counted.drop_duplicates("place").sort_values("place").iloc[:, :3].to_numpy().tolist()
    return {each[0]: owners.get(each[0], Mention(*each)) for each in found}


def _populations(
    rows: pd.DataFrame, identities: dict[str, Identity], study: Study, options: ImportOptions
) -> pd.Series:
    """A place keeps its own. A known zone that has none gets the published one."""
    people = pd.Series(np.nan, rows.index)
    for name, years in rows.groupby("place")["year"]:
        site, zone = study.sites.get(str(name)), zone_index().find(identities[str(name)].zone or "")
        if site is None or "population" not in site.place.counts:
            people[years.index] = published_population(zone, years.to_numpy())
        elif options.replace or site.place.release:
            people[years.index] = np.round(site.population(years.to_numpy()))
    return people


def atlas_import(file: AtlasFile, options: ImportOptions, before: Contents) -> CaseImport:
    """The study with these records, and with the totals of the places and years that they cover."""
    study = Study(file.study, before, folders_of(file.study))
    mentions = _mentions(file, study)
    found, notes = options.register(before).identify(mentions.values())
    names = {label: found[mention].name for label, mention in mentions.items()} | {"": ""}
    new = file.placed.assign(place=file.placed["place"].map(names).astype("str"))
    earlier = _readable_records(study) if options.replace else stored_records(study)
    records, replaced = merge_records(earlier, new, options.replace)

    kept = [] if options.replace else [each for each in before.places if not each.release]
    had = {each.name: set(each.reported_years) for each in kept}
    # Records that now fall in another place no longer count in their old one.
    moved = replaced[replaced["place"].isin(had) & (replaced["level"] == file.level)]
    rows = yearly_totals(records, new, moved[~among(moved, new, ["place", "year"])], had)
    identities = {x.name: Identity.of(x) for x in kept} | {x.name: x for x in found.values()}
    for name, years in rows.groupby("place")["year"]:
        if too_long := span_problem([*years, *had.get(str(name), ())]):
            raise InputError(too_long.at(name))
    rows = rows.assign(
        population=_populations(rows, identities, study, options),
        imported=np.nan,
        coordination="",
        simulated=new["source"].iat[0] == "simulated",
    )
    notes = file.notes + notes + _merging_notes(records, replaced, new)
    count = int(new.loc[new["place"] != "", list(STAGES)].sum().sum())
    imported = merged(Cases(rows, notes, identities, count), options, before)
    return replace(imported, layers={"records": records})


def _readable_records(study: Study) -> pd.DataFrame | None:
    """Damaged records can still be replaced."""
    try:
        return stored_records(study)
    except InputError:
        return None


def _merging_notes(
    records: pd.DataFrame, replaced: pd.DataFrame, new: pd.DataFrame
) -> list[Message]:
    notes, kept = [], records.iloc[: len(records) - len(new)]
    if len(replaced) or len(kept):
        notes.append(
            Message(
                "Earlier records: {kept:,} kept, and {replaced:,} replaced, with {cases:,} cases.",
                kept=len(kept),
                replaced=len(replaced),
                cases=int(replaced[list(STAGES)].sum().sum()),
            )
        )
    absent = sorted(
        set(kept["place"][kept["level"] == new["level"].iat[0]]) - set(new["place"]) - {""}
    )
    if absent and (years := set(new["year"]) - set(kept["year"])):
        notes.append(
            Message(
                "Places with earlier records and none in this file: {count}. Nothing is assumed "
                "of them in {years}. Import 0 for those that had no screening and no case.",
                count=len(absent),
                years=spans(years),
            )
        )
    return notes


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
