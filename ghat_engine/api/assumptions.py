"""What a study borrows from the DRC."""

import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.study.importing.assumptions import assumptions_table, change_assumptions
from ghat_engine.study.store.studies import open_study


def assumptions(study: str, place: str | None = None) -> pd.DataFrame:
    """Prices, health weights, growth, and the priors of one place: by default the first."""
    opened = open_study(study)
    if not (sites := opened.select(place)):
        raise InputError(
            Message("This study has no places yet. Import case data on the Data page.")
        )
    return assumptions_table(opened, sites[0])


def assume(study: str, /, **changes: object) -> pd.DataFrame:
    """Change assumptions for every place. None brings one back. Returns their rows."""
    change_assumptions(study, changes)
    rows = assumptions(study)
    return rows[rows["name"].isin(changes)].reset_index(drop=True)
