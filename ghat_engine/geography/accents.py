"""The text of a table of shapes, whatever its file says of its encoding."""

import codecs
import re
from collections.abc import Collection

import pandas as pd

from ghat_engine.errors import Message

AS_BYTES = "ISO-8859-1"  # Read so, each byte is a letter, and nothing is lost.
_WESTERN = ("cp1252", "cp850")  # Of Windows, and of DOS.
_UNRELIABLE = (*_WESTERN, "utf-8", "ascii", "iso8859-1", "iso8859-15", "cp437")
_LETTERS = frozenset("àáâãçèéêëíîïñóôõöùúûüÀÁÂÃÇÈÉÊÍÎÓÔÕÚ")  # French, Portuguese and Spanish.


def _from_utf8(text: str) -> str | None:
    """What a text was, if it is UTF-8 that was taken for one letter to a byte."""
    for encoding in (AS_BYTES, "cp1252"):
        try:
            return text.encode(encoding).decode("utf-8")
        except UnicodeError:
            continue
    return None


def _codec(cpg: str) -> str | None:
    name = re.sub(r"^(?:ANSI|OEM)?\s*(\d{3,4})$", r"cp\1", cpg.strip(), flags=re.IGNORECASE)
    try:
        b"a".decode(name)  # Refuses the codecs that are not for text.
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None


def _decoded(texts: Collection[str], cpg: str) -> tuple[dict[str, str], str]:
    """Texts that were read as bytes, and the encoding that they prove to be in."""
    stated, raw = _codec(cpg), {text: text.encode(AS_BYTES, "replace") for text in texts}
    found = {text: own for text in texts if (own := _from_utf8(text))}
    if 2 * len(found) > len(texts):
        # A field of fixed width may end in the middle of a letter.
        decoder = codecs.getincrementaldecoder("utf-8")
        return {text: decoder("replace").decode(own) for text, own in raw.items()}, "utf-8"
    rest = b" ".join(own for text, own in raw.items() if text not in found)

    def merit(encoding: str) -> tuple[int, bool]:
        return sum(x in _LETTERS for x in rest.decode(encoding, "replace")), encoding == stated

    encoding = stated if stated and stated not in _UNRELIABLE else max(_WESTERN, key=merit)
    return {text: own.decode(encoding, "replace") for text, own in raw.items()} | found, encoding


def with_accents(table: pd.DataFrame, cpg: str | None) -> tuple[pd.DataFrame, list[Message]]:
    """`cpg` is what a shapefile states, if anything, and None for formats that are read as text."""
    columns = [name for name in table if table[name].dtype.name in ("object", "str", "string")]
    values = (x for name in columns for x in table[name])
    texts = {x for x in (*table.columns, *values) if isinstance(x, str) and not x.isascii()}
    notes, right = [], {text: text for text in texts}
    if texts and cpg is not None:
        right, encoding = _decoded(texts, cpg)
        stated = _codec(cpg)
        if encoding != {"iso8859-1": "cp1252", None: "utf-8"}.get(stated, stated):
            notes.append(
                Message(
                    "Its .cpg part is missing or wrong, so its text was read as {encoding}, as in "
                    '"{example}".',
                    encoding=encoding.upper(),
                    example=min(right.values())[:60],
                )
            )
    # An earlier conversion may have made the same mistake, and saved it.
    again = {text: _from_utf8(own) or "" for text, own in right.items()}
    if mended := {text: own for text, own in again.items() if _LETTERS.intersection(own)}:
        example = min(mended.values())[:60]
        notes.append(Message('Garbled accents were mended, as in "{example}".', example=example))
    changes = {text: own for text, own in (right | mended).items() if own != text}
    if changes:
        table = table.copy()
        for name in columns:
            table[name] = [changes.get(x, x) if isinstance(x, str) else x for x in table[name]]
    return table.rename(columns=changes), notes
