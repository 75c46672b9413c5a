"""Catches in sentinel tsetse traps, and the dates on which targets were deployed."""

import calendar
import re
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.case_checks import FIRST_YEAR, LAST_YEAR
from ghat_engine.inputs.cases import says_simulated
from ghat_engine.inputs.names import plain_key
from ghat_engine.inputs.periods import MONTHS
from ghat_engine.inputs.tables.cells import excerpt, readings
from ghat_engine.inputs.tables.reader import Column, Table, capped, scan_table

_COLUMNS = (
    Column("place", "text", ("focus", "foyer", "zone", "lieu"), True, True, True),
    Column("date", "text", ("time",), required=True, filled=True),
    Column(
        "catch", "count", ("catches", "tsetse", "flies", "captures", "glossines"), required=True
    ),
    Column("trap_days", "number", ("traps", "effort", "pièges", "jours-pièges")),
    Column("deployment", "text", ("targets", "déploiement", "écrans")),
    Column("source", "text"),
)
_ISO = re.compile(r"(\d{4})[/-](\d\d?)(?:[/-](\d\d?))?(?:[ T].*)?")
_SLASHED = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4})")
_NAMED = re.compile(r"(\d\d?)(?:er)?[ -]([^\W\d]+)\.?[ -](\d{4})")
_SPREADSHEET_DAY_0 = date(1899, 12, 30)
_SAID = {"": False, **dict.fromkeys(("no", "non", "0", "false", "faux"), False)}
_SAID |= dict.fromkeys(("yes", "oui", "1", "true", "vrai", "x"), True)


def _in_years(text: str, day_first: bool | None) -> float | Message:
    try:
        if iso := _ISO.fullmatch(text):
            day = date(int(iso[1]), int(iso[2]), int(iso[3] or 1))
        elif slashed := _SLASHED.fullmatch(text):
            first, second, year = map(int, slashed.groups())
            if day_first is None and first != second:
                return Message("The day and the month could be either way round. Write 2016-02-01.")
            day = date(year, second, first) if day_first else date(year, first, second)
        elif named := _NAMED.fullmatch(text):
            day = date(int(named[3]), MONTHS[plain_key(named[2])], int(named[1]))
        elif re.fullmatch(r"\d{5}", text):
            day = _SPREADSHEET_DAY_0 + timedelta(int(text))
        else:
            return next(x for x in readings(text).values() if FIRST_YEAR <= x <= LAST_YEAR)
        if FIRST_YEAR <= day.year <= LAST_YEAR:
            return day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))
    except (ValueError, KeyError, StopIteration):
        pass
    return Message("Expected a date such as 2016-02-01, or a year such as 2016.1.")


def read_traps(path: Path) -> Table:
    """Rows of `place`, `time`, `catch`, `trap_days`, `deployment` and `simulated`."""
    table = scan_table(path, _COLUMNS)
    if not {"place", "date", "catch"} <= set(table.rows):
        raise InputError(*capped(table.problems))
    rows = table.rows.assign(
        **{
            k: v
            for k, v in (("trap_days", 1.0), ("deployment", ""), ("source", ""))
            if k not in table.rows
        }
    )
    # One day past the 12th anywhere in the file settles the order for all of them.
    orders = {
        int(m[1]) > 12
        for m in map(_SLASHED.fullmatch, rows["date"])
        if m and max(int(m[1]), int(m[2])) > 12
    }
    times = [
        _in_years(text, next(iter(orders)) if len(orders) == 1 else None) for text in rows["date"]
    ]
    problems = table.problems
    for i, (row, time) in enumerate(zip(rows.itertuples(), times, strict=True)):
        faults = {
            "date": time if isinstance(time, Message) and row.date else None,
            "deployment": None
            if plain_key(row.deployment) in _SAID
            else Message("Expected {choices}.", choices="yes, no"),
            "trap_days": Message("Expected more than {limit}.", limit=0)
            if pd.notna(row.catch) and not row.trap_days > 0
            else None,
        }
        problems += [
            Message(
                '"{column}" is "{value}". {why}',
                column=name,
                value=excerpt(getattr(row, name)),
                why=why,
            ).at(table.where(i))
            for name, why in faults.items()
            if why
        ]
    if problems:
        raise InputError(*capped(problems))
    table.rows = rows[["place", "catch", "trap_days"]].assign(
        time=np.array(times, float),
        deployment=[_SAID[plain_key(text)] for text in rows["deployment"]],
        simulated=list(map(says_simulated, rows["source"])),
    )
    return table
