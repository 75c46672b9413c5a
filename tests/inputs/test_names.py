from pathlib import Path

import pandas as pd
import pytest

from ghat_engine.inputs.names import NameIndex, name_key

ZONES = Path(__file__).parents[2] / "data" / "drc" / "zones.csv"


@pytest.mark.parametrize(
    "spellings",
    [
        ("Banga-Bola", "Bangabola"),
        ("Boso-Manzi", "Boso Manzi", "Bosomanzi", " BOSO\u00a0MANZI "),
        ("Ngbulu", "Bulu"),
        ("MasiManimba", "Masi Manimba"),
        ("Masina II", "Masina 2", "Masina2", "MasinaII", "masina ii"),
        ("Mont Ngafula I", "Montngafula 1"),
        ("Tshela", "Shela"),
        ("Ngandajika", "Gandajika"),
        ("N'Djili", "Ndjili", "Djili"),
        ("Équateur", "E\u0301quateur", "equateur"),
    ],
)
def test_spellings_of_one_place_share_a_key(spellings):
    assert len({name_key(name) for name in spellings}) == 1


@pytest.mark.parametrize(
    "names", [("Masina 1", "Masina 2"), ("Masina I", "Masina II"), ("Minga", "Inga")]
)
def test_different_places_keep_different_keys(names):
    assert name_key(names[0]) != name_key(names[1])


def test_the_166_zones_have_distinct_keys():
    assert pd.read_csv(ZONES)["zone"].map(name_key).nunique() == 166


@pytest.fixture
def index():
    index = NameIndex()
    index.add(1, "Bulu")
    index.add(2, "Ngbulu")
    index.add(3, "Bili")
    index.add(4, "Bili")
    index.add(5, "Muanda", "Moanda", "MUANDA", "")
    index.add(6, "Kasaï")
    index.add(7, "Kasai")
    return index


def test_the_closest_kind_of_match_wins(index):
    assert [index.find(name) for name in ("Kasaï", "Kasai", "NGBULU", "bulu")] == [6, 7, 2, 1]


def test_an_ambiguous_name_finds_nothing(index):
    assert [index.find(name) for name in ("Gbulu", "Bili", "KASAI")] == [None] * 3


def test_an_own_name_comes_before_another_items_alias(index):
    index.add(8, "Moanda")
    assert index.find("moanda") == 8


def test_aliases_find_the_item_and_a_blank_does_not(index):
    assert [index.find(name) for name in ("moanda", "muanda", "")] == [5, 5, None]


def test_a_near_spelling_is_suggested_but_not_matched(index):
    assert index.find("Muandaa") is None
    assert index.suggest("Muandaa") == ["Muanda"]
    assert index.suggest("Paris") == []
