import pytest

import ghat_engine as ghat
from ghat_engine.study.store.studies import open_study

FIGURES = ["population", "screened", "active", "passive"]
MONTHLY = "periodname,organisationunitname,population,screened,active,passive"
LONG = "Data,Period,Organisation unit,Value"
OWN = "place,year,population,screened,active,Malades CDTC"
ZERO = ["--blanks", "zero"]


def place(name=None):
    return next(x for x in open_study("s").contents.places if name in (None, x.name))


def months(year, which=range(1, 13)):
    return [f"{year}{month:02},Alto,9000,100,1,2" for month in which]


@pytest.mark.parametrize(
    ("file", "rows", "count"),
    [
        ("dhis2-layout/cases.csv", 4, 24),
        ("old-workbook/cases.xls", 2, 14),
        ("place-header/cases.csv", 20, 150),
    ],
)
def test_exports_of_health_systems_are_read_whole(cases, file, rows, count):
    table = ghat.import_cases(cases / file, "s")
    assert (len(table), table[["active", "passive"]].sum(axis=None)) == (rows, count)


def test_dhis2_names_its_periods_and_places(cases):
    table = ghat.import_cases(cases / "dhis2-layout/cases.csv", "s").set_index(["place", "year"])
    assert table.loc[("Bagata", 2019), FIGURES].tolist() == [200000, 50000, 5, 4]


def test_a_health_district_alone_is_the_place(cases):
    table = ghat.import_cases(cases / "place-header/cases.csv", "s", "civ-2023")
    assert set(table["place"]) == {"Alto", "Bemba"}


def test_fractional_populations_are_rounded(cases):
    table = ghat.import_cases(cases / "fractional-population/cases.xlsx", "s").set_index("year")
    assert table["population"][[2020, 2021]].tolist() == [218545, 225102]


def test_blanks_that_look_like_zeros_are_named_and_may_be_read_so(cases, command):
    arguments = ("import", "cases", cases / "blank-for-zero/cases.csv", "--study", "s")
    said = command(*arguments).err
    assert "Mosango (2016 to 2022)" in said
    assert "--blanks zero" in said
    assert "active" not in place().by_year[2022]
    assert "no 0 at all" not in command(*arguments, *ZERO).err
    assert [place().by_year[2016][x] for x in ("active", "passive")] == [0, 1]


def test_months_are_summed_and_populations_are_not(add):
    add(*months(2022), header=MONTHLY)
    assert place().by_year == {2022: dict(zip(FIGURES, (9000, 1200, 12, 24), strict=True))}


@pytest.mark.parametrize("flags", [[], ZERO])
def test_a_year_that_the_file_ends_within_is_unknown(add, flags):
    rows = [*months(2022), *months(2023, range(1, 10)), "2023,Bemba,5000,,,"]
    assert "Incomplete years: 2023" in add(*rows, header=MONTHLY, flags=flags)
    assert place("Alto").by_year[2023] == {"population": 9000}
    assert place("Bemba").by_year[2023] == {"population": 5000}


def test_an_absent_month_is_zero_only_if_the_user_says_so(add):
    rows = months(2022, (1, 5, 12))
    assert "Incomplete years: Alto (2022)" in add(*rows, header=MONTHLY)
    assert "active" not in place().by_year[2022]
    assert "taken as 0 in Alto (2022)" in add(*rows, header=MONTHLY, flags=ZERO)
    assert place().by_year[2022]["active"] == 3


def test_a_month_marked_unknown_is_never_zero(add):
    add(*months(2022, range(1, 12)), "202212,Alto,9000,100,NA,2", header=MONTHLY, flags=ZERO)
    assert place().by_year[2022] == {"population": 9000, "screened": 1200, "passive": 24}


def test_a_year_that_dhis2_left_out_is_zero_if_other_places_report_it(add):
    rows = ["2021,Alto,9000,10,1,1", "2021,Bemba,9000,10,1,1", "2022,Bemba,9000,10,1,1"]
    assert "taken as 0: Alto (2022)" in add(*rows, header=MONTHLY, flags=ZERO)
    assert place("Alto").by_year[2022] == {"screened": 0, "active": 0, "passive": 0}


@pytest.mark.parametrize(
    "extra", ["202203,Alto,,,1,", "2022Q1,Alto,,,3,", "2022,Alto,,,99,", "2022W7,Alto,,,1,"]
)
def test_periods_that_overlap_or_fit_no_year_are_refused(add, extra):
    assert ".csv, row" in add(*months(2022), extra, header=MONTHLY, fails=True)


def test_a_bad_value_of_a_long_table_is_reported_at_its_own_row(add):
    rows = [
        "Population,2022,Alto,900",
        "PTE,2022,Alto,9",
        "Cas DA,2022,Alto,1",
        "Cas DP,2022,Alto,x",
    ]
    assert 'row 5 (Alto): "Cas DP" is "x"' in add(*rows, header=LONG, fails=True)


