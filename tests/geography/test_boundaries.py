import json
import shutil
import zipfile

import geopandas as gpd
import pytest
import shapely

import ghat_engine as ghat
from ghat_engine.geography.drawing import geojson
from ghat_engine.study.store.layers import load_layer
from ghat_engine.study.store.studies import open_study
from tests.geography.drawn import in_degrees, saved

ZONES = in_degrees(
    [shapely.box(0, 0, 50, 50), shapely.box(50, 0, 90, 50)], ZS=["Kikongo", "Évêché"]
)


def written(kind, crs, folder):
    shapes = ZONES.to_crs(crs)
    if kind != "zip":
        shapes.to_file(folder / f"zones.{kind}")
        return folder / f"zones.{kind}"
    (folder / "parts" / "inner").mkdir(parents=True)
    shapes.to_file(folder / "parts" / "inner" / "Zones.shp")
    return shutil.make_archive(folder / "zones", "zip", folder / "parts")


@pytest.mark.parametrize("kind", ["geojson", "gpkg", "zip"])
@pytest.mark.parametrize("crs", [4326, 32734, 3857])
def test_every_format_and_system_gives_the_same_shapes(kind, crs, tmp_path):
    ghat.import_boundaries(written(kind, crs, tmp_path), "s")
    zones = load_layer(open_study("s"), "zones")
    assert zones["name"].tolist() == ["Kikongo", "Évêché"]
    assert (
        shapely.hausdorff_distance(zones["shape"].to_numpy(), ZONES.geometry.to_numpy()).max()
        < 1e-6
    )


def test_crossed_overlapping_and_gapped_shapes_come_out_as_a_clean_cover(tmp_path):
    bow_tie = shapely.Polygon([(0, 60), (20, 80), (20, 60), (0, 80)])
    dented = shapely.Polygon([(50, 0), (50.03, 25), (50, 50), (90, 50), (90, 0)])
    shapes = [shapely.box(0, 0, 50, 50), dented, shapely.box(0, 49, 90, 60), bow_tie]
    ghat.import_boundaries(saved(in_degrees(shapes, name=list("ABCD")), tmp_path / "z.json"), "s")
    cover = load_layer(open_study("s"), "zones")["shape"].to_numpy()
    assert shapely.is_valid(cover).all() and shapely.coverage_is_valid(cover)
    assert not shapely.get_num_interior_rings(shapely.get_parts(shapely.union_all(cover[:3]))).any()


def test_all_166_zones_find_their_real_shape_and_simplifying_opens_no_gap(real_boundaries):
    found, zones = real_boundaries
    assert found["shape"].nunique() == 166
    whole, drawn = (shapely.union_all(zones[name].to_numpy()) for name in ("shape", "drawn"))
    assert shapely.coverage_is_valid(zones["drawn"].to_numpy())
    holes = [
        shapely.get_num_interior_rings(shapely.get_parts(each)).sum() for each in (whole, drawn)
    ]
    assert holes[1] <= holes[0]
    assert drawn.area == pytest.approx(whole.area, rel=1e-3)
    features = gpd.GeoDataFrame.from_features(json.loads(geojson(zones)))
    assert not features.explode().exterior.is_ccw.any()


def test_projected_coordinates_without_a_system_are_refused_until_it_is_named(tmp_path):
    content = json.loads(ZONES.to_crs(32734).to_json())
    (tmp_path / "z.json").write_text(json.dumps(content | {"crs": None}), encoding="utf-16")
    with pytest.raises(ghat.InputError, match=r"z\.json: Its coordinates are not longitude"):
        ghat.import_boundaries(tmp_path / "z.json", "s")
    ghat.import_boundaries(tmp_path / "z.json", "s", crs="EPSG:32734")
    assert len(load_layer(open_study("s"), "zones")) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "cannot be read"),
        (b"<OGRVRTDataSource></OGRVRTDataSource>", "cannot be read"),
        (b'{"type": "FeatureCollection", "features": []}', "no polygons"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"SQLite format 3\x00 cut short", "cannot be read"),
        (ZONES.rename(columns={"ZS": "x"}).assign(x=[1, 2]).to_json().encode(), "Choose one of"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused_with_its_cause_and_makes_no_study(content, cause, tmp_path, home):
    (tmp_path / "bad").write_bytes(content)
    with pytest.raises(ghat.InputError, match=f"^bad: .*{cause}"):
        ghat.import_boundaries(tmp_path / "bad", "s")
    assert not home.exists()


def test_an_archive_over_the_unpacked_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("ghat_engine.inputs.tables.sheets.MAX_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.shp", bytes(2_000_000))
    with pytest.raises(ghat.InputError, match="over the limit of 1 MB"):
        ghat.import_boundaries(tmp_path / "big.zip", "s")
