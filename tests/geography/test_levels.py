"""Files that hold provinces, zones and health areas together."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from shapely import box

import ghat_engine as ghat
from ghat_engine.study.store.layers import load_layer
from ghat_engine.study.store.studies import open_study
from tests.geography.drawn import in_degrees, saved

CASE = Path(__file__).parents[1] / "cases" / "several-levels"
_ROWS = [
    ("Land", 0, box(0, 0, 100, 40)),
    ("West", 1, box(0, 0, 40, 40)),
    ("East", 1, box(40, 0, 80, 40)),
    ("Capital", 1, box(80, 0, 100, 40)),
    *((name, 2, box(20 * n, 0, 20 * n + 20, 40)) for n, name in enumerate("ABCDE")),
]
PYRAMID = in_degrees([x[2] for x in _ROWS], name=[x[0] for x in _ROWS], level=[x[1] for x in _ROWS])


def stored(kind="zones"):
    return load_layer(open_study("s"), kind)


def with_places(folder, *names):
    rows = {"year": 2020, "population": 9000, "screened": 100, "active": 1, "passive": 1}
    pd.DataFrame({"place": names, **rows}).to_csv(folder / "c.csv", index=False)
    ghat.import_cases(folder / "c.csv", "s", profile="civ-2023")


@pytest.fixture(params=["column", "nesting", "layers"])
def pyramid(request, tmp_path):
    if request.param == "layers":
        for level, own in PYRAMID.groupby("level"):
            own.drop(columns="level").to_file(tmp_path / "z.gpkg", layer=f"adm{level}")
        return tmp_path / "z.gpkg"
    shapes = PYRAMID if request.param == "column" else PYRAMID.drop(columns="level")
    return saved(shapes, tmp_path / "z.json")


def test_records_are_placed_in_districts_and_not_in_their_region(command):
    done = command("import", "boundaries", CASE / "areas.geojson", "--study", "s")
    assert "took the finest: level 2, shapes: 3" in done.err
    assert "Left out: level 1, shapes: 1" in done.err
    ghat.import_atlas(CASE / "records.csv", "s", "civ-2023")
    records = ghat.export("records", "s")
    assert records.groupby("place")["stage1"].sum().to_dict() == {"Alto": 1, "Bemba": 2, "Corvo": 4}


def test_without_places_the_finest_level_is_taken_and_its_parents_are_its_provinces(pyramid):
    ghat.import_boundaries(pyramid, "s")
    assert stored()["name"].tolist() == list("ABCDE")
    assert stored()["province"].tolist() == ["West", "West", "East", "East", "Capital"]


def test_the_level_that_names_the_places_is_taken(pyramid, tmp_path):
    with_places(tmp_path, "West", "East", "A")
    ghat.import_boundaries(pyramid, "s")
    assert stored()["name"].tolist() == ["West", "East", "Capital"]
    ghat.import_areas(pyramid, "s")
    assert stored("areas")["zone"].tolist() == ["West", "West", "East", "East", "Capital"]


def test_a_level_can_be_asked_for_and_a_wrong_one_lists_the_choices(tmp_path, command, snapshot):
    file = saved(PYRAMID, tmp_path / "z.json")
    ghat.import_boundaries(file, "s", level=0)
    assert stored()["name"].tolist() == ["Land"]
    assert command("import", "areas", file, "--study", "s", "--level", "1").code == 0
    assert stored("areas")["name"].tolist() == ["West", "East", "Capital"]
    before, done = snapshot(), command("import", "boundaries", file, "--study", "s", "--level", "7")
    assert done.code == 2 and "level 1, shapes: 3; level 2, shapes: 5" in done.err
    assert snapshot() == before


def test_a_level_of_risk_does_not_split_the_zones(tmp_path):
    zones = PYRAMID[PYRAMID["level"] == 2].assign(level=[1, 2, 2, 3, 1])
    ghat.import_boundaries(saved(zones, tmp_path / "z.json"), "s")
    assert len(stored()) == 5


def test_towns_drawn_on_top_of_a_zone_do_not_make_it_a_parent(tmp_path, command):
    shapes = [box(0, 0, 50, 50), box(10, 10, 15, 15), box(15, 10, 20, 15)]
    file = saved(in_degrees(shapes, name=["Rural", "North", "South"]), tmp_path / "z.json")
    assert "lose that ground: Rural." in command("import", "boundaries", file, "--study", "s").err
    assert len(stored()) == 3


@pytest.mark.parametrize("has_column", [True, False])
def test_all_135_districts_of_uganda_keep_their_ground(has_column, external, tmp_path):
    file = external / "naomi_uganda.geojson"
    every = gpd.read_file(file)
    bare = file if has_column else saved(every[["area_name", "geometry"]], tmp_path / "z.json")
    ghat.import_boundaries(bare, "s")
    districts, zones = every[every["area_level"] == 3], stored().set_index("name")
    assert sorted(zones.index) == sorted(districts["area_name"]) and len(zones) == 135
    drawn = districts.make_valid().to_numpy()
    kept = shapely.intersection(zones["shape"][districts["area_name"]].to_numpy(), drawn)
    assert (shapely.area(kept) / shapely.area(drawn)).min() > 0.99
    parents = every.set_index("area_id")["area_name"][districts["parent_area_id"]]
    assert zones["province"][districts["area_name"]].tolist() == parents.tolist()


@pytest.mark.parametrize("prefix", ["DS ", ""])
def test_a_health_pyramid_gives_districts_and_their_areas(prefix, external, tmp_path):
    file = external / "iaso_small_sample.gpkg"
    with_places(tmp_path, f"{prefix}Boromo", f"{prefix}Tougan")
    assert ghat.import_boundaries(file, "s")["shape"].notna().all()
    assert stored()["province"].tolist() == ["Boucle du Mouhoun"] * 6
    ghat.import_areas(file, "s")
    assert len(stored("areas")) == 45
    ghat.import_boundaries(file, "s", layer="region")
    assert stored()["name"].tolist() == ["Boucle du Mouhoun"]
