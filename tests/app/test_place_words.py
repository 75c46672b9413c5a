import re

import pytest

from app.language import translator_for
from tests.app.test_language import texts_in_the_source


@pytest.mark.parametrize(
    ("country", "text", "english", "french"),
    [
        ("COD", "Health zone", "Health zone", "Zone de santé"),
        ("TCD", "Health zone", "Health district", "District sanitaire"),
        ("SSD", "All zones", "All counties", "Tous les comtés"),
        ("AGO", "All zones", "All municipalities", "Toutes les municipalités"),
        ("UGA", "Linked to the zone", "Linked to the district", "Liée au district"),
        ("TCD", "Known zone", "Known zone", "Zone connue"),
        (
            "TCD",
            "No zone here has been costed yet.",
            "No district here has been costed yet.",
            "Aucun de ces districts n’a encore été chiffré.",
        ),
        (
            "TCD",
            "Boundaries of health zones changed.",
            "Boundaries of health districts changed.",
            "Limites des districts sanitaires modifiées.",
        ),
    ],
)
def test_texts_use_the_countrys_word_and_french_agrees_with_it(country, text, english, french):
    assert [translator_for(each, country)(text) for each in ("en", "fr")] == [english, french]


def test_a_users_own_name_is_not_reworded():
    said = translator_for("en", "TCD")("Two zones have the name {names}.", names="Zone 4")
    assert said == "Two districts have the name Zone 4."


def test_no_french_text_leaves_a_feminine_word_beside_a_masculine_one():
    feminine = re.compile(
        r"\b(la|une|aucune|cette|sa|ma|toutes?( les| ces)?|quelles?|seules?|\w+euses?|certaines"
        r"|nouvelles?|premières?|dernières?) comtés?\b"
        r"|\bcomtés?,?( (est|sont|non|n’a|n’ont|a|ont|pas|encore|été|déjà))*"
        r" (\w+ées?|\w*connues?|\w+elles?|\w+antes?|voisines?|elles?)\b",
        re.IGNORECASE,
    )
    texts = map(translator_for("fr", "SSD").template, texts_in_the_source())
    agrees_with_another_noun = ["Limites des comtés modifiées."]
    assert [text for text in texts if feminine.search(text)] == agrees_with_another_noun
