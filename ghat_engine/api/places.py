"""Functions that match, merge and rename a study's places."""

from collections.abc import Callable

import pandas as pd

from ghat_engine.api import log
from ghat_engine.study.importing import places as editing
from ghat_engine.study.store.studies import Study, open_study


def places(study: str) -> pd.DataFrame:
    """Each place with the known zone that it is, or those that it may be, and its other names."""
    return editing.places_table(open_study(study))


def _edit(study: str, make: Callable[[Study], editing.Edit]) -> pd.DataFrame:
    edit = editing.save_edit(study, make)
    for note in edit.notes[:-1]:
        log.warning(note)
    log.info(edit.notes[-1])
    rows = places(study)
    return rows[rows["place"] == edit.place.name].reset_index(drop=True)


def match_place(place: str, zone: str | None, study: str) -> pd.DataFrame:
    """Say which known DRC zone a place is, or with None that it is none. Returns its row."""
    return _edit(study, lambda opened: editing.matched(opened, place, zone))


def merge_places(place: str, into: str, study: str, *, prefer: str | None = None) -> pd.DataFrame:
    """Make two places one. Where their counts differ, `prefer` must name the one that is right."""
    return _edit(study, lambda opened: editing.merged_places(opened, place, into, prefer))


def rename_place(place: str, new_name: str, study: str) -> pd.DataFrame:
    """Files that have the old name still reach the place. Returns its row."""
    return _edit(study, lambda opened: editing.renamed(opened, place, new_name))
