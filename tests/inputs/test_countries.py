import pandas as pd
import pytest

from ghat_engine.errors import InputError
from ghat_engine.files import DATA
from ghat_engine.inputs.countries import COUNTRIES, country_code


def test_the_countries_are_those_of_the_who_series():
    assert set(COUNTRIES) == set(pd.read_csv(DATA / "countries" / "who_cases.csv")["country"])
    assert len(COUNTRIES) == 24


def test_no_two_countries_share_a_name():
    for each in COUNTRIES.values():
        names = (each.code, each.name, each.french, *each.also_called.split(";"))
        assert {country_code(name) for name in names} == {each.code}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (" tcd ", "TCD"),
        ("TCHAD", "TCD"),
        ("cote d’ivoire", "CIV"),
        ("Guine Bissau", "GNB"),
        ("Congo, Democratic Republic of the", "COD"),
        ("République du Congo", "COG"),
    ],
)
def test_a_country_is_found_whatever_the_case_and_accents(text, code):
    assert country_code(text) == code


@pytest.mark.parametrize("text", ["Kenya", "Sudan", "", "Tchadd"])
def test_any_other_text_is_refused_with_the_codes(text):
    with pytest.raises(InputError, match="AGO, BEN"):
        country_code(text)
