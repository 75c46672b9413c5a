"""What the headers of a case file mean, and where they are when periods run across the columns."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, zip_longest

from ghat_engine.inputs.case_columns import COLUMNS, ELEMENT, FIGURES, LAYOUT_COLUMNS, PLACE_LEVELS
from ghat_engine.inputs.names import plain_key
from ghat_engine.inputs.periods import is_dated, split_title
from ghat_engine.inputs.tables.cells import Cell, readings, shown
from ghat_engine.inputs.tables.grid import cell_at, rows_of
from ghat_engine.inputs.tables.headers import Column, Header, Vocabulary
from ghat_engine.inputs.tables.sheets import HEADER_SEARCH_ROWS, Sheet

BY_NAME = {column.name: column for column in (*COLUMNS, *LAYOUT_COLUMNS)}
# A column under a period. It has its position for a name.
DATED = "dated "
DEEPEST_LEVEL = Column("deepest level", "text")

_DISEASE = re.compile(r"(?<![^\W_])(?:(?:de|of) )?(?:g-?)?(?:hat|tha)(?![^\W_])", re.IGNORECASE)
_DHIS2_LEVEL = re.compile(r"orgunitlevel(\d)")
_RANKS = {plain_key(title): n for n, titles in enumerate(PLACE_LEVELS) for title in titles}
COORDINATIONS = {"healthdistrict", "districtsanitaire"}
_PERIOD_CODES = {"periodid", "periodcode"}


def title_key(title: str) -> str:
    return plain_key(title) + "%" * ("%" in title)


class FinestPlace(Vocabulary):
    """For other tables of places, which may also have several levels of them."""

    def find_header(self, sheet: Sheet) -> Header | None:
        if (header := super().find_header(sheet)) is None:
            return None
        places = (i for i, column in header.columns.items() if column.name == "place")
        ranks = {i: _RANKS.get(plain_key(header.titles[i]), 0) for i in places}
        finest = min(ranks.values(), default=0)
        kept = {i: x for i, x in header.columns.items() if ranks.get(i, finest) == finest}
        return Header(header.rows, header.titles, kept)


class CaseVocabulary(Vocabulary):
    """`chosen` has the user's own word on headers: the column that each is, or "" for none."""

    def __init__(self, chosen: Mapping[str, str]) -> None:
        super().__init__(list(BY_NAME.values()))
        self._chosen = {title_key(title): name for title, name in chosen.items()}
        # Each header and data element that was met, with the column that it was taken for.
        self.met: dict[str, str] = {}

    def column(self, title: Cell) -> Column | None:
        if not isinstance(title, str) or not title:
            return None
        if (name := self._chosen.get(title_key(title))) is not None:
            return BY_NAME.get(name)
        if _DHIS2_LEVEL.fullmatch(plain_key(title)):
            return BY_NAME["place"]
        return super().column(title) or super().column(_DISEASE.sub(" ", title))

    def meanings(self, titles: Sequence[str]) -> dict[int, Column]:
        """By position. Of rivals for a column, the user's choice wins, then the finest place."""
        rivals = defaultdict(list)
        for i, title in enumerate(titles):
            if column := self.column(title):
                rivals[column].append(i)
        found: dict[int, Column] = {}
        for column, positions in rivals.items():
            best = min(self._rank(titles[i]) for i in positions)
            found |= {i: column for i in positions if self._rank(titles[i]) == best}
        spare = {plain_key(titles[i]): i for i in rivals[BY_NAME["place"]] if i not in found}
        spare = {key: i for key, i in spare.items() if key not in self._chosen}
        levels = sorted(key for key in spare if _DHIS2_LEVEL.fullmatch(key))
        above = dict.fromkeys(COORDINATIONS, BY_NAME["coordination"])
        above |= {"orgunitlevel1": BY_NAME["root"], "orgunitlevel2": BY_NAME["province"]}
        place = next((plain_key(titles[i]) for i in found if found[i].name == "place"), "")
        if levels[1:] and not _DHIS2_LEVEL.fullmatch(place) and place not in self._chosen:
            above[levels[-1]] = DEEPEST_LEVEL
        for key, column in above.items():
            if key in spare and column not in found.values():
                found[spare[key]] = column
        return dict(sorted(found.items()))

    def _rank(self, title: str) -> float:
        key = plain_key(title)
        if title_key(title) in self._chosen:
            return -1
        if level := _DHIS2_LEVEL.fullmatch(key):
            return len(PLACE_LEVELS) + 1 / (1 + int(level[1]))
        return _RANKS.get(key, key in _PERIOD_CODES)

    def meet(self, titles: Sequence[str], meanings: Mapping[int, Column]) -> None:
        for i, title in enumerate(titles):
            if title and not self.met.get(title):
                self.met[title] = meanings[i].name if i in meanings else ""

    def find_header(self, sheet: Sheet) -> Header | None:
        filled = (i for i, row in enumerate(rows_of(sheet.rows)) if any(map(shown, row)))
        top = {i: list(map(shown, sheet.rows[i])) for i in islice(filled, HEADER_SEARCH_ROWS)}
        header = super().find_header(sheet)
        if header:
            header = Header(header.rows, header.titles, self.meanings(header.titles))
        names = {column.name for column in header.columns.values()} if header else set()
        if not (names & {"year", "period"} and names & {*FIGURES, "value"}):
            header = next(self._dated_headers(top), header)
        if header:
            plain = {i: x for i, x in header.columns.items() if not x.name.startswith(DATED)}
            dated = header.columns.keys() - plain.keys()
            self.meet(["" if i in dated else x for i, x in enumerate(header.titles)], plain)
        if not header or len(header.columns) < 2:  # The user may yet say what these are.
            texts = ([x for x in row if x and not readings(x)] for row in top.values())
            self.meet(max(texts, key=len, default=[]), {})
        return header

    def _dated_headers(self, top: Mapping[int, list[str]]) -> Iterator[Header]:
        """Those with periods in them, over data elements that are in the header or in a column."""
        for i, row in top.items():
            if not any(map(split_title, row)):
                continue
            below = [each for n, each in top.items() if n > i]
            candidates = [(range(i, i + 1), row)]
            if i + 1 in top:
                candidates.append((range(i, i + 2), _stacked(row, top[i + 1])))
            if i - 1 in top and sum(map(bool, top[i - 1])) > 1:
                candidates.append((range(i - 1, i + 1), _stacked(top[i - 1], row)))
            for span, titles in candidates:
                if columns := self._dated_columns(titles, below):
                    yield Header(span, titles, columns)

    def _dated_columns(self, titles: list[str], below: list[list[str]]) -> dict[int, Column]:
        dated = {i: parts[0] for i, title in enumerate(titles) if (parts := split_title(title))}
        keys = self.meanings(["" if i in dated else title for i, title in enumerate(titles)])
        keys = {i: x for i, x in keys.items() if x.name not in ("year", "period")}
        if not dated or any(readings(name) for name in dated.values()):
            return {}
        if all(dated.values()):
            named = BY_NAME["place"] in keys.values() or any(map(self._is_figure, dated.values()))
            if len(dated) < 2 or not named:
                return {}
        elif ELEMENT not in keys.values():
            lists_figures = (
                i for i in range(min(dated)) if any(self._is_figure(cell_at(x, i)) for x in below)
            )
            if (position := next(lists_figures, None)) is None:
                return {}
            keys[position] = ELEMENT
        return keys | {i: Column(f"{DATED}{i}", "count") for i in dated}

    def _is_figure(self, title: Cell) -> bool:
        return bool((column := self.column(title)) and column.name in FIGURES)


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Titles from two rows, where a year stands over several elements, or the other way round."""
    titles, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or group
        dated = bottom and group and is_dated(group) != is_dated(bottom)
        titles.append(f"{group} {bottom}" if dated else bottom or top)
    return titles
