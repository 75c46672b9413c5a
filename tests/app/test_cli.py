import subprocess
import sys

import pandas as pd
import pytest

GOOD = "place,year,population,screened,active,passive\nBoto,2001,90000,20000,5,3\n"


def test_simulate_prints_the_columns_and_values_of_the_reference(command, reference):
    expected = pd.read_csv(reference / "screening.csv")
    printed = command("simulate", reference / "screening.toml").table
    pd.testing.assert_frame_equal(printed, expected, rtol=0.01, atol=0.05, check_dtype=False)


def test_simulate_repeats_for_a_seed_and_differs_for_another(command, reference):
    arguments = ("simulate", reference / "elimination.toml", "--runs", 50, "--seed")
    first, again, other = (command(*arguments, seed) for seed in (1, 1, 2))
    assert first.out == again.out != other.out
    assert first.table.columns[-1] == "p_eot"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("place,year,population,screened,active\nBoto,2001,9000,200,5\n", ['"passive"', "missing"]),
        (GOOD + "Boto,2002,90000,20000,-5,3\n", ["row 3", "Boto", '"active"', "negative"]),
        (GOOD + "Boto,2002,90000,20000,5,12a\n", ["row 3", "Boto", '"12a"', "whole number"]),
        (GOOD + "Boto,2001,90000,20000,5,3\n", ["row 3", "Boto", "2001"]),
    ],
)
def test_a_bad_case_file_exits_with_2_and_leaves_the_study_as_it_was(
    text, words, command, example, snapshot, tmp_path
):
    (tmp_path / "bad.csv").write_text(text)
    before = snapshot()
    code, out, err = command("import", "cases", tmp_path / "bad.csv", "--study", example)
    assert (code, out) == (2, "")
    assert all(word in err for word in ["bad.csv", *words]), err
    assert snapshot() == before


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("k1 = 0.9", "k1 = 1.4", '"k1" is 1.4'),
        ("R0 = 1.09", "R0 = nan", "R0"),
        ("R0 = 1.09", "", '"R0" is missing'),
        ("population", "populaton", 'Did you mean "population"'),
    ],
)
def test_an_impossible_parameter_exits_with_2(old, new, cause, command, reference, tmp_path):
    (tmp_path / "bad.toml").write_text((reference / "screening.toml").read_text().replace(old, new))
    code, out, err = command("simulate", tmp_path / "bad.toml")
    assert (code, out) == (2, "")
    assert "bad.toml" in err and cause in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("export", "posterior", "--study", "nowhere"), "choose from: example"),
        (("export", "nonsense", "--study", "example"), "Expected one of: cases"),
        (("fit", "--study", "example", "--place", "Kikonga"), 'Did you mean "Kikongo"'),
        (("fit", "--study", "example", "--variant", "pigs"), "'humans', 'animals' or 'both'"),
        (("project", "--study", "example", "--place", "Sparse"), "Too few data points"),
        (("settings", "--study", "example", "--runs", "0"), '"runs" is 0'),
    ],
)
def test_a_wrong_argument_exits_with_2_and_says_what_would_do(arguments, cause, command, example):
    code, out, err = command(*arguments)
    assert (code, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("cases", "place year population screened active passive"),
        ("posterior", "place variant parameter q025 median q975 rhat ess"),
        ("elimination", "place strategy eot_year_median p_eot_2030"),
    ],
)
def test_tables_have_their_promised_columns_and_say_simulated(table, columns, command, example):
    printed = command("export", table, "--study", example, "--place", "kikongo").table
    assert set(columns.split()) <= set(printed)
    assert set(printed["place"]) == {"Kikongo"}
    assert set(printed["source"]) == {"simulated"}


def test_project_prints_what_export_does_and_names_the_places_left_out(command, example):
    projected = command("project", "--study", example)
    assert projected.out == command("export", "elimination", "--study", example).out
    assert "Sparse: Too few data points" in projected.err


@pytest.mark.parametrize("arguments", [["--help"], ["export", "elimination", "--study", "example"]])
def test_help_and_export_do_not_load_numba(arguments, example):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "app", *arguments],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0
    assert "typer" in done.stderr
    assert "numba.core" not in done.stderr
