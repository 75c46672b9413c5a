"""The OpenAPI description of the JSON routes."""

from typing import Any

from ghat_engine import __version__
from ghat_engine.study import what_if
from ghat_engine.study.question import Question
from ghat_engine.study.tables import TABLES
from workers.kinds import ANALYSES
from workers.request import JobRequest

Json = dict[str, Any]

_TEXT, _COUNT = {"type": "string"}, {"type": "integer"}
_TEXTS = {"type": "array", "items": _TEXT}
_OBJECTS = {"type": "array", "items": {"type": "object"}}


def _object(**properties: object) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


_SCHEMAS = {
    "Problems": _object(problems=_TEXTS),
    "Studies": _object(studies=_TEXTS),
    "Study": _object(name=_TEXT, settings={"type": "object"}, places=_OBJECTS, tables=_TEXTS),
    "Table": _object(columns=_TEXTS, rows=_OBJECTS, notes=_TEXTS),
    "Job": _object(
        id=_TEXT,
        request={"$ref": "#/components/schemas/JobRequest"},
        state={"enum": ["waiting", "running", "done", "failed", "cancelled"]},
        done=_COUNT,
        total=_COUNT,
        problems=_TEXTS,
        obstacle={"type": ["string", "null"], "description": "What keeps the job from going on."},
    ),
}


def _content(schema: str) -> Json:
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{schema}"}}}}


def _operation(summary: str, schema: str, *parameters: Json, code: str = "200") -> Json:
    refused = "Bad input (400), read-only (403), not found (404) or too many jobs (429)."
    return {
        "summary": summary,
        "parameters": list(parameters),
        "responses": {
            code: {"description": summary, **_content(schema)},
            "4XX": {"description": refused, **_content("Problems")},
        },
    }


def _in_path(name: str, schema: Json = _TEXT) -> Json:
    return {"name": name, "in": "path", "required": True, "schema": schema}


def description() -> Json:
    request = JobRequest.model_json_schema(ref_template="#/components/schemas/{model}")
    options = Question.model_json_schema()["properties"] | {"format": {"enum": ["json", "csv"]}}
    query = [{"name": name, "in": "query", "schema": schema} for name, schema in options.items()]
    places = {"name": "place", "in": "query", "schema": _TEXTS}
    study, job = _in_path("name"), _in_path("job_id")
    of_jobs = sorted({*what_if.TABLES, *(x for each in ANALYSES.values() for x in each.tables)})
    table, compared = (_in_path("table", {"enum": list(x)}) for x in (TABLES, of_jobs))
    submit = _operation("Submit a job", "Job", code="202")
    return {
        "openapi": "3.1.0",
        "info": {"title": "ghat", "version": __version__},
        "security": [{}, {"password": []}],
        "paths": {
            "/api/studies": {"get": _operation("List the studies", "Studies")},
            "/api/studies/{name}": {"get": _operation("Describe a study", "Study", study)},
            "/api/studies/{name}/tables/{table}": {
                "get": _operation("Read a result table", "Table", study, table, places, *query)
            },
            "/api/jobs": {
                "post": submit | {"requestBody": {"required": True, **_content("JobRequest")}}
            },
            "/api/jobs/{job_id}": {
                "get": _operation("Poll a job", "Job", job),
                "delete": _operation("Cancel a job", "Job", job),
            },
            "/api/jobs/{job_id}/tables/{table}": {
                "get": _operation(
                    "Read an analysis, or a what-if's best answer so far",
                    "Table",
                    job,
                    compared,
                    *query,
                )
            },
        },
        "components": {
            "schemas": _SCHEMAS | request.pop("$defs") | {"JobRequest": request},
            "securitySchemes": {"password": {"type": "http", "scheme": "basic"}},
        },
    }
