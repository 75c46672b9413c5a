"""A place has one identity, which the user can correct."""

import pandas as pd
import pytest
import shapely

import ghat_engine as ghat
from ghat_engine.study.store.layers import zone_map
from ghat_engine.study.store.studies import open_study
from tests.geography.drawn import in_degrees, position, saved

WHERE = "place,province,country,year,population,screened,active,passive"
RECORDS = "health_zone,province,year,screening_type,people_screened,stage1"


def places():
    return {name: site.place for name, site in open_study("s").sites.items()}


def shapes():
    drawn = zone_map(open_study("s"))
    return {name: drawn.names[row] for name, row in drawn.rows.items()}


def row(name, year=2020, province="", country="", active=1):
    return f"{name},{province},{country},{year},9000,900,{active},0"


@pytest.fixture
def located(add):
    return lambda *rows, **options: add(*rows, header=WHERE, **options)


def test_two_spellings_of_a_known_zone_are_one_place(cases):
    rows = ghat.import_cases(cases / "one-zone-two-spellings" / "cases.csv", "s")
    assert [(x.zone, x.data_years) for x in places().values()] == [("Masina 1", range(2012, 2022))]
    assert rows["active"].sum() + rows["passive"].sum() == 75


def test_one_name_in_two_provinces_is_two_places_in_every_later_import(cases, located):
    for name in ("north", "east"):
        ghat.import_cases(cases / "same-name-two-provinces" / f"{name}.csv", "s")
    rows = ghat.export("cases", "s")
    assert (len(rows), rows["active"].sum() + rows["passive"].sum()) == (20, 150)
    located(row("Bili", 2022, "Orientale", active=7), row("nu Bili Zone de Santé", 2022, active=8))
    found = {name: each.by_year[2022]["active"] for name, each in places().items()}
    assert found == {"Bili": 8, "Bili (Bas-Uele)": 7}
    assert shapes() == {"Bili": "Bili II", "Bili (Bas-Uele)": "Bili"}
    assert "may mean Bili (Nord-Ubangi) / Bili (Bas-Uele)" in located(row("Bili", 2023), fails=True)


def test_namesakes_in_one_file_are_told_apart_and_their_export_reads_back(
    located, command, tmp_path
):
    located(row("Alto", province="East"), row("Alto", province="West", active=2))
    assert list(before := places()) == ["Alto (East)", "Alto (West)"]
    (tmp_path / "all.csv").write_text(command("export", "cases", "--study", "s").out)
    ghat.import_cases(tmp_path / "all.csv", "s")
    assert places() == before


def test_a_place_without_a_province_is_not_guessed_to_be_one_of_two(located):
    located(row("Alto"))
    both = row("Alto", 2021, "East"), row("Alto", 2021, "West")
    assert "both East and West" in located(*both, fails=True)
    located(both[1])
    located(*both)
    assert {name: each.years for name, each in places().items()} == {
        "Alto": (2020, 2021),
        "Alto (East)": (2021,),
    }


def test_a_namesake_abroad_gets_nothing_of_the_known_zone(cases, command):
    report = command("import", "cases", cases / "namesake" / "cases.csv", "--study", "s").err
    assert '"Kiri" of Mai-Ndombe, since it is said to be in Central Equatoria' in report
    assert {"clinics", "vc_full_km"} <= set(ghat.export("planning", "s")["assumed"][0].split())
    assert (places()["Kiri"].province, shapes()) == ("Central Equatoria", {})