def test_data_elements_may_be_explained_as_headers_are(add):
    names = {"Population": 900, "THA - Dépistés": 90, "Cas actifs THA": 1, "Malades CDTC": 2}
    rows = [f"{name},2022,Alto,{value}" for name, value in names.items()]
    assert "Malades CDTC" in add(*rows, header=LONG, fails=True)
    add(*rows, header=LONG, flags=["--column", "passive=Malades CDTC"])
    assert list(place().by_year[2022].values()) == [900, 90, 1, 2]


def test_the_finest_level_is_the_place(add):
    header = "Province,District sanitaire,Zone de santé,Ano,População,Examinados,Ativos,Passivos"
    add("Nord,Haut,Alto,2022,900,90,1,2", header=header)
    assert (place().name, place().coordination, place().province) == ("Alto", "Haut", "Nord")


def test_a_province_among_its_districts_is_left_out(add):
    header = f"orgunitlevel1,orgunitlevel2,orgunitlevel3,{MONTHLY}"
    rows = ["Tchad,Logone,,2022,Logone,900,9,1,2", "Tchad,Logone,DS Goré,2022,DS Goré,900,9,1,2"]
    assert "finest level of place: Logone" in add(*rows, header=header)
    assert (place().name, place().province) == ("Goré", "Logone")
    assert open_study("s").settings.country == "TCD"


def test_an_explained_header_is_remembered_until_it_is_undone(add, command):
    add("Alto,2020,900,90,1,2")
    assert "--column" in add("Alto,2021,900,90,1,7", header=OWN, fails=True)
    add("Alto,2021,900,90,1,7", header=OWN, flags=["--column", "passive=Malades CDTC"])
    assert "Meanings of headers changed" in command("history", "--study", "s").out
    assert command("undo", "--study", "s").code == 0
    add("Alto,2021,900,90,1,7", header=OWN, fails=True)
    add("Alto,2021,900,90,1,7", header=OWN, flags=["--column", "passive=malades cdtc"])
    add("Alto,2022,900,90,1,8", header=OWN)
    add("Alto,2023,900,90,1,9")
    assert place().counts["passive"] == (2, 7, 8, 9)


def test_a_wrong_guess_can_be_overruled_or_dropped(add):
    flags = ["--column", "passive=Malades CDTC", "--column", "imported="]
    add("Alto,2021,900,90,1,7,50,3", header=f"{OWN},passive,imported", flags=flags)
    assert list(place().by_year[2021].values()) == [900, 90, 1, 7]


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--column", "passive=Nothing", 'No header "Nothing"'),
        ("--column", "passiv=x", "passiv: Expected"),
        ("--column", "passive", "with its header"),
        ("--blanks", "none", "unknown, zero"),
        ("--country", "France", "TCD"),
    ],
)
def test_a_bad_option_names_its_cause(add, flag, value, cause):
    assert cause in add("Alto,2021,900,90,1,7", flags=[flag, value], fails=True)
    assert "s" not in ghat.studies()


def test_places_of_another_country_are_not_known_zones(add):
    said = add("Bagata,2021,900,90,1,7", "DS Goré,2021,900,90,1,7", flags=["--country", "Tchad"])
    said += add("District Sanitaire de Goré,2022,900,90,1,7")
    assert "zone" not in said
    assert "coordination" not in said
    assert (place("Bagata").zone, place("Goré").years) == (None, (2021, 2022))


def test_changing_the_country_judges_matches_again(add):
    add("Bagata,2021,900,90,1,7")
    matched = place()
    ghat.settings("s", country="TCD")
    assert (place().zone, place().published.given()) == (None, {})
    ghat.settings("s", country="COD")
    assert place().model_dump() == matched.model_dump()


def test_positions_are_checked_and_kept(add):
    header = "place,year,population,screened,active,passive,latitude,longitude"
    for position in ("7.9,", "95,16.6"):
        assert "row 2" in add(f"Alto,2021,900,90,1,7,{position}", header=header, fails=True)
    add("Alto,2021,900,90,1,7,7.925,16.633", header=header)
    add("Alto,2022,900,90,1,7", flags=["--replace"])
    assert place().position == (16.633, 7.925)


def test_a_table_of_populations_may_have_several_levels_and_fractions(add):
    add("Alto,2021,900,90,1,7")
    add("Haut,Alto,2021,950.4", header="District sanitaire,ZS,year,population", kind="populations")
    assert place().counts["population"] == (950,)


def test_two_spellings_of_a_data_element_are_one(add):
    rows = ["PTE,2022,Alto,9", "Cas DA,2022,Alto,1", "Cas DP,2022,Alto,2", "CAS DP,2023,Alto,3"]
    add("Population,2022,Alto,900", *rows, header=LONG)
    assert place().counts["passive"] == (2, 3)
