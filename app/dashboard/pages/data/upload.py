"""The Data page's import: choose a file, see what was understood, and then keep it."""

from app.context import context
from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.data.importers import target_study, understand
from app.dashboard.pages.data.map_importers import IMPORTERS
from app.dashboard.view import View
from app.uploads import uploaded
from ghat_engine.errors import InputError


def _preview(view: View, kind: str) -> Node:
    t, importer = view.t, IMPORTERS[kind]
    path = uploaded(view.params["upload"])
    target = target_study(view, path, importer.makes_study)
    options = importer.options(view, target)
    if importer.makes_study:
        exists = target in view.studies
        hint = (
            t("Type another name to make a new study.") if exists else t("This makes a new study.")
        )
        options.insert(
            0,
            controls.typed(
                view, "into", t("Into the study"), target, hint, className="control filled"
            ),
        )
    body: list[Node] = [html.Div(options, className="toolbar top")] if options else []
    try:
        found = understand(importer, view, path, target) if "into" not in view.faults else None
    except InputError as error:
        text = t("Nothing was imported. Correct the file, and choose it again.")
        if step := importer.explain(view, path, target, True):
            text = t("Nothing was imported. Say which column is which, or correct the file.")
        return blocks.section(path.name, text, [*body, step, blocks.problems(view, error.problems)])
    if found is None:
        return blocks.section(path.name, t("Correct the marked fields to go on."), body)
    body.append(importer.explain(view, path, target, False))
    body.append(
        controls.action(t("Import and run") if importer.runs else t("Import"), "import", "primary")
    )
    if found.notes:
        body.append(blocks.problems(view, found.notes, "warning"))
    return blocks.section(path.name, found.summary, [*body, found.shown])


def tab(view: View) -> Node:
    t, kind = view.t, view.choice("kind", IMPORTERS)
    importer = IMPORTERS[kind]
    kinds = {name: t(each.label) for name, each in IMPORTERS.items()}
    choose = None if context().read_only else controls.upload(t("Choose a file"), "primary")
    example = (
        blocks.file_link(view, t("Download a template"), importer.template(view))
        if importer.template
        else None
    )
    tools = controls.toolbar(
        controls.select(view, "kind", t("The file holds"), kinds, kind, className="control broad"),
        choose,
        example,
    )
    try:
        preview = (
            _preview(view, kind) if view.params.get("upload") and not context().read_only else None
        )
    except InputError as error:
        preview = blocks.problems(view, error.problems)
    return [blocks.section(t("Import a file"), t(importer.about), tools), preview]
