"""An analysis that is asked of each place with some options, and stored as tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.study.recipes import posterior_keys
from ghat_engine.study.results import Recipe, Result
from ghat_engine.study.store import Study
from ghat_engine.study.tables import flagged, labelled, stacked, why_missing

Asked = TypeVar("Asked", bound=Form)
Checkpoint = Callable[[], None]


def why_no_posterior(study: Study, site: Site, _: object = None) -> Message | None:
    return None if posterior_keys(study, site) else why_missing(study, site, "posterior")


@dataclass(frozen=True)
class Analysis(Generic[Asked]):
    form: type[Asked]
    recipe: Callable[[Study, Site, Asked], Recipe]
    compute: Callable[[Study, Site, Asked, Checkpoint], Result]
    stored: tuple[str, ...]  # The tables of each place.
    obstacle: Callable[[Study, Site, Asked], Message | None] = why_no_posterior
    # Tables made from all the places' rows of a stored one.
    derived: Mapping[str, tuple[str, Callable[[pd.DataFrame], pd.DataFrame]]] = field(
        default_factory=dict
    )

    @property
    def tables(self) -> tuple[str, ...]:
        return (*self.stored, *self.derived)

    def able(self, study: Study, sites: Sequence[Site], asked: Asked) -> list[Site]:
        return [site for site in sites if self.obstacle(study, site, asked) is None]

    def run(self, study: Study, site: Site, asked: Asked, checkpoint: Checkpoint) -> None:
        if study.load(recipe := self.recipe(study, site, asked), ()) is None:
            study.save(recipe, self.compute(study, site, asked, checkpoint))

    def table(
        self, study: Study, sites: Sequence[Site], asked: Asked, name: str
    ) -> pd.DataFrame | None:
        """Of the places that can have it. None until they all do."""
        source, derive = self.derived.get(name, (name, lambda rows: rows))
        parts = []
        for site in self.able(study, sites, asked):
            if (result := study.load(self.recipe(study, site, asked), [source])) is None:
                return None
            parts.append(labelled(site, flagged(result, source)))
        return derive(stacked(parts)) if parts else None
