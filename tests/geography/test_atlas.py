import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import ghat_engine as ghat
from ghat_engine.files import DATA
from ghat_engine.study.importing.shapes import save_layer
from tests.geography.drawn import in_degrees, position, real_zones, saved, simulated_records

STAGES = ["stage1", "stage2", "stage_unknown"]
RECORD = {"year": 2020, "screening_type": "active", "people_screened": 100, "stage1": 1}
RECORD |= {"province": "", "health_zone": "", "health_area": "", "location": "", "territory": "T"}


@pytest.fixture
def ground(tmp_path):
    """Two zones of 100 × 100 km, side by side. West has two areas and a gap north of y = 80."""
    zones = [shapely.box(0, 0, 100, 100), shapely.box(100, 0, 200, 100)]
    areas = [shapely.box(0, 0, 50, 80), shapely.box(50, 0, 100, 80), shapely.box(100, 0, 200, 80)]
    ghat.import_boundaries(
        saved(in_degrees(zones, name=["Masina 1", "East"]), tmp_path / "z.json"), "s"
    )
    ghat.import_areas(saved(in_degrees(areas, name=["A", "B", "C"]), tmp_path / "a.json"), "s")
    localities = [("Inner", 42, 40), ("Edge", 93, 40), ("Twin", 10, 10), ("Twin", 150, 10)]
    rows = [{"location": name, "territory": "T", **position(x, y)} for name, x, y in localities]
    pd.DataFrame(rows).to_csv(tmp_path / "l.csv", index=False)
    ghat.import_localities(tmp_path / "l.csv", "s")
    return "s"


def imported(records, tmp_path, **options):
    pd.DataFrame(records).to_csv(tmp_path / "records.csv", index=False)
    return ghat.import_atlas(tmp_path / "records.csv", "s", **options)


WEST = "MASINA I"
CASES = [
    # Recorded zone, area and locality, and position: the step, zone and area that A.3.1 gives.
    (WEST, "A", "", (20, 20), "1", "Masina 1", "A"),
    (WEST, "A", "", (54, 20), "2", "Masina 1", "A"),
    (WEST, "", "Inner", (51, 40), "3", "Masina 1", "B"),
    (WEST, "A", "", (56, 20), "4", "Masina 1", "B"),
    (WEST, "C", "", (103, 20), "5a", "Masina 1", ""),
    (WEST, "B", "", (104, 20), "5b", "Masina 1", "B"),
    (WEST, "", "Edge", (102, 40), "5c", "East", "C"),
    (WEST, "A", "", (20, 90), "6a", "Masina 1", ""),
    (WEST, "", "", (-4, 20), "6b", "Masina 1", "A"),
    (WEST, "C", "", (150, 20), "7a", "East", "C"),
    ("East", "", "Inner", (44, 40), "7b", "Masina 1", "A"),
    (WEST, "", "", (106, 20), "8", "East", "C"),
    ("", "", "Inner", None, "9", "Masina 1", "A"),
    ("East", "", "Twin", None, "9", "East", "C"),
    (WEST, "B", "", (900, 900), "10a", "Masina 1", "B"),
    ("", "C", "", None, "10b", "East", "C"),
    ("", "", "Twin", None, "unplaced", "", ""),
    ("Masina 2", "", "", None, "unplaced", "", ""),
]


def test_each_step_of_the_published_matching_places_its_record(ground, tmp_path):
    names = ("health_zone", "health_area", "location")
    imported(
        [
            RECORD | dict(zip(names, c, strict=False)) | (position(*c[3]) if c[3] else {})
            for c in CASES
        ],
        tmp_path,
    )
    audit = ghat.export("records", ground)
    found = zip(
        audit["step"].str.split().str[0], audit["placed_zone"], audit["placed_area"], strict=True
    )
    assert list(found) == [case[4:] for case in CASES]
    lost = ghat.export("unplaced", ground)
    assert lost[["row", "near_spellings"]].to_numpy().tolist() == [[18, ""], [19, "Masina 1"]]


count = st.one_of(st.none(), st.integers(0, 5000))
record = st.fixed_dictionaries(
    {
        "year": st.integers(2015, 2020),
        "health_zone": st.sampled_from(["", WEST, "East", "Nowhere"]),
        "health_area": st.sampled_from(["", "A", "C", "Z"]),
        "location": st.sampled_from(["", "Twin", "Edge"]),
        "latitude": st.one_of(st.none(), st.floats(-0.2, 1.1), st.just(999.0)),
        "longitude": st.one_of(st.none(), st.floats(19.8, 22)),
        "screening_type": st.sampled_from(["active", "Dépistage passif"]),
        **dict.fromkeys(["people_screened", *STAGES], count),
    }
)


