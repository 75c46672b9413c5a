"""Files as bytes and as text, whichever way they were saved."""

import codecs
import re
from pathlib import Path

from ghat_engine.errors import InputError, Message

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE
FALLBACK_ENCODING = "cp1252"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Which of every four bytes are zero when the text is mostly in Latin letters.
_ZERO_PATTERNS: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_ESCAPED_BYTE = re.compile(r"[\udc80-\udcff]")
_CONTROL = "".join(map(chr, [*range(0x09), *range(0x0E, 0x20)]))


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with "\\n" for newlines."""
    text, _ = decode(read_bytes(path), path.name)
    return text


def read_bytes(path: Path) -> bytes:
    try:
        # Windows reports opening a folder as a lack of permission.
        if path.is_dir():
            raise InputError(Message("This is a folder. Expected a file.").at(path))
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        problem = Message("There is no such file. Check the name and the folder.")
        raise InputError(problem.at(path)) from None
    except OSError as error:
        problem = Message(
            "The file cannot be read ({reason}). Close it in other programs and check its "
            "permissions.",
            reason=error.strerror,
        )
        raise InputError(problem.at(path)) from None
    if len(data) > MAX_FILE_BYTES:
        problem = Message(
            "The file is over the limit of {limit} MB. Remove what is not needed, or split it.",
            limit=MAX_FILE_BYTES // MEGABYTE,
        )
        raise InputError(problem.at(path.name))
    return data


def decode(data: bytes, file_name: str) -> tuple[str, str]:
    """The text, and the encoding that it was read in."""
    encoding = _encoding(data)
    try:
        text = _decode_legacy(data) if encoding == FALLBACK_ENCODING else data.decode(encoding)
    except UnicodeDecodeError:
        problem = Message("This is not a text file, or it is damaged. Save it again as UTF-8 text.")
        raise InputError(problem.at(file_name)) from None
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if controls := [at for at in map(text.find, _CONTROL) if at >= 0]:
        problem = Message(
            "This is not a text file: line {line} has the control character {code}. Remove it, or "
            "save the file again as UTF-8 text.",
            line=text.count("\n", 0, min(controls)) + 1,
            code=f"U+{ord(text[min(controls)]):04X}",
        )
        raise InputError(problem.at(file_name))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, encoding


def _decode_legacy(data: bytes) -> str:
    """Windows-1252, or UTF-8 with a few Windows-1252 letters that another editor left in it."""
    text = data.decode("utf-8", "surrogateescape")
    non_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if 2 * len(_ESCAPED_BYTE.findall(text)) > non_ascii:
        return data.decode(FALLBACK_ENCODING)
    return _ESCAPED_BYTE.sub(
        lambda byte: byte[0].encode("utf-8", "surrogateescape").decode(FALLBACK_ENCODING), text
    )


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    lanes = [data[start:4096:4] for start in range(4)]
    zeros = tuple(2 * lane.count(0) > len(lane) for lane in lanes)
    if zeros in _ZERO_PATTERNS:
        return _ZERO_PATTERNS[zeros]
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return FALLBACK_ENCODING
    return "utf-8"
