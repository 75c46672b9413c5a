"""A study's history as a table."""

from collections.abc import Callable, Sequence

import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.study.store.history import Record


def changes_table(records: Sequence[Record], say: Callable[[Message], str] = str) -> pd.DataFrame:
    rows = [
        (number, change.time.isoformat(timespec="seconds"), change.file, say(change.message))
        for number, (_, change) in enumerate(records, 1)
    ]
    return pd.DataFrame(rows, columns=["number", "time", "file", "change"])
