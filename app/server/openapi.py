"""The OpenAPI description of the JSON routes."""

from collections.abc import Mapping
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema
from pydantic_core.core_schema import DictSchema

from ghat_engine import __version__
from ghat_engine.inputs.forms import Form
from ghat_engine.model.parameters import SYMBOLS, Biology
from ghat_engine.planning.parameter_changes import CHANGEABLE
from ghat_engine.study.analyses.catalogue import ANALYSES
from ghat_engine.study.tables.catalogue import TABLES
from ghat_engine.study.tables.criteria import Criteria
from workers.request import JobRequest

Json = dict[str, Any]

_TEXT, _COUNT = {"type": "string"}, {"type": "integer"}
_TEXTS = {"type": "array", "items": _TEXT}
_OBJECTS = {"type": "array", "items": {"type": "object"}}
_REFUSALS = {
    "400": "Bad input, or input that does not fit this study or job.",
    "401": "The password is needed.",
    "403": "The server is read-only, or the host or origin is not allowed.",
    "404": "There is no such study, job or table.",
}
_REFUSALS_OF_JOBS = {
    "413": "The request is too large.",
    "415": "The request is not application/json.",
    "429": "Too many jobs are waiting.",
}
_OBJECTIVES = (
    "status-quo, min-cost, wtp-500, eot-2030, eot-2030-80 or the like. By default, several."
)
_EXAMPLE = {
    "kind": "what-if",
    "study": "demo",
    "places": ["Kikongo"],
    "strategies": [{"name": "More", "from_status_quo": True, "screening": {"people": 50_000}}],
}
_AFTER_SUBMITTING = {"poll": "/get", "cancel": "/delete", "read": "~1tables~1{table}/get"}


class TableQuery(Criteria):
    earlier: bool = False  # Whether an earlier version's results come before current ones.


class _WithKeys(GenerateJsonSchema):
    """Pydantic does not say of a table by year that its keys are years."""

    def dict_schema(self, schema: DictSchema) -> Json:
        described = super().dict_schema(schema)
        keys: Mapping[str, Any] = schema.get("keys_schema", {})
        if keys.get("type") == "int" and {"ge", "le"} <= keys.keys():
            described["propertyNames"] = {"enum": list(map(str, range(keys["ge"], keys["le"] + 1)))}
        return described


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
_SCHEMAS["Submitted"] = _object(
    **_SCHEMAS["Job"]["properties"],
    notes=_TEXTS | {"description": "What was accepted although it is not as described here."},
)


def _content(schema: str) -> Json:
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{schema}"}}}}


def _operation(summary: str, schema: str, *parameters: Json, code: str = "200") -> Json:
    answer = {"description": summary, **_content(schema)}
    if schema == "Table":
        answer["content"]["text/csv"] = {"schema": _TEXT}
    refusals = {
        status: {"description": text, **_content("Problems")}
        for status, text in (_REFUSALS | (_REFUSALS_OF_JOBS if code == "202" else {})).items()
    }
    responses = {code: answer, **refusals}
    return {"summary": summary, "parameters": list(parameters), "responses": responses}


def _submission() -> Json:
    operation = _operation("Submit a job", "Submitted", code="202")
    job = {"job_id": "$response.body#/id"}
    operation["responses"]["202"] |= {
        "headers": {"Location": {"required": True, "schema": _TEXT}},
        "links": {
            name: {"operationRef": f"#/paths/~1api~1jobs~1{{job_id}}{rest}", "parameters": job}
            for name, rest in _AFTER_SUBMITTING.items()
        },
    }
    body: Json = {"required": True, **_content("JobRequest")}
    body["content"]["application/json"]["example"] = _EXAMPLE
    return operation | {"requestBody": body}


def _in_path(name: str, schema: Json = _TEXT) -> Json:
    return {"name": name, "in": "path", "required": True, "schema": schema}


def _in_query(options: Json) -> list[Json]:
    options = options | {"format": {"enum": ["json", "csv"]}}
    if "objective" in options:
        options["objective"] = _TEXT | {"description": _OBJECTIVES}
    return [{"name": name, "in": "query", "schema": schema} for name, schema in options.items()]


def _requests(common: Json, kind: str, options: Json, reference: Json) -> list[Json]:
    """The whole request for one kind, since few tools can follow a schema with conditions."""

    def request(required: list[str], **own: Json) -> Json:
        plain = {"kind": {"const": kind}, "strategies": {"type": "array", "maxItems": 0}}
        return common | {
            "title": kind,
            "properties": common["properties"] | plain | own,
            "required": [*common["required"], *required],
        }

    requests = [request(["options"] if options.get("required") else [], options=reference)]
    others = dict(options["properties"])
    if strategies := others.pop("strategies", None):  # They may stand beside the options instead.
        rest = options | {"properties": others, "required": []}
        requests.append(request(["strategies"], strategies=strategies, options=rest))
    return requests


def _job_schemas() -> tuple[Json, Json]:
    """Those of a request and of each kind's options, and the options that its tables take."""
    forms: list[type[Form]] = [JobRequest, *(each.options for each in ANALYSES.values())]
    references, whole = models_json_schema(
        [(form, "validation") for form in forms],
        ref_template="#/components/schemas/{model}",
        schema_generator=_WithKeys,
    )
    schemas, kinds, when_reading = whole["$defs"], [], Json()
    for name, analysis in ANALYSES.items():
        reference = references[analysis.options, "validation"]
        own = schemas[reference["$ref"].rpartition("/")[2]]
        own["description"] = f"{analysis.about} Tables: {', '.join(analysis.tables) or 'none'}."
        when_reading |= {key: dict(own["properties"][key]) for key in analysis.when_reading}
        if "horizon" in own["properties"]:  # Null leaves it unstated.
            own["properties"]["horizon"]["type"] = ["integer", "null"]
        kinds += _requests(schemas["JobRequest"], name, own, reference)
    # Validators check these names, so pydantic does not know them.
    for form, key, names in (
        ("Strategy", "parameters", CHANGEABLE),
        ("Parameters", "fixed", [*Biology._fields, *SYMBOLS]),
    ):
        schemas[form]["properties"][key]["propertyNames"] = {"enum": list(dict.fromkeys(names))}
    schemas["JobRequest"] = {"title": "JobRequest", "anyOf": kinds}
    return schemas, when_reading


def description(base_path: str = "") -> Json:
    schemas, when_reading = _job_schemas()
    query = _in_query(TableQuery.model_json_schema()["properties"])
    places = {"name": "place", "in": "query", "schema": _TEXTS}
    study, job = _in_path("name"), _in_path("job_id")
    of_jobs = sorted({name for each in ANALYSES.values() for name in each.tables})
    table, compared = (_in_path("table", {"enum": list(x)}) for x in (TABLES, of_jobs))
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
            "/api/jobs": {"post": _submission()},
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
