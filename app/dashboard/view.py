"""An address, read as a request for a page. The address holds the whole view."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

import pandas as pd

from app import labels
from app.words import LANGUAGES, Words, words_for
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.study.store import Study, open_study, study_names

# What the reader has chosen on one page still holds on the next.
_CARRIED = ("study", "lang", "place", "objective", "horizon", "discount")


class Export(NamedTuple):
    title: str
    table: pd.DataFrame


@dataclass
class View:
    path: str
    params: dict[str, str]
    # Filled while a page is built: each control's value, and the table behind each block.
    shown: dict[str, Any] = field(default_factory=dict)
    exports: dict[str, Export] = field(default_factory=dict)
    sites: list[Site] = field(default_factory=list)  # Those that the page is about.

    @classmethod
    def at(cls, path: str | None, query: str | None) -> "View":
        return cls(path or "/", dict(parse_qsl((query or "").lstrip("?"), keep_blank_values=True)))

    @cached_property
    def t(self) -> Words:
        return words_for(self.choice("lang", LANGUAGES))

    @cached_property
    def studies(self) -> list[str]:
        return study_names()

    @cached_property
    def study_name(self) -> str:
        return self.params.get("study") or next(iter(self.studies), "")

    @cached_property
    def study(self) -> Study:
        if not self.study_name:
            raise InputError(Message("There is no study yet. Import your data to make one."))
        return open_study(self.study_name)

    def choice(self, name: str, options: Collection[str], default: str | None = None) -> str:
        """The address's value if it is among the options, or else the default or the first."""
        value = self.params.get(name, default)
        return value if value is not None and value in options else default or next(iter(options))

    def link(self, path: str | None = None, **changes: object) -> str:
        """This view with changes, where None removes. Another page keeps the general choices."""
        params: Mapping[str, object] = self.params
        if path is not None:
            params = {name: params[name] for name in _CARRIED if name in params}
        params = {**({"study": self.study_name} if self.study_name else {}), **params, **changes}
        query = urlencode({name: value for name, value in params.items() if value is not None})
        return (path or self.path) + (f"?{query}" if query else "")

    @property
    def sources(self) -> list[str]:
        found = {site.place.source for site in self.sites}
        return [source for source in labels.SOURCES if source in found]

    @property
    def simulated(self) -> bool:
        return "simulated" in self.sources

    @property
    def source_line(self) -> str:
        return " ".join(
            self.t(labels.SOURCES[each], study=self.study_name) for each in self.sources
        )
