import re

import pytest

import ghat_engine as ghat
from workers import board
from workers.task import perform

MORE = {"name": "More", "from_status_quo": True, "screening": {"level": "intensified"}}


def submit(client, **request):
    return client.post("/api/jobs", json={"kind": "what-if", "study": "example"} | request)


def test_the_description_has_every_route_and_no_dangling_reference(client, server):
    answer = client.get("/api/openapi.json")
    described = {
        (path, verb.upper()) for path, verbs in answer.json["paths"].items() for verb in verbs
    }
    served = {
        (re.sub(r"<(?:[^>]*:)?(\w+)>", r"{\1}", rule.rule), verb)
        for rule in server.url_map.iter_rules()
        for verb in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith("/api/") and "openapi" not in rule.rule
    }
    assert described == served
    referred = set(re.findall(r"#/components/schemas/(\w+)", answer.text))
    assert referred <= answer.json["components"]["schemas"].keys()


def test_a_table_has_nulls_for_blanks_and_notes_for_places_left_out(client, example):
    assert client.get("/api/studies").json == {"studies": [example, "demo"]}
    cases = client.get(f"/api/studies/{example}/tables/cases?place=Kikongo").json
    assert [row["year"] for row in cases["rows"] if row["screened"] is None] == [2009]
    assert (
        "Sparse: Too few"
        in client.get(f"/api/studies/{example}/tables/elimination").json["notes"][0]
    )


@pytest.mark.parametrize(
    ("route", "code", "cause"),
    [
        ("/api/studies/none", 404, "no study"),
        ("/api/studies/demo/tables/none", 404, "Expected cases"),
        ("/api/studies/demo/tables/totals?horizon=2041", 400, '"horizon" is 2041'),
        ("/api/studies/demo/tables/totals?horizn=2040", 400, 'Did you mean "horizon"'),
        ("/api/studies/demo/tables/cases?place=Atlantis", 400, 'no place "Atlantis"'),
        ("/api/jobs/none", 404, "no such job"),
        ("/api/none", 404, "not found"),
        ("/api/jobs", 405, "not allowed"),
    ],
)
def test_a_bad_request_gets_its_cause_as_json(route, code, cause, client):
    answer = client.get(route)
    assert answer.status_code == code
    assert cause in answer.json["problems"][0]


def test_a_job_is_submitted_polled_and_read_and_agrees_with_the_command(client, example):
    sent = submit(client, strategies=[MORE], places=["Kikongo"])
    route = sent.headers["Location"]
    assert (sent.status_code, sent.json["state"]) == (202, "waiting")
    assert client.get(f"{route}/tables/totals").status_code == 404
    assert perform(board.find_job(sent.json["id"]), 0)
    assert client.get(route).json["state"] == "done"
    costs = [row["cost"] for row in client.get(f"{route}/tables/totals").json["rows"]]
    assert costs == ghat.what_if(example, MORE, "Kikongo")["cost"].tolist()
    assert costs == ghat.export("outcomes", example, "Kikongo")["cost"].tolist()[:2]


def test_a_cancelled_job_is_not_done(client, example):
    job = board.find_job(submit(client, strategies=[MORE]).json["id"])
    assert client.delete(f"/api/jobs/{job.id}").json["state"] == "cancelled"
    assert not perform(job, 0)
    assert board.open_jobs() == []


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({}, '"strategies" is missing'),
        ({"kind": "x"}, '"kind" is "x"'),
        ({"strategies": [{"strat": 1}]}, "strategies[1].strat"),
        ({"kind": "review", "options": {"plan": "\ud800"}}, "Expected a JSON object"),
    ],
)
def test_a_bad_job_is_refused_by_name(request_, cause, client, example):
    answer = submit(client, **request_)
    assert answer.status_code == 400
    assert cause in answer.json["problems"][0]


@pytest.mark.parametrize(
    ("request_", "note"),
    [
        ({"kind": "run", "conditioned": "no"}, '"conditioned" is "no". Expected true or false'),
        ({"kind": "foci", "options": {"first": "2000"}}, '"options.first" is "2000". Expected a'),
        ({"strategies": [{"cessation": 0}]}, '"strategies[1].cessation" is 0'),
        ({"kind": "run", "strategies": [MORE]}, '"strategies" is not a known key'),
        ({"strategies": [MORE], "options": {"strategies": [MORE]}}, "given twice"),
    ],
)
def test_a_job_that_is_understood_though_not_as_described_gets_a_note(
    request_, note, client, example
):
    answer = submit(client, **request_)
    assert answer.status_code == 202
    assert note in answer.json["notes"][0]


def test_an_option_that_is_given_twice_gets_a_note(client, example):
    answer = client.get(f"/api/studies/{example}/tables/totals?horizon=2030&horizon=2040")
    assert '"horizon" is given twice.' in answer.json["notes"]


def test_a_list_whose_only_item_is_bad_is_not_also_called_empty(client, example):
    answer = submit(client, options={"strategies": [{"strat": 1}]})
    assert len(answer.json["problems"]) == 1


def test_a_wrong_method_study_or_body_gets_its_own_status_as_json(client):
    assert set(client.put("/api/jobs").allow) == {"POST", "OPTIONS"}
    assert submit(client, kind="run", study="none").status_code == 400
    nested = client.post("/api/jobs", data="[" * 100_000, content_type="application/json")
    assert (nested.status_code, nested.json["problems"]) == (400, ["Expected a JSON object."])
    assert client.post("/api/jobs", data="{}").status_code == 415


def test_the_queue_has_a_limit(client, example):
    codes = [submit(client, kind="run").status_code for _ in range(board.MOST_OPEN_JOBS + 1)]
    assert codes == [202] * board.MOST_OPEN_JOBS + [429]
