"""Imports add to a study, and say what they changed."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
import shapely

import ghat_engine as ghat
from ghat_engine.inference.site import VARIANTS
from ghat_engine.study.store.recipes import fit_recipe, outcome_keys, posterior_keys
from ghat_engine.study.store.studies import open_study
from tests.geography.drawn import in_degrees, position, saved

STAGED = "place,year,population,screened,passive,active,active_stage1,active_stage2"
RECORDS = "health_zone,year,screening_type,people_screened,stage1"


def place(name="Alto"):
    return open_study("s").sites[name].place


def column(name, of="Alto"):
    return {year: counts.get(name) for year, counts in place(of).by_year.items()}


@pytest.fixture
def alto(cases):
    ghat.import_cases(cases / "new-year" / "history.csv", "s", coordination="Bandundu Sud")


def test_a_new_year_joins_the_twelve_before_it(alto, cases, command):
    done = command("import", "cases", cases / "new-year" / "2026.csv", "--study", "s")
    rows = command("export", "cases", "--study", "s").table
    assert (len(rows), rows["active"].sum() + rows["passive"].sum()) == (13, 103)
    assert place().coordination == "Bandundu Sud"
    assert "Read 1 case in" in done.err and "1 new, 0 changed, 12 kept." in done.err
    assert "Too few data points" not in done.err


def test_a_changed_count_is_shown_beside_the_old_and_a_blank_erases_nothing(alto, add):
    report = add("Alto,2025,,,4,")
    assert place().by_year[2025] == {
        "population": 90000,
        "screened": 20000,
        "active": 4,
        "passive": 2,
    }
    assert 'Alto: Changed in 2025: "active" from 1 to 4.' in report
    assert "0 new, 1 changed, 11 kept." in report


def test_the_same_file_again_changes_nothing(alto, cases):
    before = open_study("s").contents
    ghat.import_cases(cases / "new-year" / "history.csv", "s")
    assert open_study("s").contents == before


def test_replacing_keeps_only_the_file_and_says_what_it_dropped(alto, add):
    ghat.set_planning("s", "Alto", clinics=4)
    report = add("Alto,2025,92000,,1,2", flags=["--replace"])
    assert (place().years, place().coordination, place().edited.clinics) == ((2025,), "", 4)
    for said in ("2014 to 2024, with 99 cases", '"screened" from 20,000 to unknown', "11 dropped"):
        assert said in report
    assert '"coordination" changes from "Bandundu Sud"' in report


def test_a_year_without_a_population_column_uses_the_studys(alto, add):
    add("Alto,2026,10%,1,0", header="place,year,coverage,active,passive")
    assert place().by_year[2026] == {"screened": 9270, "active": 1, "passive": 0}
    header = "place,year,screened,active,passive"
    assert "over 10 times the population" in add("Alto,2027,999999,1,0", header=header, fails=True)
    report = add("Alto,2027,9,1,0", "Basso,2027,9,1,0", header=header, fails=True)
    assert '(Basso): "population" is blank in every year' in report


def test_only_a_correction_may_leave_columns_out(alto, add):
    add("Alto,2020,7", header="place,year,passive")
    assert (column("passive")[2020], column("active")[2020]) == (7, 6)
    assert '"active" is missing' in add("Alto,2026,7", header="place,year,passive", fails=True)


def test_the_span_of_years_is_judged_with_the_history(alto, add):
    assert "from 1960 to 2025" in add("Alto,1960,90000,1,1,1", fails=True)


@pytest.mark.parametrize(
    ("stored", "given", "result"),
    [
        ("10,3,4", "12,,", (12, 3, 4)),
        ("10,,", ",3,4", (10, 3, 4)),
        ("10,3,4", ",9,4", (13, 9, 4)),
        ("7,3,4", ",2,", (6, 2, 4)),
        ("10,3,4", ",2,", (10, 2, 4)),
        (",3,", ",,4", (7, 3, 4)),
        ("10,3,4", ",,", (10, 3, 4)),
        ("10,3,4", "5,1,4", (5, 1, 4)),
    ],
)
def test_a_total_and_its_stages_stay_consistent(add, stored, given, result):
    for counts in (stored, given):
        add(f"Alto,2020,9000,900,0,{counts}", header=STAGED)
    assert tuple(column(x)[2020] for x in ("active", "active_stage1", "active_stage2")) == result


def test_a_total_below_the_stored_stages_is_refused(add, snapshot):
    add("Alto,2020,9000,900,0,10,3,4", header=STAGED)
    before = snapshot()
    assert "with those that the study has, its stages add up to 7" in add(
        "Alto,2020,,,5,", fails=True
    )
    assert snapshot() == before


def test_a_place_keeps_its_profile_and_label_and_a_new_one_follows_the_study(add):
    header = "place,year,population,screened,active,passive,source"
    add("Alto,2020,900,9,1,1,simulated", header=header, flags=["--profile", "civ-2023"])
    report = add("Alto,2021,900,9,1,1", "Basso,2021,900,9,1,1")
    assert (place().profile, place().source) == ("civ-2023", "simulated")
    assert (place("Basso").profile, place("Basso").source) == ("civ-2023", "observed")
    assert "stays labelled simulated" in report and 'get the profile "civ-2023"' in report
    report = add("Alto,2022,900,9,1,1", flags=["--profile", "drc-2024"])
    assert 'from "civ-2023" to "drc-2024"' in report and place("Basso").profile == "civ-2023"


def test_the_simulated_label_goes_only_with_the_last_simulated_count(add):
    header = "place,year,population,screened,active,passive,source"
    add("Alto,2020,900,9,1,1,simulated", header=header)
    add("Alto,2020,900,9,2,,PNLTHA", header=header)
    assert place().source == "simulated"
    add("Alto,2020,900,9,2,2,PNLTHA", header=header)
    assert place().source == "observed"


def test_missing_years_are_named(cases, command):
    report = command("import", "cases", cases / "missing-years" / "cases.csv", "--study", "s").err
    assert "Missing years: 2022 to 2024. They count as unknown. Enter 0 if nobody" in report


def test_doubtful_zeros_are_judged_on_the_whole_history(add):
    def year(year, cases):
        return add(*(f"{name},{year},9000,900,{cases},0" for name in ("Alto", "Basso")))

    year(2020, 40)
    assert "exactly 0 cases from 2021 to 2021" in year(2021, 0)
    assert "exactly 0 cases from 2021 to 2021" in year(2022, 30)
    add("Alto,2021,9000,900,35,0")
    assert place().doubtful_zeros is place("Basso").doubtful_zeros is None


def test_years_imported_at_the_same_time_all_arrive(alto, tmp_path):
    files = {year: tmp_path / f"{year}.csv" for year in range(2026, 2032)}
    for year, file in files.items():
        file.write_text(f"place,year,screened,active,passive\nAlto,{year},9,1,0")
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda file: ghat.import_cases(file, "s"), files.values()))
    assert place().years == tuple(range(2014, 2032))


def test_adding_a_year_to_one_zone_of_166_refits_that_zone_alone(add):
    def keys():
        study = open_study("s")
        return {
            name: [*(fit_recipe(study, site, x).key for x in VARIANTS), *outcome_keys(study, site)]
            for name, site in study.sites.items()
        }

    ghat.copy("demo", "s")
    before, year = keys(), place("Bagata").data_years.stop
    report = add(f"kl Bagata Zone de Santé,{year},,40000,0,0")
    after, study = keys(), open_study("s")
    assert len(after) == 166 and "exactly 0" not in report
    assert [name for name in after if after[name] != before[name]] == ["Bagata"]
    assert [x for x, site in study.sites.items() if not posterior_keys(study, site)] == ["Bagata"]


def test_populations_add_by_year_unless_they_replace(alto, add):
    options = {"header": "place,year,population", "kind": "populations"}
    assert "from 90,000 to 91,000" in add("Alto,2025,91000", "Alto,2026,92000", **options)
    assert [column("population")[year] for year in (2014, 2025, 2026)] == [90000, 91000, 92000]
    add("Alto,2020,50000", flags=["--replace"], **options)
    assert {y: x for y, x in column("population").items() if x} == {2020: 50000}
    assert len(place().years) == 12


@pytest.fixture
def records(add):
    def run(*rows, **options):
        return add(*rows, **{"header": RECORDS, "kind": "atlas", **options})

    run(
        "Boto,2019,active,100,3",
        "Boto,2019,passive,0,2",
        "Kiri,2020,active,50,1",
        "Nowhere,2019,active,70,4",
        name="first.csv",
    )
    return run


def test_a_years_records_join_the_earlier_ones_and_uncovered_years_are_not_zero(records):
    report = records("Boto,2023,active,200,5", "Bagata,2025,active,10,1")
    assert column("active", "Boto") == {2019: 3, 2020: 0, 2023: 5, 2025: 0}
    assert column("active", "Kiri") == {2019: 0, 2020: 1}
    assert len(ghat.export("records", "s")) == 6
    assert ghat.export("unplaced", "s")["health_zone"].tolist() == ["Nowhere"]
    assert "Missing years: 2021 to 2022, 2024." in report and "4 kept, and 0 replaced" in report


def test_records_replace_those_of_their_place_and_year_alone(records):
    report = records("Boto,2019,active,120,6", "Kiri,2021,active,10,1", "Bagata,2020,active,1,0")
    assert (
        place("Boto").by_year[2019].items() >= {"screened": 120, "active": 6, "passive": 2}.items()
    )
    assert column("active", "Kiri") == {2019: 0, 2020: 1, 2021: 1}
    assert ghat.export("placement", "s")["cases"].sum() == 6 + 2 + 1 + 1 + 4
    assert '"active" from 3 to 6' in report


def test_records_without_a_number_screened_leave_the_stored_one(records):
    records("Boto,2019,active,,6")
    assert (column("screened", "Boto")[2019], column("active", "Boto")[2019]) == (100, 6)


def test_a_record_that_new_boundaries_place_elsewhere_is_counted_once(add, tmp_path):
    at = position(20, 20)
    record = f"Boto,2019,active,100,3,{at['latitude']},{at['longitude']}"
    add(record, header=f"{RECORDS},latitude,longitude", kind="atlas")
    zones = in_degrees([shapely.box(0, 0, 50, 50)], name=["Alto"])
    ghat.import_boundaries(saved(zones, tmp_path / "z.json"), "s")
    add(record, header=f"{RECORDS},latitude,longitude", kind="atlas")
    assert (column("active", "Boto"), column("active")) == ({2019: 0}, {2019: 3})
    assert len(ghat.export("records", "s")) == 1


def test_a_record_whose_name_was_corrected_is_no_longer_unplaced(records):
    records(
        "Boto,2019,active,100,3",
        "Boto,2019,passive,0,2",
        "Kiri,2020,active,50,1",
        "Kiri,2019,active,70,4",
        name="first.csv",
    )
    assert ghat.export("unplaced", "s").empty and len(ghat.export("records", "s")) == 4
    assert column("active", "Kiri") == {2019: 4, 2020: 1}


def test_replacing_records_drops_the_earlier_ones_and_says_so(records):
    report = records("Boto,2023,active,200,5", flags=["--replace"])
    assert len(ghat.export("records", "s")) == 1 and place("Boto").years == (2023,)
    assert "0 kept, and 4 replaced, with 10 cases" in report


def test_a_published_population_gives_way_to_the_users_in_every_year(records, add):
    add("Boto,2020,5000", header="place,year,population", kind="populations")
    assert column("population", "Boto") == {2019: None, 2020: 5000}
    assert pd.notna(column("population", "Kiri")[2019])
