"""The 24 countries that report gambiense sleeping sickness to the WHO."""

import csv
from functools import cache
from typing import Literal, NamedTuple

from ghat_engine.errors import InputError, Message
from ghat_engine.files import DATA
from ghat_engine.inputs.names import words

Unit = Literal["health zone", "health district", "district", "county", "municipality", "region"]


class Country(NamedTuple):
    code: str  # ISO 3166, of three letters.
    name: str
    french: str
    unit: Unit  # What it calls a place that reports cases.
    also_called: str  # Its code of two letters, its Portuguese name and others, between semicolons.


_ROWS: tuple[tuple[str, str, str, Unit, str], ...] = (
    ("AGO", "Angola", "Angola", "municipality", "AO"),
    ("BEN", "Benin", "Bénin", "health zone", "BJ;Benim"),
    ("BFA", "Burkina Faso", "Burkina Faso", "health district", "BF;Burquina Faso;Burkina"),
    (
        "CAF",
        "Central African Republic",
        "République centrafricaine",
        "health district",
        "CF;República Centro-Africana;Centrafrique;CAR;RCA",
    ),
    ("CIV", "Côte d'Ivoire", "Côte d'Ivoire", "health district", "CI;Costa do Marfim;Ivory Coast"),
    ("CMR", "Cameroon", "Cameroun", "health district", "CM;Camarões"),
    (
        "COD",
        "Democratic Republic of the Congo",
        "République démocratique du Congo",
        "health zone",
        "CD;República Democrática do Congo;DRC;RDC;DR Congo;RD Congo;Congo-Kinshasa;Zaire;"
        "Dem. Rep. Congo;Congo DRC;Congo RDC",
    ),
    (
        "COG",
        "Republic of the Congo",
        "République du Congo",
        "health district",
        "CG;República do Congo;Congo;Congo-Brazzaville",
    ),
    ("GAB", "Gabon", "Gabon", "health district", "GA;Gabão"),
    ("GHA", "Ghana", "Ghana", "district", "GH;Gana"),
    ("GIN", "Guinea", "Guinée", "health district", "GN;Guiné;Guinea-Conakry;Guinée-Conakry"),
    ("GMB", "Gambia", "Gambie", "region", "GM"),
    ("GNB", "Guinea-Bissau", "Guinée-Bissau", "region", "GW;Guiné-Bissau"),
    ("GNQ", "Equatorial Guinea", "Guinée équatoriale", "district", "GQ;Guiné Equatorial"),
    ("LBR", "Liberia", "Libéria", "county", "LR"),
    ("MLI", "Mali", "Mali", "health district", "ML"),
    ("NER", "Niger", "Niger", "health district", "NE"),
    ("NGA", "Nigeria", "Nigéria", "district", "NG"),
    ("SEN", "Senegal", "Sénégal", "health district", "SN"),
    ("SLE", "Sierra Leone", "Sierra Leone", "district", "SL;Serra Leoa"),
    ("SSD", "South Sudan", "Soudan du Sud", "county", "SS;Sudão do Sul"),
    ("TCD", "Chad", "Tchad", "health district", "TD;Chade"),
    ("TGO", "Togo", "Togo", "health district", "TG"),
    ("UGA", "Uganda", "Ouganda", "district", "UG"),
)
COUNTRIES: dict[str, Country] = {row[0]: Country(*row) for row in _ROWS}

_SMALL_WORDS = frozenset({"the", "of", "le", "la", "l", "du", "de", "d", "do", "da"})


def _key(name: str) -> str:
    """In any order, so that "Congo, Democratic Republic of the" is found."""
    return " ".join(sorted(set(words(name)) - _SMALL_WORDS))


@cache
def _codes() -> dict[str, str]:
    return {
        _key(name): x.code
        for x in COUNTRIES.values()
        for name in (x.code, x.name, x.french, *x.also_called.split(";"))
    }


@cache
def who_series(country: str) -> dict[int, int]:
    """The cases that it reported to the WHO, by year."""
    with (DATA / "countries" / "who_cases.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["country"] == country]
    return {int(row["year"]): int(row["cases"]) for row in rows}


def find_country(text: str) -> str | None:
    """The code of the country that a code, or an English, French or Portuguese name, means."""
    return _codes().get(_key(text))


def country_code(text: str) -> str:
    """As `find_country`, but any other text is refused."""
    if code := find_country(text):
        return code
    raise InputError(
        Message(
            '"{text}" is not one of the countries that report gambiense sleeping sickness. '
            "Give a country's name, or one of these codes: {codes}.",
            text=text,
            codes=", ".join(COUNTRIES),
        )
    )
