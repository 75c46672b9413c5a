import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ghat_engine.errors import Message
from ghat_engine.inputs.tables.cells import Percent, parse_numbers, parse_text


def parse(cell, kind, mark=None):
    return parse_numbers([cell], kind, mark)[0]


@pytest.mark.parametrize(
    ("cell", "kind", "value"),
    [
        ("1 234 567", "count", 1234567),
        ("12\u00a0345", "count", 12345),
        ("12\u202f345", "count", 12345),
        ("1.234.567", "count", 1234567),
        ("1’234", "count", 1234),
        ("12,0", "count", 12),
        ("1.5E+05", "count", 150000),
        (41.99999999999, "count", 42),
        ("2015.0", "year", 2015),
        ("$1,234.50", "number", 1234.5),
        ("-1.234,5 $", "number", -1234.5),
        ("-$5", "number", -5),
        ("($5)", "number", -5),
        ("−0,125", "number", -0.125),
        ("'-5", "number", -5),
        ("0,4", "share", 0.4),
        ("40 %", "share", 0.4),
        ("1,250", "share", 1.25),
        (Percent(7.0), "share", 7),
    ],
)
def test_usual_notations_give_their_value(cell, kind, value):
    assert parse(cell, kind) == value


@pytest.mark.parametrize("cell", ["", " ", "NA", "nd", "N/A", "-", "–"])
def test_marks_of_missing_data_are_unknown(cell):
    assert math.isnan(parse(cell, "count"))
    assert parse_text(cell) == ""


@pytest.mark.parametrize(
    "cell", ["12a", "2.5", "-1", "<5", "1 2", "12,34,5", "inf", "1e999", "5%", "$5", Percent(1.0)]
)
def test_a_count_must_be_a_whole_number_that_is_not_negative(cell):
    assert isinstance(parse(cell, "count"), Message)


def test_three_digits_after_a_separator_need_a_known_decimal_mark():
    assert "1.234 or 1234" in str(parse("1,234", "number"))
    assert [parse("1,234", "number", mark) for mark in ".,"] == [1234, 1.234]


def test_bare_percentages_are_ambiguous_unless_the_header_has_a_percent_sign():
    assert "40% or 4000%" in str(parse("40", "share"))
    assert parse_numbers(["40", "0.5", "30%", Percent(0.2)], "share", None, True) == [
        0.4,
        0.005,
        0.3,
        0.2,
    ]


def test_fractions_under_a_percent_header_are_ambiguous():
    assert "0.4% or 40%" in str(parse_numbers(["0.4", "0.25"], "share", None, True)[0])


def test_a_share_may_exceed_one_among_fractions():
    assert parse_numbers(["0.4", "0.7", "2.5"], "share", None) == [0.4, 0.7, 2.5]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (" Uele\u0301\u00a0\u200b", "Uelé"),
        ("'=abc", "=abc"),
        ("'-", "-"),
        ("'t Zand", "'t Zand"),
        ("None", "None"),
        (12.0, "12"),
    ],
)
def test_text_is_trimmed_composed_and_unprotected(cell, text):
    assert parse_text(cell) == text


@given(st.integers(0, 10**12), st.sampled_from([",", ".", " ", "\u00a0", "'"]))
def test_any_grouped_count_reads_back(count, separator):
    mark = "," if separator == "." else "."
    assert parse(f"{count:,}".replace(",", separator), "count", mark) == count


@given(st.text("0123456789.,' -+eE%$()"), st.sampled_from(["year", "count", "number", "share"]))
def test_any_cell_gives_a_finite_number_an_unknown_or_a_message(cell, kind):
    value = parse(cell, kind)
    assert isinstance(value, Message) or not math.isinf(value)