@settings(derandomize=True, max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(records=st.lists(record, max_size=25), level=st.sampled_from(["zone", "area"]))
def test_placed_plus_unplaced_equals_the_input(records, level, ground, tmp_path):
    records = pd.DataFrame([RECORD | {"health_zone": "East"}, *(RECORD | each for each in records)])
    summary = imported(records, tmp_path, level=level, replace=True)
    placed = set(ghat.export("records", ground)["place"]) - {""}
    totals, lost = ghat.export("cases", ground, placed), ghat.export("unplaced", ground)
    cases, screened = records.filter(STAGES).sum().sum(), records["people_screened"]
    assert totals["active"].sum() + totals["passive"].sum() + lost[STAGES].sum().sum() == cases
    lost_active = lost.query("screening_type == 'active'")["people_screened"].sum()
    assert (
        totals["screened"].sum() + lost_active
        == screened[records["screening_type"] == "active"].sum()
    )
    assert summary.iloc[:, 1:4].sum().tolist() == [len(records), cases, screened.sum()]


def test_a_place_without_a_population_keeps_its_cases_and_is_fitted_once_it_has_one(
    ground, tmp_path
):
    imported(
        [RECORD | {"health_zone": "East", "year": year} for year in range(2005, 2021)], tmp_path
    )
    assert "no population" in ghat.export("fits", ground)["reason"][0]
    assert ghat.run(ground).empty and len(ghat.export("planning", ground)) == 1
    (tmp_path / "p.csv").write_text("zone;année;population\neast;2023;50 000\n")
    ghat.import_populations(tmp_path / "p.csv", ground)
    assert set(ghat.export("fits", ground)["status"]) == {"waiting"}


def test_the_template_is_placed_by_name_without_boundaries_and_stays_simulated():
    assert ghat.import_atlas(DATA / "examples" / "atlas-template.csv", "s")["records"].tolist() == [
        4
    ]
    rows = ghat.export("cases", "s", "Kikongo")
    assert rows[["screened", "active", "passive", "active_stage1"]].to_numpy().tolist() == [
        [820, 3, 1, 2],
        [1140, 1, 0, 0],
    ]
    assert set(rows["source"]) == {"simulated"}


def test_every_problem_is_named_at_once_and_nothing_changes(ground, tmp_path, snapshot):
    before = snapshot()
    faults = [{"stage1": -1}, {"latitude": "north"}, {"screening_type": "both"}, {"year": 20200}]
    with pytest.raises(ghat.InputError) as refusal:
        imported([RECORD | position(1, 1) | each for each in faults], tmp_path)
    assert [line.split(":")[0] for line in str(refusal.value).splitlines()] == [
        f"records.csv, row {n}" for n in range(2, 6)
    ]
    assert snapshot() == before


def test_simulated_records_over_the_real_boundaries_find_their_zones_and_rivers(
    external, real_boundaries, tmp_path
):
    records = simulated_records(real_zones(external), 12_000)
    save_layer("s", "zones", real_boundaries[1])
    imported(records, tmp_path)
    audit = ghat.export("records", "s")
    hopeless = records["latitude"].isna() & (records["health_zone"] == "")
    assert ((audit["step"] == "unplaced") == hopeless).all()
    assert (audit["placed_zone"] == records["truth"])[~hopeless].mean() > 0.995
    planning = ghat.import_rivers(external / "drc_rivers.topojson", "s").set_index("place")
    assert len(planning) == 166
    assert (planning["vc_full_km"] > 0).sum() > 100
    mapped = ghat.export("stretches", "s").groupby("place")["bank_km"].sum()
    new = planning.index[planning["vc_start"].isna()]
    figures = planning.loc[new.union(mapped.index)]
    for figure in ("km", "coverage"):
        assert (figures[f"vc_targeted_{figure}"] <= figures[f"vc_full_{figure}"]).all()
    existing = planning["vc_targeted_km"].drop(new).reindex(mapped.index).fillna(0).astype(float)
    full = planning["vc_full_km"][mapped.index].astype(float)
    assert np.allclose(np.maximum(mapped, existing), full, atol=0.01)
