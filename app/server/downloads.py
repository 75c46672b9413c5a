"""The table behind any chart or table of a page, or the plan that it shows, as a file."""

import threading

from flask import Blueprint, Response, abort, request

from app.dashboard.layout import body
from app.dashboard.pages.budget.page import asked_terms
from app.dashboard.view import View
from app.report.subject import Subject
from app.report.writing import rendered
from ghat_engine import __version__
from ghat_engine.errors import InputError
from ghat_engine.model.parameters import MODEL_VERSION
from ghat_engine.study.tables.catalogue import new_columns_last
from ghat_engine.study.tables.doubts import doubt_warnings, marked_doubts
from ghat_engine.study.tables.exports import to_csv, to_xlsx
from ghat_engine.study.tables.versions import EARLIER

routes = Blueprint("downloads", __name__)

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_WRITING = threading.Lock()  # One report at a time: matplotlib is not safe in threads.


@routes.get("/download/<page>/<block>.<any(csv, xlsx):kind>")
def download(page: str, block: str, kind: str) -> Response:
    """The page is built again, so the file has the very numbers that it shows."""
    view = View("/" if page == "map" else f"/{page}", request.args.to_dict())
    body(view)
    if block not in view.exports:
        abort(404, "This page has no such table now. Reload the page.")
    title, table = view.exports[block]
    of_fits = view.of_fits and bool(view.sites) and not view.provenance
    if of_fits and "converged" in table:
        table = marked_doubts(view.as_run, view.sites, table)
    if view.shows_earlier and EARLIER not in table:
        table = table.assign(**{EARLIER: True})
    table = new_columns_last(table)
    if kind == "csv":
        # The mark at the start tells Excel that this is UTF-8.
        response = Response("\ufeff" + to_csv(table), mimetype="text/csv")
    else:
        about = {"title": title, "source": view.source_line, "page": view.link()}
        about |= {"ghat": __version__, "model_version": str(MODEL_VERSION)}
        settings = view.study.settings.given() | {"analysis_year": view.study.analysis_year}
        released = of_fits and all(site.place.release for site in view.sites)
        settings["method"] = "published" if released else view.study.settings.method
        doubts = doubt_warnings(view.as_run, view.sites) if of_fits else []
        if cautions := view.year_cautions + doubts:
            about["cautions"] = " ".join(map(view.t, cautions))
        response = Response(to_xlsx(table, about | settings), mimetype=_XLSX)
    name = f"ghat-{block}{'-simulated' * view.simulated}.{kind}"
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response


def _subject(view: View, page: str) -> Subject:
    if page == "zone":
        view.show_place()
    else:
        view.show_area()
    study, language = view.study, view.t.language
    if page == "review":
        return Subject.frozen(study, view.sites, view.params.get("plan"), language)
    criteria, terms = view.criteria, asked_terms(view)[0] if page == "budget" else None
    if view.faults:
        raise InputError(*(fault.at(name) for name, fault in view.faults.items()))
    return Subject.chosen(study, view.sites, criteria, terms, language)


@routes.get("/report/<any(programme, zone, budget, review):page>.<any(docx, xlsx):kind>")
def report(page: str, kind: str) -> Response:
    """Of the plan that the page shows at the same address. Nothing is stored."""
    view = View(f"/{page}", request.args.to_dict())
    with _WRITING:
        subject = _subject(view, page)
        response = Response(rendered(subject, kind), mimetype=_DOCX if kind == "docx" else _XLSX)
    name = f"ghat-plan{'-simulated' * subject.simulated}.{kind}"
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response
