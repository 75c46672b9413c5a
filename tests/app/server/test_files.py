from urllib.parse import unquote

import ghat_engine as ghat
from app.dashboard.layout import body
from app.dashboard.view import View
from app.server.access import Access
from tests.app.server.test_access import press
from workers.board import find_job


def test_a_public_server_offers_no_archive_history_or_deleted_study(
    make_server, case_file, snapshot
):
    for name in ("shown", "secret"):
        ghat.import_cases(case_file, name)
    ghat.delete("secret")
    server, before = make_server(Access(public=("shown",))), snapshot()
    client = server.test_client()
    assert client.get("/files/study.ghat?study=shown").status_code == 403
    assert client.get("/download/data/history.csv?tab=history").status_code == 404
    assert client.post("/uploads?archive=1", data=b"a").status_code == 403
    for name in ("undo", "redo", "rename-study", "delete-study", "restore-study:secret"):
        assert "read-only" in press(client, name, "/data", "study=shown&renamed=x").text
    assert snapshot() == before
    with server.app_context():
        pages = str([body(View("/data", {"tab": tab})) for tab in ("studies", "history")])
    assert "shown" in pages
    assert not any(text in pages for text in ("secret", case_file.name, "study.ghat"))


def test_an_archive_may_be_larger_than_other_uploads(client, monkeypatch, home):
    monkeypatch.setattr("app.server.files.MAX_FILE_BYTES", 10)
    assert client.post("/uploads?name=a", data=bytes(11)).status_code == 413
    assert client.post("/uploads?name=a&archive=1", data=bytes(3_000_000)).status_code == 200
    assert len(list((home / "uploads").iterdir())) == 1


def test_deleting_a_study_stops_its_job_and_says_so(client, case_file):
    ghat.import_cases(case_file, "s")
    job = client.post("/api/jobs", json={"kind": "run", "study": "s"}).json["id"]
    told = unquote(press(client, "delete-study", "/data", "study=s&lang=fr").headers["Ghat-Told"])
    assert "Son calcul en cours a été arrêté" in told
    assert find_job(job).cancelled
