"""The calendar year. Nothing else in ghat depends on the date."""

import os
from datetime import date

from ghat_engine.errors import InputError, Message


def this_year() -> int:
    """By the computer's clock, unless `GHAT_THIS_YEAR` says otherwise."""
    stated = os.environ.get("GHAT_THIS_YEAR", "").strip()
    if stated and not (stated.isdecimal() and len(stated) == 4):
        raise InputError(Message("Expected a year, such as 2030.").at("GHAT_THIS_YEAR"))
    return int(stated or date.today().year)
