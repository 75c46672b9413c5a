"""Long tables, and those with periods across the columns, as rows that each hold a figure."""

from collections import defaultdict

import numpy as np

from ghat_engine.errors import Message
from ghat_engine.inputs.case_columns import ELEMENT, FIGURES
from ghat_engine.inputs.case_headers import BY_NAME, DATED, DEEPEST_LEVEL, CaseVocabulary, title_key
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.periods import WHOLE_YEAR, period_of, split_title
from ghat_engine.inputs.tables.cells import excerpt, shown
from ghat_engine.inputs.tables.grid import Coded
from ghat_engine.inputs.tables.reader import Block, same_meaning

_YEAR, _PERIOD, _VALUE, _PLACE = (BY_NAME[x] for x in ("year", "period", "value", "place"))


def arranged(vocabulary: CaseVocabulary, block: Block) -> Block:
    """With a column for each figure, whichever way the sheet was laid out."""
    block = _without_parents(block)
    if any(column.name.startswith(DATED) for column in block.cells):
        block = _lengthened(block)
    if ELEMENT in block.cells and _VALUE in block.cells:
        _spread(vocabulary, block)
    elif spare := [block.titles[x] for x in (ELEMENT, _VALUE) if x in block.cells]:
        block.cells.pop(ELEMENT, None)
        block.cells.pop(_VALUE, None)
        block.notes.append(_ignored(spare))
    if _YEAR in block.cells and _PERIOD not in block.cells:
        periods = (period_of(shown(cell)) for cell in block.cells[_YEAR].distinct)
        if any(each and each.year and each.months != WHOLE_YEAR for each in periods):
            block.cells[_PERIOD], block.titles[_PERIOD] = (
                block.cells.pop(_YEAR),
                block.titles[_YEAR],
            )
    return block


def _ignored(titles: list[str]) -> Message:
    quoted = [f'"{excerpt(title)}"' for title in titles]
    return Message("Ignored these unknown columns: {columns}.", columns=first_few(quoted, 30))


def _without_parents(block: Block) -> Block:
    """DHIS2 lists a province beside its districts, with their totals and no deepest level."""
    if DEEPEST_LEVEL not in block.cells:
        return block
    codes, distinct = block.cells.pop(DEEPEST_LEVEL)
    kept = np.array([bool(shown(cell)) for cell in distinct], bool)[codes]
    if kept.any() and not kept.all():
        names = list(map(excerpt, block.cells[_PLACE].among(np.flatnonzero(~kept)).distinct))
        block.notes.append(
            Message(
                "Left out, as they are above the file's finest level of place: {places}.",
                places=first_few(names, 30),
            )
        )
        block.rows = block.rows[kept]
        block.cells = {x: cells.among(np.flatnonzero(kept)) for x, cells in block.cells.items()}
    return block


def _end_to_end(parts: list[Coded]) -> Coded:
    every = Coded.of([cell for part in parts for cell in part.distinct])
    starts = np.cumsum([0, *(len(part.distinct) for part in parts)])
    codes = np.concatenate([part.codes + at for part, at in zip(parts, starts, strict=False)])
    return Coded(every.codes[codes], every.distinct)


def _lengthened(block: Block) -> Block:
    """A row for each cell that stood under a period."""
    dated = [column for column in block.cells if column.name.startswith(DATED)]
    values = _end_to_end([block.cells.pop(column) for column in dated])
    names, periods = zip(*(split_title(block.titles[x]) or ("", "") for x in dated), strict=True)
    if undated := [x for x in block.cells if x.name in FIGURES]:
        block.problems += [
            Message(
                '"{column}" has no year, as the other columns have. Add one to its header, or '
                "leave the column out.",
                column=block.titles[x],
            )
            for x in undated
            if x.name != "population"
        ]
        block.notes.append(Message("The population has no year, so it was used for every year."))
    height = len(block.rows)
    row, across = np.tile(np.arange(height), len(dated)), np.arange(len(dated)).repeat(height)
    block.rows = block.rows[row]
    block.cells = {column: cells.among(row) for column, cells in block.cells.items()}
    block.cells |= {_VALUE: values, _PERIOD: Coded.of(periods).among(across)}
    block.titles |= {_PERIOD: "period"}
    if all(names):
        block.cells[ELEMENT] = Coded.of(names).among(across)
    elif any(names):
        block.problems.append(
            Message("Some columns have only a period for a header, and others a name too.")
        )
    return block


def _spread(vocabulary: CaseVocabulary, block: Block) -> None:
    """Each value goes to the column that its data element names."""
    elements, values = block.cells.pop(ELEMENT), block.cells.pop(_VALUE)
    names = list(map(shown, elements.distinct))
    known = {i: x for i, x in vocabulary.meanings(names).items() if x.name in FIGURES}
    vocabulary.meet(names, known)
    codes_of = defaultdict(list)
    for code, column in known.items():
        codes_of[column].append(code)
    blank = len(values.distinct)
    for column, codes in codes_of.items():
        titles = [block.titles[column]] if column in block.cells else []
        titles += {title_key(names[code]): names[code] for code in codes}.values()
        if titles[1:]:
            block.problems.append(same_meaning(titles[0], titles[1], column))
        own = np.where(np.isin(elements.codes, codes), values.codes, blank)
        block.cells[column] = Coded(own, [*values.distinct, ""]).among(np.arange(len(own)))
        block.titles[column] = titles[-1]
    if unknown := [name for code, name in enumerate(names) if code not in known]:
        block.notes.append(_ignored(unknown))
    block.stacked = True
