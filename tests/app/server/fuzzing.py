"""Schemathesis, with all its checks, against a server in this process."""

import itertools
import json
import zlib
from typing import NamedTuple

import schemathesis
from schemathesis.engine import events, from_schema

from ghat_engine.study.analyses.catalogue import ANALYSES

OF_JOBS = [name for each in ANALYSES.values() for name in each.tables]


class Exchange(NamedTuple):
    operation: str
    status: int
    failed: dict[str, str]  # What each check that failed says.
    problems: list[str]  # Or the notes of an answer that is no refusal.
    request: str


def exchanges(server, study, jobs, examples, phases, seed=1):
    """`jobs` are ids of jobs that exist."""
    config = schemathesis.Config.from_dict(
        {
            "seed": seed,
            "continue-on-failure": True,
            "suppress-health-check": ["too_slow"],  # It is a test of the machine's speed.
            "cache": {"enabled": False},
            "headers": {"Accept-Encoding": "identity"},  # In process, it would not decompress.
            "generation": {
                "mode": "all",
                "max-examples": examples,
                "database": "none",
                "no-shrink": True,
            },
            "phases": {
                name: {"enabled": name in phases}
                for name in ("examples", "coverage", "fuzzing", "stateful")
            },
        }
    )
    schema = schemathesis.openapi.from_wsgi("/api/openapi.json", server, config=config)

    turns = itertools.count(1)

    def mostly(made_up, real):
        """Made-up names would never get past "there is no such study". One in 11 is kept."""
        return real if type(made_up) is type(real) and next(turns) % 11 else made_up

    @schemathesis.hook
    def before_call(context, case, kwargs):
        path, query, body = case.path_parameters or {}, case.query or {}, case.body
        if "name" in path:
            path["name"] = mostly(path["name"], study)
        if jobs and "job_id" in path and len(str(path["job_id"])) != len(jobs[0]):
            job = jobs[zlib.crc32(ascii(path).encode()) % len(jobs)]
            path["job_id"] = mostly(path["job_id"], job)
        for part, key in ((query, "place"), (body, "places")):
            if isinstance(part, dict) and isinstance(part.get(key), list):
                part[key] = [mostly(each, "Kikongo") for each in part[key]]
        if "job_id" in path and path.get("table") in OF_JOBS:
            path["table"] = mostly(path["table"], "totals")
        body = body if isinstance(body, dict) else {}
        for part in (query, body, body.get("options")):
            for key, real in (("study", study), ("objective", "min-cost"), ("horizon", 2040)):
                if isinstance(part, dict) and key in part:
                    part[key] = mostly(part[key], real)

    try:
        for event in from_schema(schema).execute():
            if isinstance(event, events.NonFatalError):
                raise event.value
            if isinstance(event, events.FatalError):
                raise event.exception
            if isinstance(event, events.ScenarioFinished):
                yield from _recorded(event.recorder)
    finally:
        schemathesis.hooks.unregister(before_call)


def _recorded(recorder):
    for key, checks in recorder.checks.items():
        sent, answer = recorder.interactions[key].request, recorder.interactions[key].response
        said = json.loads(answer.content) if answer.content.startswith(b"{") else {}
        yield Exchange(
            recorder.cases[key].value.operation.label,
            answer.status_code,
            {x.name: x.failure_info.failure.message for x in checks if x.failure_info},
            said.get("problems" if answer.status_code >= 400 else "notes", []),
            f"{sent.method} {sent.uri} {sent.body or ''}",
        )
