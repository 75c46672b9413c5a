"""Reading the cells of a case file, with what the user has said of its headers."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.case_headers import BY_NAME, CaseVocabulary, title_key
from ghat_engine.inputs.case_layouts import arranged
from ghat_engine.inputs.countries import find_country
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.tables.cells import excerpt, shown
from ghat_engine.inputs.tables.reader import Table, scan_table

# The columns that a user may give a header, the usual ones first.
LABELS = {
    "place": Message("Place"),
    "year": Message("Year"),
    "period": Message("Month or quarter"),
    "population": Message("Population"),
    "screened": Message("People screened"),
    "active": Message("Active cases"),
    "passive": Message("Passive cases"),
    "data": Message("Name of the figure (long table)"),
    "value": Message("Value (long table)"),
    "coverage": Message("Share of people screened"),
    "active_stage1": Message("Active cases, stage 1"),
    "active_stage2": Message("Active cases, stage 2"),
    "active_stage_unknown": Message("Active cases, stage unknown"),
    "passive_stage1": Message("Passive cases, stage 1"),
    "passive_stage2": Message("Passive cases, stage 2"),
    "passive_stage_unknown": Message("Passive cases, stage unknown"),
    "imported": Message("Cases infected elsewhere"),
    "province": Message("Province"),
    "coordination": Message("Coordination"),
    "country": Message("Country"),
    "latitude": Message("Latitude"),
    "longitude": Message("Longitude"),
    "source": Message("Source"),
}


@dataclass(frozen=True)
class CaseFile:
    """A file whose cells were read. What they mean depends on the study that they go into."""

    path: Path
    table: Table
    headers: Mapping[str, str] = field(default_factory=dict)  # As the user has explained them.

    @cached_property
    def country(self) -> str | None:
        """The code of the endemic country that every row is said to be in, if there is one."""
        for name in ("country", "root"):
            codes = set(map(find_country, self.table.rows.get(name, pd.Series([""])).unique()))
            if len(codes) == 1 and None not in codes:
                return codes.pop()
        return None


def _scan(path: Path, vocabulary: CaseVocabulary) -> Table:
    return scan_table(path, list(BY_NAME.values()), vocabulary, partial(arranged, vocabulary))


def headers_in(path: Path, headers: Mapping[str, str]) -> dict[str, str]:
    """Each header and data element of a file, with the column that it is taken for, or ""."""
    vocabulary = CaseVocabulary(headers)
    with suppress(InputError):
        _scan(path, vocabulary)
    return vocabulary.met


def explained(
    path: Path, columns: Mapping[str, str], remembered: Mapping[str, str]
) -> dict[str, str]:
    """What each header means, once `columns` has said which header each of some columns has.

    A blank says that the file lacks the column, whatever was taken for it.
    """
    for name in columns.keys() - LABELS.keys():
        problem = Message("Expected {choices}.", choices=", ".join(LABELS))
        raise InputError(problem.at(name))
    given: dict[str, str] = {}
    for name, title in ((name, shown(str(title or ""))) for name, title in columns.items()):
        if title and given.setdefault(title, name) != name:
            raise InputError(Message("One header cannot be two columns.").at(title))
    keys = set(map(title_key, given))
    headers = {k: v for k, v in remembered.items() if v not in columns and title_key(k) not in keys}
    headers |= given
    if lacking := columns.keys() - given.values():
        headers |= {k: "" for k, name in headers_in(path, headers).items() if name in lacking}
    return headers


def scan_cases(
    path: Path,
    columns: Mapping[str, str] | None = None,
    remembered: Mapping[str, str] | None = None,
) -> CaseFile:
    """`columns` gives the header of some columns, and `remembered` the column of some headers."""
    headers = explained(path, columns or {}, remembered or {})
    vocabulary = CaseVocabulary(headers)
    table = _scan(path, vocabulary)
    met = {title_key(title): name for title, name in vocabulary.met.items()}
    for name, title in (columns or {}).items():
        if title and met.get(title_key(str(title))) != name:
            problem = Message(
                'No header "{header}" can be read as "{column}". The file has: {headers}.',
                header=title,
                column=name,
                headers=first_few([f'"{excerpt(each)}"' for each in vocabulary.met], 30),
            )
            raise InputError(problem.at(path.name))
    table.notes += [
        Message(
            '"{header}" was read as "{column}", as you said.', header=title, column=LABELS[name]
        )
        for title, name in headers.items()
        if name in LABELS and met.get(title_key(title)) == name
    ]
    return CaseFile(path, table, headers)
