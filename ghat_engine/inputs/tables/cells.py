"""What the cells of a table mean: text, blanks, and numbers in any usual notation."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median
from typing import Literal

from ghat_engine.errors import Message

Kind = Literal["text", "year", "count", "number", "share", "degrees"]


@dataclass(frozen=True)
class Percent:
    """A workbook's number shown as a percentage, which leaves no doubt about its scale."""

    share: float


# A message stands for a cell that holds no usable value, and says why.
Cell = str | float | Percent | Message

# Beyond this, float64 cannot hold every whole number.
_MAX_WHOLE = 2**53
_UNKNOWN = {"", "na", "n/a", "n.a.", "nd", "n/d", "n.d.", "-", "--", "–", "—"}
# These could be real values in a column of text.
_UNKNOWN_NUMBER = _UNKNOWN | {"nan", "null", "none", "unknown", "inconnu", "?", ".", "..", "…"}
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_CURRENCY = re.compile(r" ?(?:US ?\$|\$ ?US|USD|\$) ?")
# Most cells are this simple. Three decimals are left out, since they could be thousands.
_PLAIN = re.compile(r"-?[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,20}))?")
_NOTATIONS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(?:\d*|[1-9]\d{{0,2}}(?P<group>[ '’{other}])\d{{3}}(?:(?P=group)\d{{3}})*)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def shown(cell: Cell) -> str:
    """The cell as its author sees it, trimmed and in NFC."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
        return " ".join(cell.split())
    if isinstance(cell, Percent):
        return f"{100 * cell.share:.15g}%"
    return "" if isinstance(cell, Message) else f"{cell:.15g}"


def excerpt(cell: Cell) -> str:
    """The cell, short enough to quote in a message."""
    text = shown(cell)
    return text if len(text) <= 60 else text[:59] + "…"


def parse_text(cell: Cell) -> str:
    text = shown(cell)
    if text.casefold() in _UNKNOWN:
        return ""
    # Exports put an apostrophe before text that a spreadsheet would run as a formula.
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def is_unknown(cell: Cell) -> bool:
    return isinstance(cell, str) and shown(cell).casefold() in _UNKNOWN_NUMBER


def readings(cell: Cell, kind: Kind = "number") -> dict[str, float]:
    """The cell's value under each decimal mark, "." or ",", with which it is a number."""
    if isinstance(cell, float):
        return dict.fromkeys(_NOTATIONS, cell)
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return {".": float(cell)} if "." in cell else dict.fromkeys(_NOTATIONS, float(cell))
    if isinstance(cell, Percent):
        return dict.fromkeys(_NOTATIONS, cell.share) if kind == "share" else {}
    text = shown(cell).removeprefix("'").replace("−", "-")
    if kind == "share":
        text = text.removesuffix("%").rstrip()
    elif kind == "number":
        # Accounting formats put losses in brackets.
        text = re.sub(r"^\((.+)\)$", r"-\1", _CURRENCY.sub("", text, count=1))
    values = {}
    for mark, notation in _NOTATIONS.items():
        if match := notation.fullmatch(text):
            values[mark] = float(text.replace(match["group"] or " ", "").replace(mark, "."))
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def decimal_mark(kind: Kind, sheet: dict[Kind, list[Cell]], delimiter: str) -> str | None:
    """The mark that settles "1,234" in cells of this kind, or None if their sheet does not say."""
    alike = sheet[kind] if kind not in ("text", "degrees") else []
    doubtful = [c for c in alike if isinstance(c, str) and re.search(r"\d[.,]\d{3}(?!\d)", c)]
    if not doubtful:
        return None
    if marks := _proven_marks(alike, kind):
        return marks.pop() if len(marks) == 1 else None
    for other in sheet.keys() - {"text"}:
        marks |= _proven_marks(sheet[other], other)
    if kind not in ("count", "year"):
        if not marks and delimiter == ",":
            return "."
        return marks.pop() if len(marks) == 1 else None
    # Nobody counts people to three decimals, so the separator marks thousands, unless the sheet
    # uses it for decimals or writes its other thousands without one.
    implied = {"." if "," in cell else "," for cell in doubtful}
    if len(implied) > 1 or marks - implied:
        return None
    mark = implied.pop()
    ungrouped = kind == "count" and any(re.fullmatch(r"\d{4,}", shown(c)) for c in alike)
    usual = {",": ".", ";": ","}.get(delimiter)
    return mark if marks or mark == usual or not ungrouped else None


def _proven_marks(cells: Iterable[Cell], kind: Kind) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    options = (readings(c, kind) for c in cells if isinstance(c, str) and ("." in c or "," in c))
    return {mark for option in options if len(option) == 1 for mark in option}


def parse_numbers(
    cells: list[Cell],
    kind: Kind,
    mark: str | None,
    percent_header: bool = False,
    rounded: bool = False,
) -> list[float | Message]:
    """Each of a column's distinct cells as a number, NaN if unknown, or what is wrong with it.

    The decimal `mark` settles cells such as "1,234". Without it they are reported.
    """
    values = [_parse_number(cell, kind, mark, rounded) for cell in cells]
    return _scale_shares(cells, values, percent_header) if kind == "share" else values


def _parse_number(cell: Cell, kind: Kind, mark: str | None, rounded: bool) -> float | Message:
    if isinstance(cell, Message):
        return cell
    if kind == "degrees" and isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return float(cell)  # Long files have many, and they need no further check.
    options = readings(cell, kind)
    if not options:
        return math.nan if is_unknown(cell) else _expected(kind)
    value = min(options.values(), key=abs)
    # No share or coordinate runs to thousands, so its separator is the decimal mark.
    if kind not in ("share", "degrees") and len(set(options.values())) > 1:
        if mark is None:
            return Message(
                "That could mean {one} or {other}. Write it without a thousands separator, or "
                "with more or fewer than three decimals.",
                one=shown(value),
                other=shown(max(options.values(), key=abs)),
            )
        value = options[mark]
    if value < 0 and kind not in ("number", "degrees"):
        return Message("It cannot be negative. Correct it, or leave it blank if unknown.")
    if kind in ("year", "count"):
        # Formulas leave rounding errors in whole numbers.
        whole = value < _MAX_WHOLE and (rounded or abs(value - round(value)) < 1e-6)
        return float(round(value)) if whole else _expected(kind)
    return value


def _expected(kind: Kind) -> Message:
    if kind == "year":
        return Message("Expected a year, such as 2015.")
    if kind == "count":
        return Message("Expected a whole number, or a blank if unknown.")
    if kind == "share":
        return Message("Expected a share such as 0.4 or 40%, or a blank if unknown.")
    return Message("Expected a number, or a blank if unknown.")


def _scale_shares(
    cells: list[Cell], values: list[float | Message], percent_header: bool
) -> list[float | Message]:
    scaled = list(values)
    bare = {}
    for i, (cell, value) in enumerate(zip(cells, values, strict=True)):
        if isinstance(value, float) and value > 0 and not isinstance(cell, Percent):
            if shown(cell).endswith("%"):
                scaled[i] = value / 100
            else:
                bare[i] = value
    if not bare:
        return scaled
    # Repeated screening can take a share above 1, but not far, and not in most years.
    largest_fraction = 2 if median(bare.values()) > 1 else 5
    fractions_under_percent_header = percent_header and max(bare.values()) < 1
    for i, value in bare.items():
        if fractions_under_percent_header or (not percent_header and value > largest_fraction):
            scaled[i] = Message(
                "That could mean {one}% or {other}%. Write it with a % sign.",
                one=shown(value),
                other=shown(100 * value),
            )
        elif percent_header:
            scaled[i] = value / 100
    return scaled
