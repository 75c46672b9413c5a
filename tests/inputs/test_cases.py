from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ghat_engine.errors import InputError
from ghat_engine.inputs.case_checks import doubtful_zeros
from ghat_engine.inputs.cases import COUNT_COLUMNS, read_cases

TEMPLATE = Path(__file__).parents[2] / "data" / "examples" / "cases-template.csv"
HEADER = "place,year,population,screened,active,passive\n"
BOTH = "place,year,population,screened,coverage,active,passive\n"
STAGES = "place,year,population,screened,passive,active_stage1,active_stage2,active_stage_unknown\n"


@pytest.fixture
def read(tmp_path):
    def read(text, name="cases.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_cases(tmp_path / name)

    return read


def notes(cases):
    return "\n".join(map(str, cases.notes))


def test_the_template_is_one_simulated_place_and_needs_no_notes():
    cases = read_cases(TEMPLATE)
    assert cases.rows.dtypes.astype(str).to_dict() == {
        "place": "str",
        "year": "int64",
        **dict.fromkeys(COUNT_COLUMNS, "float64"),
        "coordination": "str",
        "province": "str",
        "simulated": "bool",
    }
    assert cases.rows["year"].tolist() == list(range(2005, 2021))
    assert cases.rows["simulated"].all()
    assert cases.notes == []


def test_exported_rows_read_back_unchanged(read):
    rows = read_cases(TEMPLATE).rows.assign(province="Kwilu")
    exported = rows.drop(columns="simulated").assign(source="simulated").to_csv(index=False)
    pd.testing.assert_frame_equal(read(exported).rows, rows)


def test_the_equateur_workbook_has_26_places_and_16545_cases(external):
    cases = read_cases(external / "equateur_2000_2012.xlsx")
    assert cases.rows["place"].nunique() == 26
    assert cases.rows[["active", "passive"]].sum().sum() == 16_545
    assert doubtful_zeros(cases.rows) == (2007, 2012)


def test_french_headers_over_two_rows_are_understood(read):
    cases = read(
        "Zone de santé;Année;Population;Personnes examinées;Cas actifs;;Cas passifs;;Source\n"
        ";;;;Stade 1;Stade 2;Stade 1;Stade 2;\n"
        "Boto;2001;150 000;20 000;1;2;3;4;Simulé\n"
    )
    *given, imported = cases.rows.loc[0, list(COUNT_COLUMNS)]
    assert given == [150000, 20000, 3, 7, 1, 2, 3, 4]
    assert pd.isna(imported)
    assert cases.rows["simulated"].all()


def test_places_keep_file_order_and_their_first_spelling(read):
    cases = read(HEADER + "Uélé,2002,900,1,0,0\nBoto,2001,900,1,0,0\nUELE,2001,900,1,0,0\n")
    assert cases.rows[["place", "year"]].to_numpy().tolist() == [
        ["Uélé", 2001],
        ["Uélé", 2002],
        ["Boto", 2001],
    ]
    assert '"UELE" was read as the same place as "Uélé"' in notes(cases)


def test_names_that_differ_in_a_letter_stay_apart(read):
    cases = read(HEADER + "Bulu,2001,900,1,0,0\nNgbulu,2001,900,1,0,0\n")
    assert cases.rows["place"].tolist() == ["Bulu", "Ngbulu"]


def test_without_a_place_column_the_file_names_the_place(read):
    cases = read("year,population,screened,active,passive\n2001,900,1,0,0\n", "Boto.csv")
    assert cases.rows["place"].tolist() == ["Boto"]
    assert 'the place is "Boto"' in notes(cases)


def test_without_a_place_column_each_sheet_names_its_place(tmp_path):
    rows = pd.read_csv(TEMPLATE).drop(columns="place")
    with pd.ExcelWriter(tmp_path / "cases.xlsx") as book:
        for name in ("Kungu", "Boto"):
            rows.to_excel(book, sheet_name=name, index=False)
    places = read_cases(tmp_path / "cases.xlsx").rows["place"]
    assert places.tolist() == ["Kungu"] * 16 + ["Boto"] * 16


def test_a_blank_is_unknown_and_active_cases_may_exceed_the_screened(read):
    rows = read(HEADER + "Boto,2001,900,,,0\nBoto,2002,,0,5,\n").rows
    np.testing.assert_equal(
        rows[list(COUNT_COLUMNS[:4])].to_numpy(), [[900, np.nan, np.nan, 0], [np.nan, 0, 5, np.nan]]
    )


def test_coverage_uses_the_nearest_population_grown_3_percent_a_year(read):
    cases = read(
        BOTH + "Boto,2000,,,1.03,0,0\nBoto,2001,10000,,40%,0,0\nBoto,2003,,,1,0,0\n"
        "Boto,2010,50000,,0.1,0,0\n"
    )
    assert cases.rows["screened"].tolist() == [10000, 4000, 10609, 5000]
    assert cases.rows["population"].count() == 2
    assert "Boto has no population in 2000, 2003" in notes(cases)


def test_the_count_wins_over_a_rounded_coverage(read):
    assert read(BOTH + "Boto,2001,10000,1234,12%,0,0\n").rows["screened"].tolist() == [1234]


def test_stages_give_the_total_unless_one_of_them_is_unknown(read):
    stages = {2001: "1,2,4", 2002: "1,2,", 2003: ",,4", 2004: "1,,", 2005: ",,"}
    cases = read(STAGES + "".join(f"Boto,{year},900,9,0,{s}\n" for year, s in stages.items()))
    np.testing.assert_equal(cases.rows["active"].to_numpy(), [7, 3, 4, np.nan, np.nan])
    assert 'only one stage of "active" in 2004,' in notes(cases)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER + "Boto,2001,900,9,-1,0\n", 'row 2 (Boto): "active" is "-1". It cannot be'),
        (HEADER + "Boto,2001,900,9,0,2.5\n", 'row 2 (Boto): "passive" is "2.5". Expected a whole'),
        (HEADER + "Boto,2001,900,9,0,0\n" * 2, 'row 3 (Boto): "year" 2001 is repeated'),
        (HEADER + ",2001,900,9,0,0\n", 'row 2: "place" is blank'),
        (HEADER + "Boto,,900,9,0,0\n", 'row 2 (Boto): "year" is blank'),
        (HEADER + "Boto,201,900,9,0,0\n", '"year" is 201. Expected a year from 1950 to 2050'),
        (HEADER + "Boto,1950,900,9,0,0\nBoto,2011,900,9,0,0\n", "over 60 years"),
        (HEADER + "Boto,2001,,9,0,0\n", '(Boto): "population" is blank in every year'),
        (HEADER + "Boto,2001,0,9,0,0\n", '"population" is 0'),
        (HEADER + "Boto,2001,many,9,0,0\n", '"population" is "many"'),
        (HEADER + "Boto,2001,900,9,500,401\n", "901 cases, more than the population of 900"),
        (HEADER + "Boto,2001,900,9001,0,0\n", "over 10 times the population"),
        (BOTH + "Boto,2001,900,90,0.4,0,0\n", '"screened" is 90, but a "coverage" of 0.4'),
        (BOTH + "Boto,2001,900,,40,0,0\n", "Write it with a % sign"),
        (HEADER[:-1] + ",active_stage1\nBoto,2001,900,9,2,0,3\n", "stages add up to 3"),
        (HEADER, "no rows"),
    ],
)
def test_one_fault_gives_one_problem_that_names_it(read, text, said):
    with pytest.raises(InputError) as error:
        read(text)
    (problem,) = error.value.problems
    assert str(problem).startswith("cases.csv") and said in str(problem)


def test_all_missing_columns_are_named_at_once(read):
    with pytest.raises(InputError) as error:
        read("place,year\nBoto,2001\n")
    for name in ('"population"', '"screened" / "coverage"', '"active"', '"passive"'):
        assert f"{name} is missing" in str(error.value)


def test_bad_cells_and_impossible_rows_are_reported_together(read):
    with pytest.raises(InputError) as error:
        read(HEADER + "Boto,2001,900,9,x,0\nKungu,2001,900,9,0,901\n")
    assert len(error.value.problems) == 2


@pytest.mark.parametrize(
    ("cases_before", "last_year", "warned"),
    [(40, "500,0,0", True), (40, "500,,", False), (40, "0,0,0", False), (1, "500,0,0", False)],
)
def test_zeros_everywhere_after_many_cases_draw_a_warning(read, cases_before, last_year, warned):
    lines = (f"{p},2001,900,500,{cases_before},0\n{p},2002,900,{last_year}\n" for p in "AB")
    assert doubtful_zeros(read(HEADER + "".join(lines)).rows) == ((2002, 2002) if warned else None)