@pytest.mark.parametrize(
    ("name", "province", "country", "zone"),
    [
        ("Kiri", "Bandundu", "RDC", "Kiri"),
        ("Kiri", "Province du Maï-Ndombe", "République démocratique du Congo", "Kiri"),
        ("Boto", "Équateur", "", "Boto"),
        ("Ango", "Province Orientale", "", "Ango"),
        ("Demba", "Kasaï", "", "Demba"),
        ("Lodja", "Kasai Oriental", "", "Lodja"),
        ("Masa", "Kinshasa", "", "Masa"),
        ("Zone de santé de Moanda", "Bas-Congo", "", "Muanda"),
        ("kr Lubunga Zone de Santé", "", "", "Lubunga 2"),
        ("tp Lubunga Zone de Santé", "", "", None),
        ("Lubunga", "", "", None),
        ("Kiri", "Kwilu", "", None),
        ("Kiri", "", "South Sudan", None),
        ("Kiri", "", "Congo", None),
    ],
)
def test_only_a_real_contradiction_prevents_a_match(located, name, province, country, zone):
    for year in (2020, 2021):
        located(row(name, year, province, country))
    assert [(each.zone, each.years) for each in places().values()] == [(zone, (2020, 2021))]
    assert bool(shapes()) == (zone is not None or "Lubunga" in name)


def test_dhis2_names_match_with_their_figures_and_shapes(cases):
    ghat.import_cases(cases / "snis-names" / "cases.csv", "s")
    figures = ghat.export("planning", "s", "Bagata").iloc[0]
    assert (figures["clinics"], figures["vc_targeted_km"]) == (3, 395.18)
    assert [each.coordination for each in places().values()] == ["Bandundu Nord", "Equateur Nord"]
    assert list(shapes().values()) == ["Bagata", "Boto"]


@pytest.mark.parametrize("columns", [["place", "province"], ["place"]])
def test_all_166_zones_are_among_the_snis_names_and_have_their_pev_shapes(
    external, tmp_path, columns
):
    names = pd.read_csv(external / "snis_zone_names.csv").set_axis(["province", "place"], axis=1)
    counts = {"year": 2020, "population": 9000, "screened": 900, "active": 1, "passive": 0}
    names[columns].assign(**counts).to_csv(tmp_path / "c.csv", index=False)
    ghat.import_cases(tmp_path / "c.csv", "s")
    known = {name: each.zone for name, each in places().items() if each.zone}
    assert (len(places()), len(known), len(set(known.values()))) == (519, 166, 166)
    if "province" in columns:
        found = ghat.import_boundaries(external / "pev_drc_519_zones.geojson", "s").dropna()
        assert set(known) <= set(found["place"]) and len(found) == 516  # Three shapes are empty.
        assert len(set(zone_map(open_study("s")).rows.values())) == 516


def test_records_of_a_namesake_abroad_are_not_placed_by_name(add):
    rows = "Kiri,Central Equatoria,2020,active,9,5", "Kiri,Bandundu,2020,active,9,1"
    assert "records of Kiri" in add(*rows, header=RECORDS, kind="atlas")
    assert ghat.export("unplaced", "s")["stage1"].tolist() == [5]


def test_an_accepted_suggestion_is_remembered_by_cases_and_records(located, add, command):
    located(row("Bagatta", province="Kwillu"))
    assert command("places", "--study", "s").table["suggested"].item().startswith("Bagata")
    assert (
        command("match-place", "Bagatta", "Bagata", "--study", "s").table["zone"].item() == "Bagata"
    )
    located(row("Bagatta", 2021, "Kwillu"), row("Bagata", 2022))
    add("Bagatta,Kwillu,2023,active,9,5", header=RECORDS, kind="atlas")
    (place,) = places().values()
    assert (place.years, place.published.clinics) == ((2020, 2021, 2022, 2023), 3)
    assert shapes() == {"Bagatta": "Bagata"}


def test_a_declined_match_stays_declined(located, command):
    located(row("Kiri"))
    assert command("match-place", "Kiri", "--none", "--study", "s").code == 0
    located(row("Kiri", 2021))
    located(row("Kiri", 2022), flags=["--replace"])
    assert (places()["Kiri"].zone, places()["Kiri"].published.clinics, shapes()) == (None, None, {})


