"""One thing that the doctor found."""

import os
import re
from typing import Any, Literal, NamedTuple
from urllib.parse import unquote

from ghat_engine.errors import Message


def _hidden(text: str) -> str:
    """The address is not parsed, since one that cannot be may hold a password too."""
    address = os.environ.get("GHAT_REDIS_URL", "")
    written = [
        address.rpartition("@")[0].split("://")[-1].split(":", 1)[-1],
        *re.findall(r"password=([^&]+)", address),
    ]
    secrets = {*written, *map(unquote, written), os.environ.get("GHAT_PASSWORD", "")} - {""}
    for secret in sorted(secrets, key=len, reverse=True):
        text = text.replace(secret, "***")
    return re.sub(r"(?<=://)\S+@", "***@", text)


def _hidden_in(value: Any) -> Any:
    if isinstance(value, Message):
        return Message(value.template, **{k: _hidden_in(x) for k, x in value.values.items()})
    return _hidden(value) if isinstance(value, str) else value


class Finding(NamedTuple):
    level: Literal["ok", "note", "fault"]
    text: Message
    log: tuple[str, ...] = ()  # The last words of a process that failed.

    def without_passwords(self) -> "Finding":
        """Others' words may hold one. Ours do not, and a gap in them would give one away."""
        text = _hidden_in(self.text) if self.level == "fault" else self.text
        return Finding(self.level, text, tuple(map(_hidden, self.log)))
