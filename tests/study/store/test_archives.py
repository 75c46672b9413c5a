import hashlib
import io
import json
import stat
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile, ZipInfo

import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.planning.strategy import Strategy
from ghat_engine.study.importing.scenarios import save_scenario
from ghat_engine.study.store import archives
from ghat_engine.study.store.studies import open_study


def test_an_archive_gives_back_every_file_but_the_caches(
    example, home, tmp_path, files_of, command
):
    for people in (1, 2):
        save_scenario(open_study(example), Strategy.check({"screening": {"people": people}}))
    kept = {path: x for path, x in files_of(example).items() if not path.startswith("cache/")}
    (home / "studies" / example / "cache").mkdir(exist_ok=True)
    (home / "studies" / example / "cache" / "history-0.parquet").write_text("Made again")
    assert command("pack", "--study", example, tmp_path / "a.ghat").code == 0
    ghat.delete(example)
    assert command("unpack", tmp_path / "a.ghat").code == 0
    assert files_of(example) == kept
    assert len({path.partition("/")[0] for path in kept}) == 6
    assert ghat.pack(example, tmp_path).read_bytes() == (tmp_path / "a.ghat").read_bytes()


def test_the_demonstration_unpacks_as_a_study_that_is_still_marked_simulated(tmp_path):
    assert ghat.unpack(ghat.pack("demo", tmp_path)) == "demo-copy"
    copied = ghat.export("elimination", "demo-copy", "Kikongo")
    pd.testing.assert_frame_equal(copied, ghat.export("elimination", "demo", "Kikongo"))
    assert set(copied["source"]) == {"simulated"}


def test_an_earlier_backup_is_replaced_only_on_request(small, tmp_path, command):
    assert ghat.pack(small, tmp_path) != ghat.pack(small, tmp_path)
    (file := tmp_path / "b.ghat").write_text("Earlier")
    assert command("pack", "--study", small, "--out", file).code == 2
    assert command("pack", "--study", small, "--out", tmp_path / "no" / "b").code == 2
    assert file.read_text() == "Earlier"
    assert command("pack", "--study", small, "--out", file, "--overwrite").code == 0
    assert ghat.unpack(file, "again") == "again"


def rebuilt(whole, files=(), listed=True, **about):
    """With these files added or replaced, or removed if they are None."""
    with ZipFile(io.BytesIO(whole)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()} | dict(files)
    values = json.loads(members.pop("archive.json")) | about
    members = {name: content for name, content in members.items() if content is not None}
    if listed:
        sums = {
            getattr(k, "filename", k): hashlib.sha256(v).hexdigest() for k, v in members.items()
        }
        values["sha256"] = sums
    with ZipFile(made := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, content in (members | {"archive.json": json.dumps(values)}).items():
            archive.writestr(name, content)
    return made.getvalue()


def entry(**attributes):
    made = ZipInfo("results/a")
    for name, value in attributes.items():
        setattr(made, name, value)
    return made


def understated(whole):
    """A large file that claims to have ten bytes."""
    data = bytearray(rebuilt(whole, {"results/big": bytes(3_000_000)}))
    size = data.rindex(b"results/big") - 22
    data[size : size + 4] = (10).to_bytes(4, "little")
    return data


def adding(path, content=b"x", **options):
    return lambda whole: rebuilt(whole, {path: content}, **options)


FAULTS = {
    "empty": (lambda whole: b"", "damaged"),
    "cut short": (lambda whole: whole[:-40], "damaged"),
    "edited": (adding("study.json", b'{"format": 2}', listed=False), "damaged"),
    "no study": (adding("study.json", None), "damaged"),
    "bad study": (adding("study.json", b"[]"), "damaged"),
    "bad history": (adding("study.json", b'{"format": 2, "last_change": "../x"}'), "damaged"),
    "unlisted": (adding("results/a", listed=False), "damaged"),
    "stray": (adding("run.sh"), "damaged"),
    "device": (adding("results/nul"), "damaged"),
    "twice": (lambda whole: rebuilt(whole, {"index/a": b"", "index/A": b""}), "damaged"),
    "method": (adding(entry(compress_type=ZIP_BZIP2)), "damaged"),
    "newer": (lambda whole: rebuilt(whole, {"new/kind": b""}, format=4), "format 4"),
    "newer study": (adding("study.json", b'{"format": 99}', listed=False), "format 99"),
    "name": (lambda whole: rebuilt(whole, study="../out"), "cannot name a study"),
    "parent": (adding("results/../../out"), "outside the study"),
    "root": (adding("/results/out"), "outside the study"),
    "backslash": (adding("results\\..\\..\\out"), "outside the study"),
    "drive": (adding("C:out"), "outside the study"),
    "link": (adding(entry(external_attr=stat.S_IFLNK << 16), b"../.."), "is a link"),
    "large": (adding("results/big", bytes(3_000_000)), "too large"),
    "understated": (understated, "damaged"),
}


@pytest.mark.parametrize(("spoil", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_bad_archive_is_refused_by_name_and_changes_nothing(
    spoil, cause, small, tmp_path, command, monkeypatch
):
    def everything():
        paths = (path for path in tmp_path.rglob("*") if path.suffix != ".lock")
        return {path: path.is_file() and path.read_bytes() for path in paths}

    monkeypatch.setattr(archives, "_ANY_GROWTH_BYTES", 1_000_000)
    (file := tmp_path / "sent.ghat").write_bytes(spoil(ghat.pack(small, tmp_path).read_bytes()))
    before, refused = everything(), command("unpack", file, "--study", "new")
    assert (refused.code, refused.err[:11]) == (2, "sent.ghat: ")
    assert cause in refused.err
    assert everything() == before


def test_an_archive_with_a_byte_changed_is_refused_or_gives_the_same_study(
    small, tmp_path, files_of
):
    whole, file, refusals = ghat.pack(small, tmp_path).read_bytes(), tmp_path / "sent.ghat", 0
    for at in (places := [*range(0, len(whole) - 300, 29), *range(len(whole) - 300, len(whole))]):
        file.write_bytes(whole[:at] + bytes([whole[at] ^ 0x81]) + whole[at + 1 :])
        try:
            assert files_of(ghat.unpack(file, f"s{at}")) == files_of(small)
        except ghat.InputError:
            refusals += 1
            assert files_of(f"s{at}") == {}
    assert refusals > len(places) / 2


def test_a_study_that_could_not_be_unpacked_is_not_packed(small, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MOST_BYTES", 1000)
    with pytest.raises(ghat.InputError, match="too large for one archive"):
        ghat.pack(small, tmp_path / "a.ghat")
    assert list(tmp_path.glob("*.ghat*")) == []
