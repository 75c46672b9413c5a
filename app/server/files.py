"""Routes that carry files: the map's shapes, uploads, packed studies, and templates."""

import tempfile
from contextlib import ExitStack
from functools import lru_cache

from flask import Blueprint, Response, request, send_file, send_from_directory

from app.context import NotFound, context
from app.dashboard.pages.what_if.form import read_form
from app.dashboard.view import View
from app.uploads import keep_upload
from ghat_engine.economics.parameters import costs_text
from ghat_engine.errors import InputError, Message
from ghat_engine.files import DATA, workspace
from ghat_engine.inputs.text import MAX_FILE_BYTES
from ghat_engine.study.store.archives import MOST_BYTES, archive_name, pack_study
from ghat_engine.study.store.layers import zone_map

routes = Blueprint("files", __name__)


@lru_cache(maxsize=4)
def _geometry(study: str, key: str) -> bytes:
    from ghat_engine.geography.drawing import geojson

    shapes = zone_map(context().study(study))
    if shapes.key != key:
        raise NotFound(Message("The study's boundaries have changed. Reload the page."))
    return geojson(shapes.zones)


@routes.get("/geometry/<key>.json")
def geometry(key: str) -> Response:
    """The browser fetches a map's shapes once. Recolouring it then sends only values."""
    study = context().study(request.args.get("study", ""))
    response = Response(_geometry(study.name, key), mimetype="application/json")
    response.headers["Cache-Control"] = "private, max-age=86400"
    return response


@routes.post("/uploads")
def upload() -> dict[str, str]:
    context().must_write()
    request.max_content_length = MOST_BYTES if "archive" in request.args else MAX_FILE_BYTES
    return {"upload": keep_upload(request.args.get("name", ""), request.stream)}


@routes.get("/files/study.ghat")
def archive() -> Response:
    """It has more than the pages show, so a public server does not offer it."""
    context().must_write()
    name = context().study(request.args.get("study", "")).name
    workspace().mkdir(parents=True, exist_ok=True)
    with ExitStack() as unless_sent:
        file = unless_sent.enter_context(tempfile.TemporaryFile(dir=workspace()))
        pack_study(name, file)
        size = file.tell()
        file.seek(0)
        response = send_file(file, "application/zip", True, archive_name(name))
        unless_sent.pop_all()  # The response closes it.
    response.content_length = size
    response.headers["Cache-Control"] = "no-store"
    return response


@routes.get("/files/<name>.csv")
def example(name: str) -> Response:
    return send_from_directory(DATA / "examples", f"{name}.csv", as_attachment=True)


def _toml(text: str, name: str) -> Response:
    response = Response(text, mimetype="text/plain")
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response


@routes.get("/files/costs.toml")
def costs() -> Response:
    return _toml(costs_text(View("/", request.args.to_dict()).study.contents.costs), "costs.toml")


@routes.get("/files/strategy.toml")
def strategy() -> Response:
    scenario, faults = read_form(View("/", request.args.to_dict()))
    if scenario is None:
        raise InputError(*(fault.at(name) for name, fault in faults.items()))
    return _toml(scenario.to_toml(), "strategy.toml")
