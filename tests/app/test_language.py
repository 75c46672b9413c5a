import ast
import re
import string
from pathlib import Path

import pytest
from babel.messages.pofile import read_po

from app.language import CATALOGUES, translator_for
from ghat_engine.errors import Message

ROOT = Path(__file__).parents[2]


def texts_in_the_source():
    paths = (
        path for name in ("app", "workers", "ghat_engine") for path in (ROOT / name).rglob("*.py")
    )
    return {
        node.args[0].value
        for path in paths
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant)
        if getattr(node.func, "id", getattr(node.func, "attr", ""))
        in ("t", "self", "marked", "Message")
    }


def fields(text):
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(text) if name}


def test_french_has_every_text_of_the_source_with_the_same_fields_and_no_other():
    files = (path.read_text("utf-8").splitlines() for path in (CATALOGUES / "fr").glob("*.po"))
    french = {each.id: each.string for lines in files for each in read_po(lines) if each.id}
    assert french.keys() == texts_in_the_source()
    assert [text for text, said in french.items() if not said or fields(said) != fields(text)] == []
    # A plain space would let a line begin with the mark.
    assert [said for said in french.values() if re.search("« | [:;»]", said)] == []


@pytest.mark.parametrize(
    ("form", "value", "english", "french"),
    [
        ("money", 1_234_567, "$1.23M", "1,23\u00a0M$"),
        ("money", -45_678, "−$45,700", "−45\u202f700\u00a0$"),
        ("money", 999_900, "$1M", "1\u00a0M$"),
        ("count", 0.26, "0.3", "0,3"),
        ("count", 12_345, "12,300", "12\u202f300"),
        ("chance", 0.456, "46%", "46\u00a0%"),
        ("chance", 1.0, ">99%", ">99\u00a0%"),
        ("count", float("nan"), "–", "–"),
        ("money", float("nan"), "–", "–"),
    ],
)
def test_numbers_are_rounded_and_written_in_the_readers_way(form, value, english, french):
    assert [getattr(translator_for(each), form)(value) for each in ("en", "fr")] == [
        english,
        french,
    ]


def test_a_stored_message_is_translated_with_its_parts_and_a_name_is_not():
    message = Message("Expected at least {limit}.", limit=2.5).at("Status quo {x}")
    again = Message.from_json(message.to_json())
    assert translator_for("fr")(again) == "Status quo {x}\u00a0: Il faut au moins 2,5."


@pytest.mark.parametrize(
    ("count", "english", "french", "in_chad"),
    [
        (1, "1 zone:", "1 zone\u00a0:", "1 district\u00a0:"),
        ("1", "1 zone:", "1 zone\u00a0:", "1 district\u00a0:"),
        (21, "21 zones:", "21 zones\u00a0:", "21 districts\u00a0:"),
    ],
)
def test_one_takes_the_singular_and_a_name_is_left_as_it_is(count, english, french, in_chad):
    template = "This plan closes every clinic in {count} zones: {names}."
    message = Message(template, count=count, names="1 zones")
    assert str(message) == translator_for("en")(message)
    assert str(message).endswith(f"{english} 1 zones.")
    assert translator_for("fr")(message).endswith(f"{french} 1 zones.")
    assert translator_for("fr", "TCD")(message).endswith(f"{in_chad} 1 zones.")
