"""What an analysis declares. Its job kind, options and JSON description follow from that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.forms import Form
from ghat_engine.study.store.recipes import posterior_keys
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.catalogue import flagged, labelled, stacked, why_missing
from ghat_engine.study.tables.doubts import marked_doubts
from ghat_engine.study.tables.versions import marked_earlier

Options = TypeVar("Options", bound=Form)
Checkpoint = Callable[[], None]
Derived = Mapping[str, tuple[str, Callable[[pd.DataFrame], pd.DataFrame]]]

PREVIEW = "quick"  # The stage of a rough first answer, which only a waiting page needs.


class Task(NamedTuple):
    """A piece of work that stores its own result, so that doing it twice is harmless."""

    place: str  # Blank if it is about no one place.
    stage: str = ""  # What to do there, in the analysis's own words.


def why_no_posterior(study: Study, site: Site, _: object = None) -> Message | None:
    return None if posterior_keys(study, site) else why_missing(study, site, "posterior")


def no_obstacle(study: Study, site: Site, _: object = None) -> None:
    """For an analysis that can use any place."""


@dataclass(frozen=True)
class Analysis(Generic[Options]):
    """Its functions are given the places that were asked for, less those with an obstacle."""

    name: str  # Its job kind.
    about: str
    options: type[Options]
    tables: tuple[str, ...]
    plan: Callable[[Study, Sequence[Site], Options], list[Task]]
    perform: Callable[[Study, Sequence[Site], Options, Task, Checkpoint], object]
    read: Callable[[Study, Sequence[Site], Options, str], pd.DataFrame | None]
    obstacle: Callable[[Study, Site, Options], Message | None] = why_no_posterior
    urgent: bool = False  # Whether someone is waiting at the page.
    # Options that change only how stored results are read, and so may come with that request.
    when_reading: tuple[str, ...] = ()

    def able(self, study: Study, sites: Sequence[Site], options: Options) -> list[Site]:
        return [site for site in sites if self.obstacle(study, site, options) is None]

    def tasks(self, study: Study, sites: Sequence[Site], options: Options) -> list[Task]:
        return self.plan(study, self.able(study, sites, options), options)

    def table(
        self, study: Study, sites: Sequence[Site], options: Options, name: str
    ) -> pd.DataFrame | None:
        """None until all the work behind it is done."""
        able = self.able(study, sites, options)
        rows = self.read(study, able, options, name)
        return (
            marked_doubts(study, able, rows) if rows is not None and "converged" in rows else rows
        )


def task_for_each(study: Study, sites: Sequence[Site], _: object) -> list[Task]:
    return [Task(site.place.name) for site in sites]


def place_by_place(
    name: str,
    about: str,
    options: type[Options],
    recipe: Callable[[Study, Site, Options], Recipe],
    compute: Callable[[Study, Site, Options, Checkpoint], Result],
    stored: tuple[str, ...],
    *,
    derived: Derived | None = None,
    obstacle: Callable[[Study, Site, Options], Message | None] = why_no_posterior,
    urgent: bool = False,
    has_runs: bool = False,
) -> Analysis[Options]:
    """The usual kind: each place has a result, which holds the `stored` tables.

    A `derived` table is made from all the places' rows of a stored one. One that `has_runs`
    sets out from the same fits as the place's projection.
    """
    sources: Derived = {each: (each, pd.DataFrame.copy) for each in stored} | dict(derived or {})

    def perform(
        study: Study, _: Sequence[Site], asked: Options, task: Task, checkpoint: Checkpoint
    ) -> None:
        (site,) = study.select(task.place)
        if has_runs:
            from ghat_engine.study.steps.pipeline import settle

            settle(study, site, checkpoint)
        if study.reusable(wanted := recipe(study, site, asked), ()) is None:
            study.save(wanted, compute(study, site, asked, checkpoint))

    def read(
        study: Study, sites: Sequence[Site], asked: Options, table: str
    ) -> pd.DataFrame | None:
        (source, derive), parts, earlier = sources[table], [], []
        for site in sites:
            if (result := study.load(wanted := recipe(study, site, asked), [source])) is None:
                return None
            parts.append(labelled(site, flagged(result, source)))
            earlier += [site.place.name] * study.is_earlier(wanted)
        return marked_earlier(derive(stacked(parts)), earlier) if parts else None

    return Analysis(
        name, about, options, tuple(sources), task_for_each, perform, read, obstacle, urgent
    )
