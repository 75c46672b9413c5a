"""The Data page's history: a study's changes, and taking them back."""

from collections.abc import Callable, Sequence

from app.context import context, tell
from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.data.studies import SHOWN_TIME, showing, stop_jobs
from app.dashboard.view import View
from ghat_engine.errors import Message
from ghat_engine.study.importing.scenarios import removed_scenarios, restore_scenario
from ghat_engine.study.store import undoing
from ghat_engine.study.store.history import Record
from ghat_engine.study.tables.changes import changes_table

SCENARIO_REPLACED = Message(
    "It replaced the saved scenario of that name, which can be restored under Data → History."
)


def _grid(
    view: View, when: str, records: Sequence[Record], button: Callable[[Record], Node]
) -> Node:
    t = view.t
    rows = [
        [
            each.change.time.strftime(SHOWN_TIME),
            each.change.file or "–",
            [html.Div(t(difference.message)) for difference in each.change.differences],
            button(each),
        ]
        for each in reversed(records)
    ]
    head = [when, t("Source file"), t("What changed"), ""]
    return html.Div(blocks.grid(head, rows, 3), className="changes")


def _done(view: View, done: list[Record]) -> Node:
    t = view.t
    if not done:
        return blocks.notice(t("This study has no recorded change."))

    def button(record: Record) -> Node:
        return controls.action(t("Undo"), f"undo:{record.key}") if record is done[-1] else None

    title = t("Changes to “{study}”", study=view.study.name)
    about = t("The latest is first. Undoing it also brings back the results from before it.")
    rows = changes_table(done, t).assign(source=", ".join(view.sources))
    return blocks.table(view, "history", title, about, rows, _grid(view, t("When"), done, button))


def _undone(view: View, undone: list[Record]) -> Node:
    t = view.t
    about = t(
        "Bringing one back puts the whole study as it was just before that undo. That can be "
        "undone too."
    )
    listed = _grid(
        view,
        t("When undone"),
        undone,
        lambda x: controls.action(t("Bring back"), f"redo:{x.key}", "quiet"),
    )
    return blocks.section(t("Undone changes"), about, listed) if undone else None


def _scenarios(view: View) -> Node:
    t = view.t
    rows = [
        [
            scenario.name,
            time.strftime(SHOWN_TIME),
            controls.action(t("Restore"), f"restore-scenario:{key}", "quiet"),
        ]
        for key, (time, scenario) in reversed(removed_scenarios(view.study).items())
    ]
    about = t("Those that were deleted, or saved over, on the What if page.")
    listed = blocks.grid([t("Name"), t("When"), ""], rows, 2)
    return blocks.section(t("Removed scenarios"), about, listed) if rows else None


def tab(view: View) -> Node:
    if context().read_only:  # It names files and earlier figures, which were not published.
        return blocks.notice(view.t("A read-only server does not show a study’s history."))
    found = undoing.history_of(view.study.name)
    view.sites = view.study.select()
    return [
        blocks.problems(view, found.problems, "warning") if found.problems else None,
        _done(view, found.done),
        _undone(view, found.undone),
        _scenarios(view),
    ]


def _here(view: View) -> str:
    """Without the chosen place, which the study may no longer have."""
    return view.link("/data", tab="history", place=None, area=None)


def _undo(view: View, key: str) -> str:
    name = view.study.name
    change, is_left = undoing.undo(name, key)
    if is_left:
        tell(Message("Undone: {change}", change=change.with_file))
        return _here(view)
    tell(Message('The study "{name}" is now under Deleted studies.', name=name))
    stop_jobs(name)
    return showing(view)


def _redo(view: View, key: str) -> str:
    tell(undoing.redo(view.study.name, key))
    return _here(view)


def _restore_scenario(view: View, key: str) -> str:
    replaced = restore_scenario(view.study, key)
    tell(Message("The scenario is back on the What if page."), *[SCENARIO_REPLACED] * replaced)
    return view.link()


ACTIONS: dict[str, Callable[[View, str], str]] = {
    "undo": _undo,
    "redo": _redo,
    "restore-scenario": _restore_scenario,
}
