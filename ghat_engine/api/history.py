"""Functions that list a study's changes, and take them back."""

import pandas as pd

from ghat_engine.api import log
from ghat_engine.errors import Message
from ghat_engine.study.store import undoing
from ghat_engine.study.tables.changes import changes_table


def history(study: str, undone: bool = False) -> pd.DataFrame:
    """The study's changes, oldest first. With `undone`, those that were taken back, and when."""
    found = undoing.history_of(study)
    for problem in found.problems:
        log.warning(problem)
    return changes_table(found.undone if undone else found.done)


def undo(study: str) -> None:
    """Take back the last change. The results from before it are served again."""
    change, is_left = undoing.undo(study)
    log.info(Message("Undone: {change}", change=change.with_file))
    if is_left:
        log.info(Message('To bring it back: ghat redo --study "{name}"', name=study))
    else:
        log.info(
            Message(
                'The study is deleted. To bring it back: ghat restore --study "{name}"', name=study
            )
        )


def redo(study: str, number: int | None = None) -> None:
    """Put the study back as it was before the last undo, or that of this number among them."""
    log.info(undoing.redo(study, number))
