"""The Data page's studies: copying, renaming, deleting, downloading and uploading them."""

from collections.abc import Callable
from urllib.parse import urlencode

from app.context import context, tell
from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.view import View
from app.language import marked
from app.uploads import discard_upload, uploaded
from ghat_engine.errors import InputError, Message
from ghat_engine.study.store import moves
from ghat_engine.study.store.archives import name_in, unpack_study
from ghat_engine.study.store.folders import DEMO, free_folder
from ghat_engine.study.store.studies import copy_study
from workers.board import open_jobs

SHOWN_TIME = "%Y-%m-%d %H:%M"
_SOURCES = {
    "observed": marked("Observed"),
    "published posteriors": marked("Published posteriors"),
    "simulated": marked("Simulated"),
}


def _row(view: View, name: str) -> list[Node]:
    t = view.t
    title = t("Demonstration") if name == DEMO else name
    try:
        places = context().study(name).contents.places
    except InputError as error:
        return [name, t(error.problems[0]), ""]
    sources = t.listed(t(_SOURCES[each]) for each in sorted({place.source for place in places}))
    return [
        dcc.Link(title, href=view.link("/", study=name, place=None, area=None)),
        sources,
        t.fixed(len(places)),
    ]


def _this_study(view: View) -> Node:
    t, name = view.t, view.study_name
    locked = context().read_only
    fixed = locked or name == DEMO
    address = f"/files/study.ghat?{urlencode({'study': name})}"
    download = blocks.file_link(view, t("Download this study"), address)
    tools = [
        controls.toolbar(
            controls.typed(view, "new", t("Name of the copy"), className="control"),
            controls.action(t("Copy this study"), "copy", disabled=locked),
        ),
        controls.toolbar(
            controls.typed(view, "renamed", t("New name"), className="control", disabled=fixed),
            controls.action(t("Rename this study"), "rename-study", disabled=fixed),
        ),
        controls.toolbar(
            None if locked else download,
            controls.action(t("Delete this study"), "delete-study", disabled=fixed),
        ),
    ]
    about = [
        t("A copy has the same results, and can be changed. The demonstration itself cannot."),
        t("A download is one file, with the data, results and history."),
        t("A deleted study can be restored."),
    ]
    return blocks.section(t("The study “{study}”", study=name), " ".join(about), tools, kind="")


def _arrival(view: View) -> Node:
    """What was uploaded, and the name that it will get."""
    t, path = view.t, uploaded(view.params["archive"])
    name = name_in(path)
    try:
        free_folder(view.params.get("called") or name)
    except InputError as error:
        view.faults["called"] = error.problems[0]
    return [
        html.P(t("{file} holds a study. Nothing has been added yet.", file=path.name)),
        controls.toolbar(
            controls.typed(
                view, "called", t("Name of the study"), name, className="control filled"
            ),
            controls.action(t("Add this study"), "unpack-study", "primary"),
        ),
    ]


def _upload(view: View) -> Node:
    t = view.t
    try:
        arrival = _arrival(view) if view.params.get("archive") else None
    except InputError as error:
        arrival = blocks.problems(view, error.problems)
    choose = controls.toolbar(controls.upload(t("Choose a study’s file"), "archive"))
    about = t("From a backup or a colleague. It becomes a new study, and never replaces one.")
    return blocks.section(t("Upload a study"), about, [choose, arrival], kind="")


def _deleted(view: View) -> Node:
    t = view.t
    rows = [
        [
            each.name,
            each.time.strftime(SHOWN_TIME),
            controls.action(t("Restore"), f"restore-study:{each.id}", "quiet"),
        ]
        for each in reversed(moves.deleted_studies())
    ]
    about = t("They are kept whole, until their folders are removed from the workspace.")
    listed = blocks.grid([t("Study"), t("Deleted"), ""], rows, 2)
    return blocks.section(t("Deleted studies"), about, listed, kind="") if rows else None


def tab(view: View) -> Node:
    t, private = view.t, not context().read_only
    listed = blocks.grid(
        [t("Study"), t("Data"), t("Zones")], (_row(view, x) for x in view.studies), 2
    )
    return blocks.cards(
        blocks.section(t("Studies"), "", listed, kind=""),
        _this_study(view) if view.study_name in view.studies else None,
        _upload(view) if private else None,
        _deleted(view) if private else None,
    )


def showing(view: View, name: str | None = None) -> str:
    """This tab, for another study: by default, the first."""
    name = name or next(iter(context().studies()), None)
    return view.link("/data", tab="studies", study=name, place=None, area=None)


def stop_jobs(name: str) -> None:
    """Of a study that is no longer there, since each of their tasks would fail."""
    for job in open_jobs():
        if job.order["request"]["study"] == name:
            job.cancel()
            tell(Message("Its running job was stopped. Finished results are kept."))


def _copy(view: View, _: str) -> str:
    return showing(view, copy_study(view.study.name, view.params.get("new", "")).name)


def _rename(view: View, _: str) -> str:
    old = view.study_name
    name = moves.rename_study(old, view.params.get("renamed", ""))
    tell(Message('The study "{old}" is now "{name}".', old=old, name=name))
    if name != old:
        stop_jobs(old)
    return showing(view, name)


def _delete(view: View, _: str) -> str:
    name = moves.delete_study(view.study_name).name
    tell(Message('The study "{name}" is now under Deleted studies.', name=name))
    stop_jobs(name)
    return showing(view)


def _restore(view: View, which: str) -> str:
    old = moves.find_deleted(which).name
    taken = {each.casefold() for each in view.studies}
    names = [old, *(f"{old[:50]} ({n})" for n in range(2, len(taken) + 3))]
    name = moves.restore_study(which, next(x for x in names if x.casefold() not in taken))
    tell(Message('Restored the study "{name}".', name=name))
    return showing(view, name)


def _unpack(view: View, _: str) -> str:
    token = view.params.get("archive", "")
    name = unpack_study(uploaded(token), view.params.get("called"))
    discard_upload(token)
    tell(Message('Unpacked the study "{name}".', name=name))
    return showing(view, name)


ACTIONS: dict[str, Callable[[View, str], str]] = {
    "copy": _copy,
    "rename-study": _rename,
    "delete-study": _delete,
    "restore-study": _restore,
    "unpack-study": _unpack,
}
