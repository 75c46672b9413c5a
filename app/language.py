"""Text and numbers in the reader's language."""

import math
import string
from collections.abc import Iterable
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from babel import Locale, lists, numbers
from babel.messages.pofile import read_po

from app.place_words import reworded
from ghat_engine.errors import SINGULARS, Message, in_the_singular, ones_among
from ghat_engine.inputs.countries import COUNTRIES, Unit

LANGUAGES = {"en": "English", "fr": "Français"}
CATALOGUES = Path(__file__).parent / "translations"
UNKNOWN = "–"
_COUNTED = ("an", "fichier", "habitant", "village", "zone")
_SINGULARS = {"en": SINGULARS, "fr": {f"{noun}s": noun for noun in _COUNTED}}


def marked(text: str) -> str:
    """Marks a label for the catalogue, where it is translated later."""
    return text


@cache
def _catalogue(language: str) -> dict[Any, Any]:
    texts: dict[Any, Any] = {}
    for path in sorted((CATALOGUES / language).glob("*.po")):
        with path.open("rb") as file:
            texts |= {each.id: each.string for each in read_po(file) if each.id}
    return texts


class Currency(NamedTuple):
    name: str = "USD"
    per_dollar: float = 1.0


DOLLARS = Currency()


class Translator:
    """Call it with an English template and its values, or with a `Message`.

    Templates speak of zones. It puts the `unit`, a country's own word, in their stead.
    """

    def __init__(
        self, language: str, unit: Unit = "health zone", currency: Currency = DOLLARS
    ) -> None:
        self.currency = DOLLARS if currency.name == DOLLARS.name else currency
        self.language, self._locale = language, Locale.parse(language)
        self._french = language == "fr"
        self._catalogue, self._unit = _catalogue(language), unit
        self._parsed = lru_cache(maxsize=4096)(self._parse)
        self._marks = {
            ord("."): numbers.get_decimal_symbol(self._locale),
            ord(","): numbers.get_group_symbol(self._locale),
        }
        # A list of every ASCII character, since `translate` is slow to find a key missing.
        self._signs = [(self._marks | {ord("-"): "−"}).get(n, chr(n)) for n in range(128)]

    def __call__(self, text: str | Message, /, **values: object) -> str:
        if isinstance(text, Message):
            return self(text.template, **text.values)
        parts = []
        for literal, name, spec in self._parsed(text, ones_among(values)):
            parts += [literal, self.field(values[name], spec)] if name else [literal]
        return "".join(parts)

    def _parse(self, english: str, ones: tuple[str, ...]) -> list[tuple[str, str | None, str]]:
        found = string.Formatter().parse(self.template(english, ones))
        return [(literal, name, spec or "") for literal, name, spec, _ in found]

    def template(self, english: str, ones: tuple[str, ...] = ()) -> str:
        """`ones` are the fields whose value is 1."""
        text = self._catalogue.get(english) or english
        text = in_the_singular(text, ones, _SINGULARS.get(self.language, {}))
        return reworded(english, text, self.language, self._unit)

    def country(self, code: str) -> str:
        return COUNTRIES[code].french if self._french else COUNTRIES[code].name

    def field(self, value: Any, spec: str = "") -> str:
        """One of a template's values."""
        if isinstance(value, Message):
            return self(value)
        text = format(value, spec)
        return text.translate(self._marks) if isinstance(value, int | float) else text

    @property
    def separators(self) -> str:
        """The decimal and thousands marks, as Plotly takes them."""
        return self._marks[ord(".")] + self._marks[ord(",")]

    def fixed(self, value: float, decimals: int = 0) -> str:
        if not math.isfinite(value):
            return UNKNOWN
        text = f"{round(value, decimals) + 0:,.{decimals}f}"
        return text.translate(self._signs)

    def number(self, value: float, digits: int = 3) -> str:
        """To significant digits, since no result here is known more finely."""
        if not math.isfinite(value):
            return UNKNOWN
        rounded = Decimal(f"{value + 0:.{digits}g}")
        return f"{rounded:,f}".translate(self._signs)

    def count(self, value: float) -> str:
        """An expected number of people or things."""
        if abs(value) < 9.95:
            return self.fixed(value, 0 if value == round(value) else 1)
        return self.fixed(value) if abs(value) < 1000 else self.number(value)

    def money(self, value: float) -> str:
        """An amount of US dollars, in the currency shown."""
        value *= self.currency.per_dollar
        if not math.isfinite(value):
            return UNKNOWN
        size = float(f"{abs(value):.3g}")
        sign, millions = "−" if value <= -0.005 else "", size >= 1e6
        amount = self.number(size / 1e6 if millions else round(size, 2))
        if self.currency != DOLLARS:
            return "\u00a0".join([sign + amount, *["M"] * millions, self.currency.name])
        if self._french:
            return f"{sign}{amount}\u00a0{'M' * millions}$"
        return f"{sign}${amount}{'M' * millions}"

    def percent(self, share: float) -> str:
        if not math.isfinite(share):
            return UNKNOWN
        return self.fixed(100 * share) + ("\u00a0%" if self._french else "%")

    def chance(self, share: float) -> str:
        """A probability from runs, which can never show that something is certain."""
        if share < 0.005 or share >= 0.995:
            return "<" + self.percent(0.01) if share < 0.5 else ">" + self.percent(0.99)
        return self.percent(share)

    def between(self, low: str, high: str) -> str:
        return self("{low} to {high}", low=low, high=high)

    def listed(self, items: Iterable[str]) -> str:
        return lists.format_list(list(items), locale=self._locale)


@lru_cache(maxsize=256)
def translator_for(
    language: str, country: str | None = None, currency: Currency = DOLLARS
) -> Translator:
    return Translator(language, COUNTRIES[country].unit if country else "health zone", currency)
