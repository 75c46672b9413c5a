"""The Data page's files about the ground: boundaries, rivers, and records with their locations."""

from functools import lru_cache, partial
from pathlib import Path

import pandas as pd

from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.pages.data.importers import (
    TABLE_IMPORTERS,
    Importer,
    Understood,
    case_options,
    case_settings,
    replace_options,
    replaces,
    understood_places,
)
from app.dashboard.view import View
from app.language import marked
from app.uploads import uploaded
from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.atlas import read_localities, read_populations
from ghat_engine.study.importing import atlas, shapes
from ghat_engine.study.importing.populations import save_populations, with_populations
from ghat_engine.study.importing.traps import read_trap_fits, save_trap_fits

_EVEN_IF_COARSE = "coarse"  # Not "yes", which may be left in the address from a table.
_STEPS = {
    "1": marked("In the recorded health area"),
    "2": marked("Within 5 km of the recorded health area"),
    "3": marked("In the recorded zone, by its locality"),
    "4": marked("In the recorded zone, in another health area"),
    "5": marked("Within 5 km of the recorded zone, confirmed by area or locality"),
    "6": marked("In the recorded zone, or within 5 km of it"),
    "7": marked("In another zone, confirmed by area or locality"),
    "8": marked("By its position alone"),
    "9": marked("By its locality's name"),
    "10": marked("By its zone's or area's name"),
    "": marked("Not placed"),
}


def placement_grid(view: View, summary: pd.DataFrame) -> Node:
    t, steps = view.t, summary["step"].str.extract(r"^(\d*)")[0]
    totals = summary.groupby(steps, sort=False)[["records", "cases", "people_screened"]].sum()
    body = [[t(_STEPS[step]), *map(t.fixed, counts)] for step, *counts in totals.itertuples()]
    return blocks.grid(
        [t("How it was placed"), t("Records"), t("Cases"), t("People screened")], body
    )


def _atlas_options(view: View, study: str) -> list[Node]:
    levels = {"zone": view.t("Health zone"), "area": view.t("Health area")}
    level = controls.select(view, "level", view.t("Total by"), levels, view.choice("level", levels))
    return [*case_options(view, study), level]


def _atlas(view: View, path: Path, study: str) -> Understood:
    read = atlas.read_atlas(path, study, view.choice("level", atlas.LEVELS))
    importing = partial(atlas.atlas_import, read, case_settings(view, study))
    places = understood_places(view, importing, study)
    shown = [placement_grid(view, atlas.placement_summary(read.placed)), places.shown]
    return places._replace(summary=f"{view.t(read.summary)} {places.summary}", shown=shown)


def _populations(view: View, path: Path, study: str) -> Understood:
    table, replace = read_populations(path), replaces(view)
    *notes, summary = with_populations(table, view.study, replace).notes
    return Understood(
        view.t(summary), notes, None, partial(save_populations, study, table, replace)
    )


def _traps(view: View, path: Path, study: str) -> Understood:
    t, (fits, (*notes, summary)) = view.t, read_trap_fits(path, view.study)
    body = [
        [
            place.name,
            row.parameter,
            t.number(row.estimate),
            t.between(t.number(row.low), t.number(row.high)),
        ]
        for place, _, result in fits
        for row in result.tables["traps"].itertuples()
    ]
    shown = blocks.grid([t("Place"), t("Parameter"), t("New value"), t("95% interval")], body, 2)
    return Understood(t(summary), notes, shown, partial(save_trap_fits, study, fits))


@lru_cache(maxsize=4)
def _levels(path: Path, crs: str | None, of_rivers: bool) -> dict[str, tuple[str, str, Message]]:
    """Each choice, by its value in the address. An upload never changes, so they are kept."""
    try:
        found = shapes.choices(path, crs, of_rivers)
    except InputError:  # The preview gives the cause.
        return {}
    return {f"{each[0]}:{each[1]}": each for each in found} if len(found) > 1 else {}


