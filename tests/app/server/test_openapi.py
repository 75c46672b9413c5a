"""The JSON routes against their own description. No job is ever performed.

For a wider run: GHAT_FUZZ=200 pytest tests/app/server/test_openapi.py
"""

import os
import re

import pytest

from app.server.access import Access
from tests.app.server.fuzzing import exchanges

WIDER = int(os.environ.get("GHAT_FUZZ", "0"))
PHASES = ("examples", "fuzzing", *(("coverage", "stateful") if WIDER else ()))
# Faults of form, which a schema can state and so must.
OF_FORM = re.compile(
    r'" is missing|not a known key|Expected (a whole number|a number|true or|a list|a section)\.?$'
    r'|^(options: )?"[^"]*" is .*Expected (at least|at most|more than|less than)'
)
TOLERATED = re.compile(r'Expected (a number|true or false)|given twice|"strategies" is not a known')


def unexplained(exchange):
    """Every check runs on every answer. Three of them assume what is not so of ghat."""
    failed = dict(exchange.failed)
    # A request of the right form may still not fit the study: an unknown place or horizon, or
    # nothing to do. Nor does a schema relate two values, such as an end and its start, the options
    # of a job's table and that job's kind, or a sweep's setting and its strategy.
    is_sweep = '"kind": "sweep"' in exchange.request
    by_kind = is_sweep or exchange.operation == "GET /api/jobs/{job_id}/tables/{table}"
    of_form = [x for x in exchange.problems if OF_FORM.search(x)]
    if exchange.status == 400 and all(by_kind and "known key" in x for x in of_form):
        failed.pop("positive_data_acceptance", None)
    # Programs may rely on a quoted number being read, so it is, and the answer's notes say so.
    if exchange.status < 300 and any(map(TOLERATED.search, exchange.problems)):
        failed.pop("negative_data_rejection", None)
    # DELETE cancels a job. It stays, so that whoever polls it learns that it was cancelled.
    failed.pop("use_after_free", None)
    return failed


@pytest.mark.parametrize("read_only", [False, True])
def test_the_routes_answer_as_described(read_only, make_server, example, snapshot, monkeypatch):
    monkeypatch.setattr("workers.board.MOST_OPEN_JOBS", 10_000)  # Or most answers would be 429.
    request = {"kind": "what-if", "study": example, "strategies": [{"name": "Another"}]}
    job = make_server().test_client().post("/api/jobs", json=request).json["id"]
    server, before = make_server(Access(public=(example,) * read_only)), snapshot()
    seen = list(exchanges(server, example, [job], WIDER or (5 if read_only else 10), PHASES))
    assert [(x.request, x.problems, found) for x in seen if (found := unexplained(x))] == []
    assert len({x.operation for x in seen}) == 7
    of_jobs = {x.status for x in seen if "/api/jobs" in x.operation}
    assert of_jobs <= {403, 404, 405} if read_only else of_jobs >= {200, 202, 400}
    assert any(x.status == 200 and "/tables/" in x.operation for x in seen)
    assert snapshot() == before
