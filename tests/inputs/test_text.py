import pytest

from ghat_engine.errors import InputError
from ghat_engine.inputs import text
from ghat_engine.inputs.text import read_text

SAMPLE = 'name = "Équateur – l’œuvre"\nstart = 2017\n'
WIDE = ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize(
    "data",
    [SAMPLE.encode(encoding) for encoding in ["utf-8", "cp1252", *WIDE]]
    + [("\ufeff" + SAMPLE).encode(encoding) for encoding in ["utf-8", *WIDE]]
    + [SAMPLE.replace("\n", newline).encode() for newline in ["\r\n", "\r", "\r\r\n"]]
    + [SAMPLE.encode() + b"\x1a", SAMPLE.encode().replace("É".encode(), b"\xc9")],
    ids=lambda data: f"{data[:4].hex()}-{len(data)}",
)
def test_encoding_and_newlines_do_not_change_the_text(tmp_path, data):
    (tmp_path / "a.toml").write_bytes(data)
    assert read_text(tmp_path / "a.toml") == SAMPLE


def test_an_empty_file_is_empty_text(tmp_path):
    (tmp_path / "a.toml").touch()
    assert read_text(tmp_path / "a.toml") == ""


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a\.toml: There is no such file"):
        read_text(tmp_path / "a.toml")


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


@pytest.mark.parametrize("data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", bytes(64), b"\xff\xfea\0b"])
def test_binary_and_damaged_files_are_refused(tmp_path, data):
    (tmp_path / "a.toml").write_bytes(data)
    with pytest.raises(InputError, match=r"a\.toml: This is not a text file"):
        read_text(tmp_path / "a.toml")


def test_a_file_over_the_limit_is_refused_with_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 1_000_000)
    (tmp_path / "a.toml").write_bytes(b"a" * 1_000_001)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_text(tmp_path / "a.toml")