def _asked(view: View, path: Path, of_rivers: bool = False) -> shapes.Asked:
    crs = view.params.get("crs") or None
    layer, level, _ = _levels(path, crs, of_rivers).get(view.params.get("level", ""), (None,) * 3)
    return shapes.Asked(view.params.get("column"), crs, layer, level)


def _file_options(view: View, of_rivers: bool = False) -> list[Node]:
    t = view.t
    system = controls.typed(
        view, "crs", t("Coordinate system"), t("As the file says"), className="control"
    )
    levels = _levels(uploaded(view.params["upload"]), view.params.get("crs") or None, of_rivers)
    if not levels:
        return [system]
    options = {"-": t("Find it")} | {key: t(each[2]) for key, each in levels.items()}
    chosen = view.choice("level", options)
    label = t("Layer or level")
    return [
        controls.select(view, "level", label, options, chosen, className="control broad"),
        system,
    ]


def _shape_options(view: View, study: str) -> list[Node]:
    t = view.t
    return [
        controls.typed(
            view, "column", t("Column with the names"), t("Find it"), className="control"
        ),
        *_file_options(view),
    ]


def _river_options(view: View, study: str) -> list[Node]:
    t = view.t
    ways = {"no": t("Refuse it"), _EVEN_IF_COARSE: t("Use it anyway")}
    label = t("If the map is too coarse")
    insist = controls.segments(view, "replace", label, ways, view.choice("replace", ways))
    return [*_file_options(view, of_rivers=True), insist]


def _understood(view: View, study: str, kind: str, read: shapes.Read) -> Understood:
    layer, (*notes, summary) = read
    return Understood(view.t(summary), notes, None, partial(shapes.save_layer, study, kind, layer))


def _zones(view: View, path: Path, study: str) -> Understood:
    return _understood(view, study, "zones", shapes.read_zones(path, study, _asked(view, path)))


def _areas(view: View, path: Path, study: str) -> Understood:
    return _understood(view, study, "areas", shapes.read_areas(path, study, _asked(view, path)))


def _localities(view: View, path: Path, study: str) -> Understood:
    return _understood(view, study, "localities", read_localities(path))


def _rivers(view: View, path: Path, study: str) -> Understood:
    insists = view.params.get("replace") == _EVEN_IF_COARSE
    read = shapes.read_rivers(path, study, _asked(view, path, of_rivers=True), insists)
    return _understood(view, study, "rivers", read)


IMPORTERS = TABLE_IMPORTERS | {
    "boundaries": Importer(
        marked("Boundaries of health zones"),
        marked(
            "GeoJSON, TopoJSON, a GeoPackage or a zipped shapefile. They replace the schematic map."
        ),
        _zones,
        _shape_options,
        makes_study=True,
        runs=False,
    ),
    "atlas": Importer(
        marked("Atlas records"),
        marked(
            "A row for each screening or case report, with its place and position. Import the "
            "boundaries first, and any health areas and localities."
        ),
        _atlas,
        _atlas_options,
        lambda view: "/files/atlas-template.csv",
        makes_study=True,
    ),
    "areas": Importer(
        marked("Boundaries of health areas"),
        marked("They help to place the Atlas records that are imported afterwards."),
        _areas,
        _shape_options,
        runs=False,
    ),
    "localities": Importer(
        marked("Localities"),
        marked(
            "A table of location, territory, latitude and longitude, to help place Atlas records."
        ),
        _localities,
        runs=False,
    ),
    "populations": Importer(
        marked("Populations"),
        marked("A table of place, year and population. One year for each place is enough."),
        _populations,
        replace_options,
    ),
    "traps": Importer(
        marked("Tsetse trap catches"),
        marked(
            "A table of place, date, catch and trap-days, with rows that mark deployments of "
            "targets."
        ),
        _traps,
        template=lambda view: "/files/civ-traps.csv",
    ),
    "rivers": Importer(
        marked("Rivers"),
        marked(
            "With the boundaries and the Atlas records, they give the river bank to treat and "
            "the cases that it covers."
        ),
        _rivers,
        _river_options,
    ),
}
