"""Windows refuses to rename, replace or delete what a reader has open. Here that is simulated."""

import os
from pathlib import Path

import pytest

import ghat_engine as ghat
from app.language import translator_for
from ghat_engine import files
from ghat_engine.errors import Message

TEMPLATE = files.DATA / "examples" / "cases-template.csv"


@pytest.fixture
def hold(monkeypatch):
    """Refuse a call on the named file, so many times. Returns the seconds that were waited."""
    waited = []
    monkeypatch.setattr(files, "time", type("Clock", (), {"sleep": waited.append}))

    def refuse(owner, call, name, times=10**6):
        real, left = getattr(owner, call), iter(range(times, 0, -1))

        def held(*paths, **options):
            if any(Path(each).match(name) for each in paths) and next(left, 0):
                raise PermissionError(13, "Access is denied")
            return real(*paths, **options)

        monkeypatch.setattr(owner, call, held)
        return waited

    return refuse


@pytest.fixture
def study():
    ghat.import_cases(TEMPLATE, "s")
    return "s"


def test_a_file_is_replaced_once_its_reader_lets_go(hold, tmp_path):
    (path := tmp_path / "plan.docx").write_bytes(b"old")
    waited = hold(os, "replace", "plan.docx", 12)
    files.write_atomically(path, b"new")
    assert (path.read_bytes(), len(waited)) == (b"new", 12)
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_stays_held_is_named_within_seconds_and_kept(hold, study, snapshot):
    before, waited = snapshot(), hold(os, "replace", "study.json")
    with pytest.raises(PermissionError) as refused:
        ghat.settings(study, seed=9)
    assert sum(waited) == pytest.approx(5)
    said = translator_for("fr")(Message.from_json(refused.value.strerror.to_json()))
    assert "study.json" in said and "ouvert dans un autre programme" in said
    assert snapshot() == before


@pytest.mark.parametrize("arguments", [("rename", "s", "other"), ("delete", "s")])
def test_a_study_whose_folder_stays_held_is_left_whole(arguments, hold, study, command, snapshot):
    before = snapshot()
    hold(os, "replace", "studies/s")
    done = command(*arguments)
    assert (done.code, '"s" is open in another program' in done.err) == (1, True)
    assert snapshot() == before and ghat.deleted().empty


def test_a_study_opens_while_a_writer_is_replacing_its_file(hold, study):
    waited = hold(Path, "read_bytes", "study.json", 3)
    assert len(ghat.export("cases", study)) == 16
    assert len(waited) == 3


def test_a_file_is_deleted_once_its_reader_lets_go(hold, tmp_path):
    (path := tmp_path / "scenario.toml").touch()
    hold(Path, "unlink", "scenario.toml", 3)
    files.remove(path)
    assert not path.exists()


def test_a_temporary_file_that_is_held_does_not_hide_why_the_writing_failed(hold, tmp_path):
    hold(Path, "unlink", ".*.tmp")
    with pytest.raises(OSError, match="No space"), files.replacing(tmp_path / "result"):
        raise OSError(28, "No space left on device")


def test_a_missing_file_is_not_waited_for(hold, tmp_path):
    waited = hold(os, "replace", "other")
    with pytest.raises(FileNotFoundError):
        files.read_stored(tmp_path / "result")
    assert waited == []