def test_a_renamed_place_keeps_its_records_shape_and_rivers_and_its_old_name(tmp_path):
    def records(year):
        record = {"year": year, "type": "passive", "screened": 0, "stage1": 9, **position(20, 20)}
        pd.DataFrame([record]).to_csv(tmp_path / "a.csv", index=False)
        ghat.import_atlas(tmp_path / "a.csv", "s")

    zone, river = shapely.box(0, 0, 50, 50), shapely.LineString([(-20, 20), (70, 20)])
    ghat.import_boundaries(saved(in_degrees([zone], name=["Alto"]), tmp_path / "z.json"), "s")
    records(2020)
    ghat.import_rivers(saved(in_degrees([river]), tmp_path / "r.json"), "s")
    figures = places()["Alto"].from_rivers
    ghat.rename_place("Alto", "Haut", "s")
    assert places()["Haut"].from_rivers == figures and figures.vc_targeted_km > 0
    records(2021)
    assert (places()["Haut"].years, places()["Haut"].spellings) == ((2020, 2021), ("Alto",))
    assert shapes() == {"Haut": "Alto"}
    for table in ("records", "stretches", "cases"):
        assert set(ghat.export(table, "s", "Alto")["place"]) == {"Haut"}


def test_a_renamed_place_keeps_the_priors_that_its_profile_gives_it_by_name(located):
    located(row("Bonon"), flags=["--profile", "civ-2023"])
    rules = open_study("s").sites["Bonon"].rules
    ghat.rename_place("Bonon", "Bonon focus", "s")
    assert open_study("s").sites["Bonon focus"].rules == rules


def test_merged_places_are_one_under_both_names(located, add):
    located(
        row("Alto", 2019, "East"),
        row("Alto", 2020, "East"),
        row("Altto", 2020, "Est"),
        row("Altto", 2021, "Est"),
    )
    ghat.set_planning("s", "Altto", clinics=4)
    ghat.merge_places("Altto", "Alto", "s")
    located(row("Altto", 2022, "Est"))
    (place,) = places().values()
    assert (place.name, place.years, place.edited.clinics) == ("Alto", (2019, 2020, 2021, 2022), 4)


def test_conflicting_years_are_merged_only_once_the_user_says_which_wins(add, command, snapshot):
    add("Boto,,2019,active,9,1", "Boto,,2020,active,9,1", header=RECORDS, kind="atlas")
    add("Bulu,,2020,active,9,5", "Bulu,,2021,active,9,5", header=RECORDS, kind="atlas")
    before, merge = snapshot(), ("merge-places", "Bulu", "Boto", "--study", "s")
    refused = command(*merge)
    assert refused.code == 2 and "different counts in 2020" in refused.err and snapshot() == before
    assert '"active" from 1 to 5' in command(*merge, "--prefer", "bulu").err
    assert ghat.export("cases", "s")["active"].tolist() == [1, 5, 5]
    assert ghat.export("records", "s")[["place", "stage1"]].to_numpy().tolist() == [
        ["Boto", x] for x in (1, 5, 5)
    ]
    add("Bulu,,2022,active,9,2", header=RECORDS, kind="atlas")
    assert list(places()) == ["Boto"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("rename-place", "Alto", "KIRI"), 'already means the place "Kiri"'),
        (("rename-place", "Alto", " "), "needs a letter or digit"),
        (("rename-place", "Nowhere", "X"), 'no place "Nowhere"'),
        (("match-place", "Alto", "Kiri"), "Merge the two places instead"),
        (("match-place", "Alto", "Bagatta"), "Near spellings: Bagata"),
        (("match-place", "Alto"), "either a known zone or --none"),
        (("merge-places", "Alto", "alto"), "merged with itself"),
        (("merge-places", "Alto", "Kiri", "--prefer", "Boto"), "Expected Alto, Kiri"),
    ],
)
def test_an_impossible_change_is_refused_by_name(located, command, snapshot, arguments, said):
    located(row("Alto"), row("Kiri"))
    before, done = snapshot(), command(*arguments, "--study", "s")
    assert done.code == 2 and said in done.err and snapshot() == before
