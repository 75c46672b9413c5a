"""JSON routes: studies, result tables and jobs. `openapi.py` describes them."""

import json
from collections.abc import Collection
from typing import Any

import pandas as pd
from flask import Blueprint, Response, request, url_for
from werkzeug.exceptions import HTTPException
from werkzeug.routing import PathConverter

from app.context import Forbidden, NotFound, context
from app.server.json_body import json_object, mistyped
from app.server.openapi import TableQuery, description
from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import unknown_key
from ghat_engine.study.tables.catalogue import (
    TABLES,
    is_of_plans,
    is_of_results,
    missing_from,
    result_table,
)
from ghat_engine.study.tables.criteria import Criteria
from ghat_engine.study.tables.doubts import doubt_warnings
from ghat_engine.study.tables.exports import to_csv, to_records
from ghat_engine.study.tables.versions import EARLIER_WARNING, has_earlier
from ghat_engine.study.tables.year_cautions import year_cautions
from workers.board import BoardFull, Job
from workers.request import JobRequest

routes = Blueprint("api", __name__, url_prefix="/api")

_CODES = {Forbidden: 403, NotFound: 404, BoardFull: 429}
Json = dict[str, Any]


@routes.app_errorhandler(InputError)
def _refuse(error: InputError) -> tuple[Json, int]:
    return {"problems": list(map(str, error.problems))}, _CODES.get(type(error), 400)


class PagePath(PathConverter):
    """Dash answers every path with the dashboard. A program that asks amiss should get an error."""

    regex = "(?!api/)[^/].*?"


@routes.app_errorhandler(HTTPException)
def _refuse_request(error: HTTPException) -> HTTPException | tuple[Json, int, dict[str, str]]:
    if not request.path.startswith("/api/"):
        return error
    allowed = {name: value for name, value in error.get_headers() if name == "Allow"}
    return {"problems": [error.description]}, error.code or 400, allowed


@routes.get("/openapi.json")
def openapi() -> Json:
    return description(context().base_path)


@routes.get("/studies")
def studies() -> Json:
    return {"studies": context().studies()}


@routes.get("/studies/<name>")
def study(name: str) -> Json:
    opened = context().study(name)
    fields = {"name", "coordination", "source"}
    return {
        "name": opened.name,
        "settings": opened.settings.model_dump() | {"analysis_year": opened.analysis_year},
        "places": [place.model_dump(include=fields) for place in opened.contents.places],
        "tables": list(TABLES),
    }


def _query(names: Collection[str], *others: str) -> Json:
    """The request's values for these names. It may have the `others` too, and nothing else."""
    known = [*names, *others, "place", "format"]
    if unknown := sorted(request.args.keys() - set(known)):
        raise InputError(unknown_key(unknown[0], known))
    return {name: value for name, value in request.args.items() if name in names}


def _given_twice(name: str) -> Message:
    return Message('"{name}" is given twice.', name=name)


def _answer(rows: pd.DataFrame, notes: list[Message]) -> Response:
    kind = request.args.get("format", "json")
    if kind == "csv":
        return Response(to_csv(rows), mimetype="text/csv")
    if kind != "json":
        raise InputError(Message("Expected {choices}.", choices="json, csv").at("format"))
    twice = [name for name, values in request.args.lists() if name != "place" and values[1:]]
    notes = [EARLIER_WARNING] * has_earlier(rows) + notes + list(map(_given_twice, twice))
    content = {"columns": list(rows), "rows": to_records(rows), "notes": list(map(str, notes))}
    return Response(json.dumps(content, allow_nan=False), mimetype="application/json")


@routes.get("/studies/<name>/tables/<table>")
def table(name: str, table: str) -> Response:
    opened = context().study(name)
    if table not in TABLES:
        raise NotFound(Message("Expected {choices}.", choices=", ".join(TABLES)).at(table[:60]))
    asked = TableQuery.check(_query(TableQuery.model_fields))
    opened = opened.as_it_was(asked.earlier)
    sites = opened.select(request.args.getlist("place"))
    rows = result_table(opened, table, sites, asked)
    cautions = year_cautions(opened, sites) if is_of_plans(table) else []
    cautions += doubt_warnings(opened, sites) if is_of_results(table) else []
    return _answer(rows, missing_from(opened, table, sites, rows) + cautions)


def _job(job_id: str) -> Job:
    if job := context().job(job_id):
        return job
    raise NotFound(Message("There is no such job."))


def _status(job: Job) -> Json:
    status = job.status()
    obstacle = None if status.finished else context().runner.obstacle()
    progress = {"state": status.state, "done": status.done, "total": status.total}
    troubles = {"problems": list(map(str, status.problems)), "obstacle": obstacle and str(obstacle)}
    return {"id": job.id, "request": job.order["request"], **progress, **troubles}


def _not_as_described(values: Json) -> list[Message]:
    """What submitting has converted or passed over. Programs may rely on that."""
    asked = JobRequest.check(values)
    notes = [*mistyped(values, asked), *mistyped(asked.options, asked.asked(), "options")]
    if asked.strategies and "strategies" not in asked.analysis.options.model_fields:
        notes.append(unknown_key("strategies", []))
    elif asked.strategies and "strategies" in asked.options:
        notes.append(_given_twice("strategies"))
    return notes


@routes.post("/jobs")
def submit() -> tuple[Json, int, dict[str, str]]:
    context().must_write()
    job = context().submit(values := json_object())
    notes = {"notes": list(map(str, _not_as_described(values)))}
    return _status(job) | notes, 202, {"Location": url_for(".poll", job_id=job.id)}


@routes.get("/jobs/<job_id>")
def poll(job_id: str) -> Json:
    return _status(_job(job_id))


@routes.delete("/jobs/<job_id>")
def cancel(job_id: str) -> Json:
    job = _job(job_id)
    job.cancel()
    return _status(job)


@routes.get("/jobs/<job_id>/tables/<table>")
def job_table(job_id: str, table: str) -> Response:
    asked = JobRequest.check(_job(job_id).order["request"])
    opened = context().study(asked.study).conditioned(asked.conditioned)
    analysis = asked.analysis
    if table not in (names := analysis.tables):
        choices = ", ".join(names) or "-"
        raise NotFound(Message("Expected {choices}.", choices=choices).at(table[:60]))
    options = asked.asked(**_query(analysis.when_reading, *Criteria.model_fields))
    sites = opened.select(asked.places)
    if (rows := analysis.table(opened, sites, options, table)) is None:
        raise NotFound(Message("This job has no such table yet."))
    return _answer(
        rows, doubt_warnings(opened, sites) if {"thin", "impossible"} & set(rows) else []
    )
