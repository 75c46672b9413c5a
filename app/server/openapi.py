"""The OpenAPI description of the JSON routes."""

from typing import Any

from pydantic.json_schema import models_json_schema

from ghat_engine import __version__
from ghat_engine.inputs.forms import Form
from ghat_engine.study.analyses.catalogue import ANALYSES
from ghat_engine.study.tables.catalogue import TABLES
from ghat_engine.study.tables.criteria import Criteria
from workers.request import JobRequest

Json = dict[str, Any]

_TEXT, _COUNT = {"type": "string"}, {"type": "integer"}
_TEXTS = {"type": "array", "items": _TEXT}
_OBJECTS = {"type": "array", "items": {"type": "object"}}


class TableQuery(Criteria):
    earlier: bool = False  # Whether an earlier version's results come before current ones.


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


def _in_query(options: Json) -> list[Json]:
    options = options | {"format": {"enum": ["json", "csv"]}}
    return [{"name": name, "in": "query", "schema": schema} for name, schema in options.items()]


def _job_schemas() -> tuple[Json, Json]:
    """Those of a request and of each kind's options, and the options that its tables take."""
    forms: list[type[Form]] = [JobRequest, *(each.options for each in ANALYSES.values())]
    references, whole = models_json_schema(
        [(form, "validation") for form in forms], ref_template="#/components/schemas/{model}"
    )
    schemas, kinds, when_reading = whole["$defs"], [], Json()
    for name, analysis in ANALYSES.items():
        reference = references[analysis.options, "validation"]
        own = schemas[reference["$ref"].rpartition("/")[2]]
        own["description"] = f"{analysis.about} Tables: {', '.join(analysis.tables) or 'none'}."
        if "strategies" in own["properties"]:  # They may stand beside the options instead.
            own["required"].remove("strategies")
        when_reading |= {key: own["properties"][key] for key in analysis.when_reading}
        condition = {"properties": {"kind": {"const": name}}}
        kinds.append({"if": condition, "then": {"properties": {"options": reference}}})
    schemas["JobRequest"]["allOf"] = kinds
    return schemas, when_reading


def description(base_path: str = "") -> Json:
    schemas, when_reading = _job_schemas()
    query = _in_query(TableQuery.model_json_schema()["properties"])
    places = {"name": "place", "in": "query", "schema": _TEXTS}
    study, job = _in_path("name"), _in_path("job_id")
    of_jobs = sorted({name for each in ANALYSES.values() for name in each.tables})
    table, compared = (_in_path("table", {"enum": list(x)}) for x in (TABLES, of_jobs))
    submit = _operation("Submit a job", "Job", code="202")
    return {
        "openapi": "3.1.0",
        "info": {"title": "ghat", "version": __version__},
        "servers": [{"url": base_path or "/"}],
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
                    *_in_query(when_reading),
                )
            },
        },
        "components": {
            "schemas": _SCHEMAS | schemas,
            "securitySchemes": {"password": {"type": "http", "scheme": "basic"}},
        },
    }
