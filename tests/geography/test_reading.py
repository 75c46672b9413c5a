"""Accents and coordinate systems that a file states wrongly, or not at all."""

import shutil
from pathlib import Path

import pytest
import shapely

import ghat_engine as ghat
from ghat_engine.geography.reading import AREAS, read_layers
from tests.geography.drawn import in_degrees, saved

CASE = Path(__file__).parents[1] / "cases" / "shapefile-accents"
NAMES = ["Évêché", "Uíge São"]
ZONES = in_degrees([shapely.box(0, 0, 50, 50), shapely.box(50, 0, 90, 50)], name=NAMES)
LOCAL = 'LOCAL_CS["Site grid",UNIT["metre",1]]'


def zipped(shapes, folder, encoding="utf-8", **parts):
    (folder / "parts").mkdir()
    shapes.to_file(folder / "parts" / "z.shp", encoding=encoding)
    for suffix, text in parts.items():
        (folder / "parts" / f"z.{suffix}").unlink(missing_ok=True)
        if text is not None:
            (folder / "parts" / f"z.{suffix}").write_text(text)
    return Path(shutil.make_archive(folder / "z", "zip", folder / "parts"))


def test_all_three_places_find_their_shape_without_a_cpg():
    ghat.import_cases(CASE / "cases.csv", "s", profile="civ-2023")
    assert ghat.import_boundaries(CASE / "zones.zip", "s")["shape"].nunique() == 3


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850"])
@pytest.mark.parametrize("cpg", [None, "UTF-8", "1252", "ISO-8859-1", "nonsense"])
def test_accents_survive_whatever_the_cpg_says(encoding, cpg, tmp_path):
    file = zipped(ZONES.assign(Région="Kwilu"), tmp_path, encoding, cpg=cpg)
    (layer,), _ = read_layers(file, [AREAS])
    assert layer.shapes["name"].tolist() == NAMES and "Région" in layer.shapes


def test_a_cpg_of_another_script_is_trusted(tmp_path):
    file = zipped(ZONES.assign(name=["مندول", "Maro"]), tmp_path, "cp1256", cpg="1256")
    assert read_layers(file, [AREAS])[0][0].shapes["name"].tolist() == ["مندول", "Maro"]


def test_accents_that_were_saved_garbled_are_mended_with_a_note(tmp_path):
    file = saved(ZONES.assign(name=["BÃ©mba", "SÃO"]), tmp_path / "z.json")
    (layer,), _ = read_layers(file, [AREAS])
    assert layer.shapes["name"].tolist() == ["Bémba", "SÃO"] and "mended" in str(layer.notes)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("kind", ["local prj", "damaged prj", "local", "undefined", "unknown"])
def test_a_system_that_places_nothing_is_refused_until_crs_names_one(kind, tmp_path, command):
    metres, file = ZONES.to_crs(32734), tmp_path / "z.gpkg"
    if kind.endswith("prj"):
        file = zipped(metres, tmp_path, prj=LOCAL if kind == "local prj" else "PROJCS[")
    elif kind == "unknown":
        file = tmp_path / "z.json"
        file.write_text(metres.to_json().replace("32734", "999999"))
    else:
        metres.set_crs(LOCAL if kind == "local" else None, allow_override=True).to_file(file)
    done = command("import", "boundaries", file, "--study", "s")
    assert done.code == 2 and "--crs" in done.err
    (layer,), _ = read_layers(file, [AREAS], "EPSG:32734")
    assert layer.shapes.total_bounds == pytest.approx(ZONES.total_bounds)
