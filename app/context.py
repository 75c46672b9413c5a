"""What a request may see and do, which depends on how the server was started."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from flask import Response, after_this_request, current_app, g

from ghat_engine.errors import InputError, Message
from ghat_engine.study.store.studies import Study, open_study, study_names
from workers.board import Job, find_job
from workers.dispatch import Runner, submit

READ_ONLY = Message("This server is read-only. Install ghat to run your own analyses.")


class Forbidden(InputError):
    """The server is read-only."""


class NotFound(InputError):
    """There is no such study or job, or none that may be shown."""


@dataclass(frozen=True)
class Context:
    runner: Runner
    public: tuple[str, ...] = ()
    base_path: str = ""  # What comes before every address, such as "/ghat" behind a proxy.

    @property
    def read_only(self) -> bool:
        return bool(self.public)

    def must_write(self) -> None:
        if self.read_only:
            raise Forbidden(READ_ONLY)

    def studies(self) -> list[str]:
        return list(self.public) or study_names()

    def study(self, name: str) -> Study:
        if name not in self.studies():
            raise NotFound(Message('There is no study "{name}".', name=name[:80]))
        return open_study(name)

    def job(self, job_id: str) -> Job | None:
        return None if self.read_only else find_job(job_id)

    def submit(self, request: Mapping[str, Any]) -> Job:
        self.must_write()
        return submit(self.runner, request)


def context() -> Context:
    return current_app.extensions["ghat"]


def tell(*messages: Message) -> None:
    """Say what a button has done, over whichever page comes next."""
    g.setdefault("told", []).extend(messages)


def send_what_was_told(translate: Callable[[Message], str]) -> None:
    """In a header, which `actions.js` shows. Proxies allow a header only a few kilobytes."""
    if text := " ".join(map(translate, g.pop("told", []))):

        @after_this_request
        def add(response: Response) -> Response:
            response.headers["Ghat-Told"] = quote(text[:400] + "…" * (len(text) > 400))
            return response
