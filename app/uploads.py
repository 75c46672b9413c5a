"""Files that were uploaded, kept for a day while the user looks at what was understood."""

import re
import secrets
import shutil
import time
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import IO

from ghat_engine.errors import InputError, Message
from ghat_engine.files import workspace

_TOKEN = re.compile(r"[0-9a-f]{32}")
_KEPT_SECONDS, _MOST_KEPT = 86_400, 20


def _safe_name(name: str) -> str:
    """The user's own name for the file, which messages quote, without any power as a path."""
    name = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
    name = re.sub(r"[^\w .()'&+,-]", "_", name)[-60:].strip(" .")
    reserved = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name, re.IGNORECASE)
    return f"_{name}" if reserved or not name else name


def keep_upload(name: str, stream: IO[bytes]) -> str:
    folder, token = workspace() / "uploads", secrets.token_hex(16)
    with suppress(FileNotFoundError):
        earlier = sorted(((path.stat().st_mtime, path) for path in folder.iterdir()), reverse=True)
        for rank, (when, path) in enumerate(earlier, 1):
            if rank >= _MOST_KEPT or time.time() - when > _KEPT_SECONDS:
                shutil.rmtree(path, ignore_errors=True)
    (folder / token).mkdir(parents=True)
    try:
        with (folder / token / _safe_name(name)).open("wb") as file:
            shutil.copyfileobj(stream, file)
    except Exception:  # It was too large, or was cut short.
        shutil.rmtree(folder / token, ignore_errors=True)
        raise
    return token


def discard_upload(token: str) -> None:
    shutil.rmtree(uploaded(token).parent, ignore_errors=True)


def uploaded(token: str) -> Path:
    files = (workspace() / "uploads" / token).glob("*") if _TOKEN.fullmatch(token) else ()
    for path in files:
        return path
    raise InputError(Message("The uploaded file is no longer here. Choose it again."))
